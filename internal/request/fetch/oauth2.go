package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	promconfig "github.com/prometheus/common/config"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

const jwtGrant = "urn:ietf:params:oauth:grant-type:jwt-bearer"

// LoginPatience is the least time that a request for a token has, however short the polls that wait for it.
const LoginPatience = 30 * time.Second

// A bearer adds OAuth2 tokens to requests. Unlike the library's, it lets a request
// give up while its token is still coming, and drops a token that has stopped working.
type bearer struct {
	config   *promconfig.OAuth2
	life     context.Context
	patience time.Duration
	next     http.RoundTripper

	mu      sync.Mutex
	current *grant // the last that succeeded
	pending *grant
	failure error // of the last one to end
}

// A grant is one request for a token. Its results are set before done is closed.
type grant struct {
	credential string
	done       chan struct{}
	token      *oauth2.Token
	err        error
	renewAt    time.Time
	// Without this, a target that accepts no token would ask for one at each poll.
	worked bool
}

func (b *bearer) RoundTrip(req *http.Request) (*http.Response, error) {
	g, err := b.obtain(req.Context())
	if err != nil {
		return nil, err
	}
	req = req.Clone(req.Context())
	g.token.SetAuthHeader(req)
	resp, err := b.next.RoundTrip(req)
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case err != nil:
	case resp.StatusCode != http.StatusUnauthorized:
		g.worked = true
	case g.worked && b.current == g:
		b.current = nil
	}
	return resp, err
}

func (b *bearer) obtain(ctx context.Context) (*grant, error) {
	source := secretReader(b.config.ClientSecret, b.config.ClientSecretFile)
	if b.config.GrantType == jwtGrant {
		source = secretReader(b.config.ClientCertificateKey, b.config.ClientCertificateKeyFile)
	}
	var credential string
	if source != nil {
		var err error
		if credential, err = source.Fetch(ctx); err != nil {
			return nil, fmt.Errorf("cannot read the OAuth2 client's secret: %w", err)
		}
	}
	g, usable, before := b.choose(credential, time.Now())
	if usable {
		return g, nil
	}
	select {
	case <-g.done:
		return g, g.err
	case <-ctx.Done():
	}
	message := "timed out waiting for the OAuth2 token, which a later poll will use if it comes"
	if before != nil {
		message += "; the request before failed: " + pollerr.From(before, pollerr.Connect, pollerr.Preparing).Message
	}
	return nil, pollerr.New(pollerr.Timeout, pollerr.Preparing, message)
}

// choose returns the grant to use or else to wait for, with the last one's failure.
// A token that is about to expire is used while the next is being asked for.
func (b *bearer) choose(credential string, now time.Time) (g *grant, usable bool, before error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	g = b.current
	usable = g != nil && g.credential == credential && (g.token.Expiry.IsZero() || now.Before(g.token.Expiry))
	if b.pending == nil && (!usable || !g.renewAt.IsZero() && now.After(g.renewAt)) {
		b.pending = &grant{credential: credential, done: make(chan struct{})}
		go b.settle(b.pending)
	}
	if !usable {
		g = b.pending
	}
	return g, usable, b.failure
}

func (b *bearer) settle(g *grant) {
	defer close(g.done)
	g.token, g.err = b.ask(g.credential)
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pending, b.failure = nil, g.err; g.err != nil {
		return
	}
	if b.current = g; !g.token.Expiry.IsZero() {
		// The server began to count before its reply got here, so the last moments are not safe.
		left := time.Until(g.token.Expiry)
		g.renewAt = g.token.Expiry.Add(-min(left/2, time.Minute))
		g.token.Expiry = g.token.Expiry.Add(-min(left/4, 10*time.Second))
	}
}

// ask has a session of its own, so that no connection outlasts it.
func (b *bearer) ask(credential string) (*oauth2.Token, error) {
	s := &session{dialTimeout: b.patience}
	s.life, s.end = context.WithTimeout(b.life, b.patience)
	defer s.end()
	transport, err := s.connections(&promconfig.HTTPClientConfig{TLSConfig: b.config.TLSConfig, ProxyConfig: b.config.ProxyConfig}, s.dial)
	if err != nil {
		return nil, err
	}
	ctx := httptrace.WithClientTrace(s.life, new(progress).trace())
	client := &http.Client{Transport: tokenTransport{ctx, transport}, CheckRedirect: keepSecretHome}
	token, err := b.source(context.WithValue(ctx, oauth2.HTTPClient, client), credential).Token()
	if err == nil {
		return token, nil
	}
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		e := pollerr.New(pollerr.Connect, pollerr.Preparing, fmt.Sprintf("the OAuth2 token server answered with HTTP status %d; check the client's id, secret and scopes", refusal.Response.StatusCode))
		e.Words = words(refusal.Body, append(sentSecrets(refusal.Response.Request), credential))
		return nil, e
	}
	if errors.Is(s.life.Err(), context.DeadlineExceeded) {
		return nil, pollerr.New(pollerr.Timeout, pollerr.Preparing, fmt.Sprintf("the OAuth2 token server gave no token in %s; check token_url", b.patience))
	}
	return nil, pollerr.From(errors.New(describe(pollerr.Preparing, err)), pollerr.Connect, pollerr.Preparing)
}

func (b *bearer) source(ctx context.Context, credential string) oauth2.TokenSource {
	c, params := b.config, url.Values{}
	for name, value := range c.EndpointParams {
		params.Set(name, value)
	}
	if c.GrantType != jwtGrant {
		return (&clientcredentials.Config{
			ClientID: c.ClientID, ClientSecret: credential, Scopes: c.Scopes, TokenURL: c.TokenURL, EndpointParams: params,
		}).TokenSource(ctx)
	}
	algorithm, _ := jwt.GetSigningMethod(c.SignatureAlgorithm).(*jwt.SigningMethodRSA)
	return (&promconfig.JwtGrantTypeConfig{
		Iss: cmp.Or(c.Iss, c.ClientID), Subject: c.ClientID, Audience: c.Audience, PrivateClaims: c.Claims,
		PrivateKey: []byte(credential), PrivateKeyID: c.ClientCertificateKeyID, SigningAlgorithm: cmp.Or(algorithm, jwt.SigningMethodRS256),
		Scopes: c.Scopes, TokenURL: c.TokenURL, EndpointParams: params,
	}).TokenSource(ctx)
}

// A tokenTransport supplies the context, which the JWT grant does not pass on.
type tokenTransport struct {
	ctx  context.Context
	next http.RoundTripper
}

func (t tokenTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(t.ctx)
	req.Header.Set("User-Agent", userAgent())
	return t.next.RoundTrip(req)
}

// keepSecretHome looks at URLs and not at what is dialled, so it holds through a proxy too.
func keepSecretHome(req *http.Request, via []*http.Request) error {
	switch {
	case len(via) > maxRedirects:
		return fmt.Errorf("the OAuth2 token server redirects more than %d times; check token_url", maxRedirects)
	case !SameOrigin(via[len(via)-1].URL, req.URL):
		return fmt.Errorf("the OAuth2 token server redirects to another host, %s; if that is right, put it in token_url", req.URL.Host)
	}
	return nil
}
