// Package auth answers the ways of HTTP authentication that take more than a fixed header.
package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	promconfig "github.com/prometheus/common/config"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// JWTGrant is the grant_type that signs an assertion with a key.
const JWTGrant = "urn:ietf:params:oauth:grant-type:jwt-bearer"

// OAuth2 adds tokens to requests. Unlike the library's transport, it lets a request
// give up while its token is still coming, and drops a token that has stopped working.
type OAuth2 struct {
	Config *promconfig.OAuth2
	// Secret gives the client's secret or key, and may be nil.
	Secret promconfig.SecretReader
	// Connect returns a client for the token server, whose connections end with ctx.
	Connect func(ctx context.Context) (*http.Client, error)
	// Life ends a request for a token, and so does Timeout.
	Life    context.Context
	Timeout time.Duration
	Next    http.RoundTripper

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

// RoundTrip implements http.RoundTripper.
func (o *OAuth2) RoundTrip(req *http.Request) (*http.Response, error) {
	g, err := o.obtain(req.Context())
	if err != nil {
		return nil, err
	}
	req = req.Clone(req.Context())
	g.token.SetAuthHeader(req)
	resp, err := o.Next.RoundTrip(req)
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case err != nil:
	case resp.StatusCode != http.StatusUnauthorized:
		g.worked = true
	case g.worked && o.current == g:
		o.current = nil
	}
	return resp, err
}

func (o *OAuth2) obtain(ctx context.Context) (*grant, error) {
	var credential string
	if o.Secret != nil {
		var err error
		if credential, err = o.Secret.Fetch(ctx); err != nil {
			return nil, fmt.Errorf("cannot read the OAuth2 client's secret: %w", err)
		}
	}
	g, usable, before := o.choose(credential, time.Now())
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
func (o *OAuth2) choose(credential string, now time.Time) (g *grant, usable bool, before error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	g = o.current
	usable = g != nil && g.credential == credential && (g.token.Expiry.IsZero() || now.Before(g.token.Expiry))
	if o.pending == nil && (!usable || !g.renewAt.IsZero() && now.After(g.renewAt)) {
		o.pending = &grant{credential: credential, done: make(chan struct{})}
		go o.settle(o.pending)
	}
	if !usable {
		g = o.pending
	}
	return g, usable, o.failure
}

func (o *OAuth2) settle(g *grant) {
	defer close(g.done)
	g.token, g.err = o.ask(g.credential)
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.pending, o.failure = nil, g.err; g.err != nil {
		return
	}
	if o.current = g; !g.token.Expiry.IsZero() {
		// The server began to count before its reply got here, so the last moments are not safe.
		left := time.Until(g.token.Expiry)
		g.renewAt = g.token.Expiry.Add(-min(left/2, time.Minute))
		g.token.Expiry = g.token.Expiry.Add(-min(left/4, 10*time.Second))
	}
}

func (o *OAuth2) ask(credential string) (*oauth2.Token, error) {
	ctx, cancel := context.WithTimeout(o.Life, o.Timeout)
	defer cancel()
	client, err := o.Connect(ctx)
	if err != nil {
		return nil, err
	}
	token, err := o.source(context.WithValue(ctx, oauth2.HTTPClient, client), credential).Token()
	if err == nil {
		return token, nil
	}
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		e := pollerr.New(pollerr.Connect, pollerr.Preparing, fmt.Sprintf("the OAuth2 token server answered with HTTP status %d; check the client's id, secret and scopes", refusal.Response.StatusCode))
		secrets := secret.List{Known: []string{credential}}
		secrets.AddAuthorization(refusal.Response.Request.Header.Get("Authorization"))
		e.Words = excerpt.Cause(refusal.Body, secrets.Mask)
		return nil, e
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, pollerr.New(pollerr.Timeout, pollerr.Preparing, fmt.Sprintf("the OAuth2 token server gave no token in %s; check token_url", o.Timeout))
	}
	if e, ok := errors.AsType[*url.Error](err); ok { // which would quote token_url
		err = e.Err
	}
	return nil, pollerr.From(fmt.Errorf("the OAuth2 token server: %w", err), pollerr.Connect, pollerr.Preparing)
}

func (o *OAuth2) source(ctx context.Context, credential string) oauth2.TokenSource {
	c, params := o.Config, url.Values{}
	for name, value := range c.EndpointParams {
		params.Set(name, value)
	}
	if c.GrantType != JWTGrant {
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
