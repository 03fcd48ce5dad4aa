// Package fetch makes one HTTP exchange, and yields either the reply's bytes in
// UTF-8 or a classified failure that is free of secrets.
package fetch

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/common/version"
)

// A Request is what to ask for, and what to accept. It may be used many times.
type Request struct {
	URL         *url.URL
	Method      string
	Body        string
	Header      http.Header // from NewHeader
	ValidStatus []int       // empty for any 2xx
	Charset     string      // overrides the reply's header
	MaxSize     int         // of the body, after decompression
	Timeout     time.Duration

	lastSize atomic.Int64 // before decompression: the best guess when a reply does not state its size
}

// NewHeader returns the headers of a request: the user's own, over the usual ones.
func NewHeader[Value ~string](own map[string]Value, hasBody bool) http.Header {
	h := http.Header{
		"Accept":          {"application/json, */*;q=0.5"},
		"Accept-Encoding": {"gzip"},
		"User-Agent":      {strings.TrimSuffix("sidecar/"+version.Version, "/")},
		// Never sent. It lets net/http repeat even a POST on a new connection
		// when it finds that the server has closed the old one.
		"Idempotency-Key": nil,
	}
	if hasBody {
		h.Set("Content-Type", "application/json")
	}
	for name, value := range own {
		h.Set(name, string(value))
	}
	return h
}

// Fetch returns the reply's body, which the caller must Release. Any error is an *Error.
func (c *Client) Fetch(ctx context.Context, r *Request, budget *Budget) (*Body, error) {
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	var p progress
	resp, err := c.do(ctx, r, &p)
	if err != nil {
		return nil, c.classify(ctx, r, p.stage(), err)
	}
	defer resp.Body.Close()
	if !r.accepts(resp.StatusCode) {
		drain(ctx, cancel, resp)
		return nil, statusError(resp.StatusCode)
	}
	body := &Body{budget: budget}
	if err := body.receive(ctx, r, resp); err != nil {
		body.Release()
		return nil, c.classify(ctx, r, Reading, err)
	}
	return body, nil
}

// Send makes the request for its status alone. Any error is an *Error.
func (c *Client) Send(ctx context.Context, r *Request) (int, error) {
	c.count(1)
	defer c.count(-1)
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	var p progress
	resp, err := c.do(ctx, r, &p)
	if err != nil {
		return 0, c.classify(ctx, r, p.stage(), err)
	}
	defer resp.Body.Close()
	drain(ctx, cancel, resp)
	return resp.StatusCode, nil
}

// drain reads a short unwanted body, so that its connection can be used again.
func drain(ctx context.Context, cancel context.CancelFunc, resp *http.Response) {
	// After a 101 the body is the bare connection, which cancel would not end.
	if ctx.Err() == nil && resp.StatusCode != http.StatusSwitchingProtocols {
		defer time.AfterFunc(100*time.Millisecond, cancel).Stop()
		_, _ = io.CopyN(io.Discard, resp.Body, 64<<10)
	}
}

func (r *Request) accepts(status int) bool {
	if len(r.ValidStatus) == 0 {
		return status/100 == 2
	}
	return slices.Contains(r.ValidStatus, status)
}

func statusError(status int) *Error {
	fix := "if its body is good, list it in valid_status_codes"
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden:
		fix = "check the credentials in http_client_config or headers"
	case http.StatusNotFound:
		fix = "check the url's path"
	}
	name := strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status)))
	return &Error{Status, Reading, fmt.Sprintf("HTTP status %s; %s", name, fix)}
}

func (b *Body) receive(ctx context.Context, r *Request, resp *http.Response) error {
	switch encoding := strings.ToLower(resp.Header.Get("Content-Encoding")); encoding {
	case "br", "zstd", "deflate", "compress":
		return &Error{Read, Reading, "the reply is compressed with " + encoding + ", but only gzip is supported"}
	}
	expected := resp.ContentLength
	if expected > int64(r.MaxSize) {
		return tooLarge(r.MaxSize)
	} else if expected < 0 {
		expected = min(r.lastSize.Load(), int64(r.MaxSize))
	}
	err := b.fill(ctx, resp.Body, int(expected), r.MaxSize)
	if err == nil || len(b.data) > int(expected) {
		r.lastSize.Store(int64(len(b.data)))
	}
	if err != nil {
		return err
	}
	return b.decode(ctx, r, resp.Header.Get("Content-Type"))
}

// ReadAll treats a file like the body of a reply to r. Any error is an *Error.
func ReadAll(ctx context.Context, from io.Reader, r *Request) (*Body, error) {
	body := &Body{}
	err := body.fill(ctx, from, 0, r.MaxSize)
	if err == nil {
		err = body.decode(ctx, r, "")
	}
	if err != nil {
		body.Release()
		return nil, AsError(err, Read, Reading)
	}
	return body, nil
}
