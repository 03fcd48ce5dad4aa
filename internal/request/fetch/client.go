package fetch

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// A Client keeps connections alive between requests. It is safe for concurrent use.
type Client struct {
	config           *promconfig.HTTPClientConfig
	dialTimeout      atomic.Int64 // a time.Duration
	tokenTimeout     time.Duration
	allow            func(*url.URL) error
	socket           string
	sender           bool
	hadTurn, hasTurn atomic.Bool // at firstHandshakes

	mu            sync.Mutex
	session       *session
	foreign       http.RoundTripper // the session's transport without credentials; nil until it is needed
	requests      int               // under way in Send
	retired       bool
	authorization string // the header as it was last sent, which may hold a token
	closed        bool
}

// NewClient reads no file and opens no connection, so it cannot fail. If allow
// is not nil, it must approve each redirect.
func NewClient(config *promconfig.HTTPClientConfig, dialTimeout time.Duration, allow func(*url.URL) error) *Client {
	c := &Client{config: config, tokenTimeout: max(dialTimeout, LoginTimeout), allow: allow}
	c.SetDialTimeout(dialTimeout)
	return c
}

// SetDialTimeout changes how long a new connection may take.
func (c *Client) SetDialTimeout(timeout time.Duration) { c.dialTimeout.Store(int64(timeout)) }

// Secrets returns all that r holds, and that c adds to it. It reads files, so it is only for messages.
func (c *Client) Secrets(r *Request) *secret.List {
	list := new(secret.List)
	if r.Secrets != nil {
		r.Secrets(list)
	} else {
		list.AddRequest(r.URL, r.Header, r.Body)
	}
	list.AddClient(c.config)
	c.mu.Lock()
	defer c.mu.Unlock()
	list.AddAuthorization(c.authorization)
	return list
}

// NewSender returns a Client for Send, whose bodies are no secret. It follows only redirects that
// repeat the request on the same host: a POST that became a GET would succeed and deliver nothing.
func NewSender(config *promconfig.HTTPClientConfig, dialTimeout time.Duration) *Client {
	c := NewClient(config, dialTimeout, nil)
	c.sender = true
	return c
}

// Via returns a new Client like c that connects to a Unix socket. What is for
// another origin than a request's own still goes over the network.
func (c *Client) Via(socket string) *Client {
	via := NewClient(c.config, time.Duration(c.dialTimeout.Load()), c.allow)
	via.socket = socket
	return via
}

// Admit asks of r's URL what is asked of a redirect's. It may normalise it.
func (c *Client) Admit(r *Request) *pollerr.Error {
	if c.allow == nil {
		return nil
	}
	if err := c.allow(r.URL); err != nil {
		return pollerr.New(pollerr.Status, pollerr.Preparing, c.scrub(r, "refused: "+err.Error()))
	}
	return nil
}

// Close ends all of c's connections, and with them its requests.
func (c *Client) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed = true; c.session != nil {
		c.session.end()
	}
}

// Closed reports whether Close was called.
func (c *Client) Closed() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.closed
}

// Retire closes c once the calls of Send that are using it have ended.
func (c *Client) Retire() {
	c.mu.Lock()
	c.retired = true
	c.mu.Unlock()
	c.count(0)
}

func (c *Client) count(change int) {
	c.mu.Lock()
	c.requests += change
	done := c.retired && c.requests == 0
	c.mu.Unlock()
	if done {
		c.Close()
	}
}

func (c *Client) open() (*session, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
		return nil, net.ErrClosed
	case c.session != nil:
		return c.session, nil
	}
	s := &session{dialTimeout: &c.dialTimeout}
	var err error
	if s.own, err = s.transport(c.config, c.socket, c.tokenTimeout); err != nil {
		s.end()
		return nil, err
	}
	c.session = s
	return s, nil
}

// roundTrip sends req with the credentials, unless it is anonymous.
func (c *Client) roundTrip(s *session, req *http.Request, anonymous bool) (*http.Response, error) {
	if !anonymous {
		return s.own.RoundTrip(req)
	}
	foreign, err := c.openForeign(s)
	if err != nil {
		return nil, err
	}
	return foreign.RoundTrip(req)
}

func (c *Client) openForeign(s *session) (_ http.RoundTripper, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.foreign == nil {
		c.foreign, err = s.transport(anonymous(c.config), "", 0)
	}
	return c.foreign, err
}

func (c *Client) do(ctx context.Context, r *Request, p *progress) (*http.Response, error) {
	s, err := c.open()
	if err != nil {
		return nil, err
	}
	req := &http.Request{Method: r.Method, URL: r.URL, Header: r.Header, Host: r.Header.Get("Host")}
	if r.Body != "" {
		req.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(r.Body)), nil }
		req.Body, _ = req.GetBody()
		req.ContentLength = int64(len(r.Body))
	}
	resp, err := c.follow(r, s, req.WithContext(httptrace.WithClientTrace(ctx, p.trace())))
	if err == nil && resp.Request.Header["Authorization"] != nil {
		c.mu.Lock()
		c.authorization = resp.Request.Header.Get("Authorization")
		c.mu.Unlock()
	}
	return resp, err
}
