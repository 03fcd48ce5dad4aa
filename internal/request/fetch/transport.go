package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/request/http1"
)

// What a peer can make net/http hold is outside any Budget. Its defaults are
// 10 MiB of headers, and 4 MiB of unread body over HTTP/2, for each target.
const (
	maxHeaderBytes = 64 << 10
	maxUnreadBytes = 256 << 10
)

// transport stacks prometheus/common's round trippers as its own constructor
// does, which has no way to set those bounds.
func (s *session) transport(c *promconfig.HTTPClientConfig, socket string, tokenTimeout time.Duration) (http.RoundTripper, error) {
	dial := s.dial
	if socket != "" {
		c = new(*c)
		c.ProxyConfig = promconfig.ProxyConfig{}
		dial = func(ctx context.Context, _, _ string) (net.Conn, error) { return s.dial(ctx, "unix", socket) }
	}
	rt, err := s.connections(c, dial)
	if err != nil {
		return nil, err
	}
	if a := c.Authorization; a != nil {
		rt = promconfig.NewAuthorizationCredentialsRoundTripper(a.Type, secretReader(a.Credentials, a.CredentialsFile), rt)
	}
	if token := secretReader(c.BearerToken, c.BearerTokenFile); token != nil {
		rt = promconfig.NewAuthorizationCredentialsRoundTripper("Bearer", token, rt)
	}
	if a := c.BasicAuth; a != nil {
		rt = promconfig.NewBasicAuthRoundTripper(secretReader(a.Username, a.UsernameFile), secretReader(a.Password, a.PasswordFile), rt)
	}
	if c.OAuth2 != nil {
		rt = s.withTokens(c.OAuth2, tokenTimeout, rt)
	}
	if c.HTTPHeaders != nil {
		rt = promconfig.NewHeadersRoundTripper(c.HTTPHeaders, rt)
	}
	return rt, nil
}

func (s *session) connections(c *promconfig.HTTPClientConfig, dial promconfig.DialContextFunc) (http.RoundTripper, error) {
	if c.TLSConfig == (promconfig.TLSConfig{}) { // a plain target never pays for a tls.Config
		return s.newTransports(c, dial, nil), nil
	}
	r := &rotatingTransports{session: s, settings: c, dial: dial, certificates: certificatesFor(c.TLSConfig)}
	_, err := r.refresh()
	return r, err
}

// useLight is turned off by tests, which hold the two transports equal.
var useLight = true

// transports gives plain HTTP/1.1 requests to package http1, and all others to net/http.
type transports struct {
	light     http1.Transport
	full      atomic.Pointer[http.Transport] // nil until it is needed
	needsFull atomic.Bool                    // for a proxy, or a server that chose HTTP/2
	settings  *promconfig.HTTPClientConfig
}

func (s *session) newTransports(c *promconfig.HTTPClientConfig, dial promconfig.DialContextFunc, tlsConfig *tls.Config) *transports {
	t := &transports{
		light:    http1.Transport{Dial: dial, TLS: tlsConfig, OfferHTTP2: c.EnableHTTP2, MaxHeaderBytes: maxHeaderBytes},
		settings: c,
	}
	t.needsFull.Store(!useLight || proxy(c) != nil)
	s.join(t)
	return t
}

func (t *transports) RoundTrip(req *http.Request) (*http.Response, error) {
	if !t.needsFull.Load() && http1.Suits(req) {
		resp, err := t.light.RoundTrip(req)
		if !errors.Is(err, http1.ErrHTTP2) {
			return resp, err
		}
		if t.needsFull.Store(true); req.GetBody != nil {
			req = new(*req)
			if req.Body, err = req.GetBody(); err != nil {
				return nil, err
			}
		}
	}
	if t.full.Load() == nil {
		t.full.CompareAndSwap(nil, t.newFull())
	}
	return t.full.Load().RoundTrip(req)
}

// end closes the idle connections. It is also called when new certificates put other transports in t's place.
func (t *transports) end() {
	t.light.Close()
	if full := t.full.Load(); full != nil {
		full.CloseIdleConnections()
	}
}

func (t *transports) newFull() *http.Transport {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(t.settings.EnableHTTP2)
	return &http.Transport{
		DialContext:            t.light.Dial,
		Proxy:                  proxy(t.settings),
		ProxyConnectHeader:     t.settings.GetProxyConnectHeader(),
		TLSClientConfig:        t.light.TLS.Clone(),
		Protocols:              &protocols,
		DisableCompression:     true,
		MaxIdleConns:           20000,
		MaxIdleConnsPerHost:    1000,
		IdleConnTimeout:        http1.IdleTimeout,
		MaxResponseHeaderBytes: maxHeaderBytes,
		WriteBufferSize:        1 << 10, // each target keeps one, and a poll's request is short
		HTTP2: &http.HTTP2Config{
			SendPingTimeout:           time.Minute,
			MaxReceiveBufferPerStream: maxUnreadBytes,
			MaxReadFrameSize:          16 << 10,
		},
	}
}

// proxy works on a copy, since Proxy writes to its receiver and targets share c.
func proxy(c *promconfig.HTTPClientConfig) func(*http.Request) (*url.URL, error) {
	own := c.ProxyConfig
	return own.Proxy()
}

// secretReader returns nil if there is none. A file is read at each request.
func secretReader[Text ~string](text Text, file string) promconfig.SecretReader {
	switch {
	case text != "":
		return promconfig.NewInlineSecret(string(text))
	case file != "":
		return promconfig.NewFileSecret(file)
	}
	return nil
}
