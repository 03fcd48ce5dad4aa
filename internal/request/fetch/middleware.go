package fetch

import (
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"
)

// An Exchange is one request and its reply, free of secrets. A redirect makes another.
type Exchange struct {
	Step, Method, URL string
	Status            int // zero if there was no reply
	Size              int // of what was read of the body, before decompression
	Took              time.Duration
}

func (x Exchange) String() string {
	text := x.Method + " " + x.URL + ": no reply"
	if x.Status != 0 {
		text = fmt.Sprintf("%s %s: %s, %d bytes", x.Method, x.URL, statusName(x.Status), x.Size)
	}
	if x.Step != "" {
		text = x.Step + ": " + text
	}
	return fmt.Sprintf("%s, %s", text, x.Took.Round(100*time.Microsecond))
}

// A Middleware sends req through next, and may add to it or repeat it.
type Middleware func(req *http.Request, next http.RoundTripper) (*http.Response, error)

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

// hop makes one of r's exchanges. A redirect that has left the first origin gets no credentials.
func (c *Client) hop(r *Request, s *session, req *http.Request) (*http.Response, error) {
	if left := leftOrigin(req); left || r.Middleware == nil {
		return c.trace(r, s, req, left || r.Anonymous)
	}
	send := roundTripper(func(req *http.Request) (*http.Response, error) { return c.trace(r, s, req, r.Anonymous) })
	for _, middleware := range r.Middleware {
		next := send
		send = func(req *http.Request) (*http.Response, error) { return middleware(req, next) }
	}
	return send(req)
}

// trace makes one exchange, and reports it if r asks for that.
func (c *Client) trace(r *Request, s *session, req *http.Request, anonymous bool) (*http.Response, error) {
	if r.Trace == nil {
		return c.roundTrip(s, req, anonymous)
	}
	x, start := Exchange{Step: r.Step, Method: req.Method, URL: c.redact(r, req.URL)}, time.Now()
	report := func() { x.Took = time.Since(start); r.Trace(x) }
	resp, err := c.roundTrip(s, req, anonymous)
	if err != nil {
		report()
		return nil, err
	}
	x.Status, resp.Body = resp.StatusCode, &countedBody{resp.Body, &x.Size, sync.OnceFunc(report)}
	return resp, nil
}

type countedBody struct {
	io.ReadCloser
	size   *int
	closed func()
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	*b.size += n
	return n, err
}

func (b *countedBody) Close() error {
	b.closed()
	return b.ReadCloser.Close()
}
