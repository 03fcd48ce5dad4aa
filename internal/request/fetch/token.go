package fetch

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/request/auth"
)

// LoginTimeout is the least time that a login or a request for a token has, however short the polls that wait for it.
const LoginTimeout = 30 * time.Second

// withTokens gives each request for a token connections of its own, so that none outlasts it.
func (s *session) withTokens(c *promconfig.OAuth2, timeout time.Duration, next http.RoundTripper) http.RoundTripper {
	life, cancel := context.WithCancel(context.Background())
	s.join(&cancelPart{cancel})
	o := &auth.OAuth2{Config: c, Secret: secretReader(c.ClientSecret, c.ClientSecretFile), Life: life, Timeout: timeout, Next: next}
	if c.GrantType == auth.JWTGrant {
		o.Secret = secretReader(c.ClientCertificateKey, c.ClientCertificateKeyFile)
	}
	o.Connect = func(ctx context.Context) (*http.Client, error) {
		own := &session{dialTimeout: new(atomic.Int64)}
		context.AfterFunc(ctx, own.end)
		own.dialTimeout.Store(int64(o.Timeout))
		transport, err := own.connections(&promconfig.HTTPClientConfig{TLSConfig: c.TLSConfig, ProxyConfig: c.ProxyConfig}, own.dial)
		ctx = httptrace.WithClientTrace(ctx, new(progress).trace())
		return &http.Client{CheckRedirect: keepSecretHome, Transport: roundTripper(func(req *http.Request) (*http.Response, error) {
			req = req.Clone(ctx) // which the JWT grant does not pass on
			req.Header.Set("User-Agent", userAgent())
			return transport.RoundTrip(req)
		})}, err
	}
	return o
}

// keepSecretHome looks at URLs and not at what is dialled, so it holds through a proxy too.
func keepSecretHome(req *http.Request, via []*http.Request) error {
	switch {
	case len(via) > maxRedirects:
		return fmt.Errorf("it redirects more than %d times; check token_url", maxRedirects)
	case !SameOrigin(via[len(via)-1].URL, req.URL):
		return fmt.Errorf("it redirects to another host, %s; if that is right, put it in token_url", req.URL.Host)
	}
	return nil
}
