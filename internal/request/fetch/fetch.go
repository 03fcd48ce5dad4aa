// Package fetch makes one HTTP exchange.
//
// It yields either the reply's bytes in UTF-8 or a classified failure that is free of secrets.
package fetch

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/common/version"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// DefaultTimeout is for a poll of a module that sets none.
const DefaultTimeout = 10 * time.Second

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
	SkipBody    bool // only the status and the headers are wanted

	// Secrets, if not nil, adds to a list what to keep out of messages, in place of what the above hold.
	Secrets func(*secret.List)
	// Middleware, of which the last is outermost, sees no redirect that has left the first origin.
	Middleware []Middleware
	// ExpiredStatus is not nil in a request that depends on a login. A redirect with such a status is not followed.
	ExpiredStatus []int
	Anonymous     bool // the client's credentials stay behind
	Login         bool // a redirect may be a good reply
	Explain       bool // a refusal's body is read for its Words
	Trace         func(Exchange)
	Step          string // names the request in its Exchanges

	// lastSize, before decompression, is the best guess when a reply does not state
	// its size. It is used atomically, but has a plain type so that Clone can copy it.
	lastSize int32
}

// Clone returns a copy that shares r's URL and Header. r must not be in use.
func (r *Request) Clone() *Request {
	c := *r
	c.lastSize = 0
	return &c
}

// NewHeader returns the headers of a request: the user's own, over the usual ones.
func NewHeader[Value ~string](own map[string]Value, hasBody bool) http.Header {
	h := http.Header{
		"Accept":          {"application/json, */*;q=0.5"},
		"Accept-Encoding": {"gzip"},
		"User-Agent":      {userAgent()},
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

// SharedHeader is NewHeader for a request that never changes it. A fleet of plain targets has one for all.
func SharedHeader[Value ~string](own map[string]Value, hasBody bool) http.Header {
	if len(own) == 0 && !hasBody {
		return usualHeader()
	}
	return NewHeader(own, hasBody)
}

var usualHeader = sync.OnceValue(func() http.Header { return NewHeader[string](nil, false) })

func userAgent() string { return strings.TrimSuffix("sidecar/"+version.Version, "/") }

// Fetch returns the reply's body, which the caller must Release. Any error is a *pollerr.Error.
func (c *Client) Fetch(ctx context.Context, r *Request, budget *Budget) (*Body, error) {
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	p := progress{client: c}
	resp, err := c.do(ctx, r, &p)
	if err != nil {
		return nil, c.classify(ctx, r, p.stage(), err)
	}
	defer resp.Body.Close()
	if !r.accepts(resp) {
		return nil, c.refusal(ctx, cancel, r, resp)
	}
	body := &Body{Status: resp.StatusCode, Header: resp.Header, URL: resp.Request.URL, At: time.Now(), budget: budget}
	if r.SkipBody {
		drain(ctx, cancel, resp)
		return body, nil
	}
	if err := body.receive(ctx, r, resp); err != nil {
		body.Release()
		return nil, c.classify(ctx, r, pollerr.Reading, err)
	}
	return body, nil
}

// Send makes the request for its status and headers alone. Any error is a *pollerr.Error.
func (c *Client) Send(ctx context.Context, r *Request) (int, http.Header, error) {
	c.count(1)
	defer c.count(-1)
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	var p progress
	resp, err := c.do(ctx, r, &p)
	if err != nil {
		return 0, nil, c.classify(ctx, r, p.stage(), err)
	}
	defer resp.Body.Close()
	drain(ctx, cancel, resp)
	return resp.StatusCode, resp.Header, nil
}

func (b *Body) receive(ctx context.Context, r *Request, resp *http.Response) error {
	switch encoding := strings.ToLower(resp.Header.Get("Content-Encoding")); encoding {
	case "br", "zstd", "deflate", "compress":
		return pollerr.New(pollerr.Read, pollerr.Reading, "the reply is compressed with "+encoding+", but only gzip is supported")
	}
	expected := resp.ContentLength
	if expected > int64(r.MaxSize) {
		return tooLarge(r.MaxSize)
	} else if expected < 0 {
		expected = min(int64(atomic.LoadInt32(&r.lastSize)), int64(r.MaxSize))
	}
	err := b.fill(ctx, resp.Body, int(expected), r.MaxSize)
	if err == nil || len(b.data) > int(expected) {
		atomic.StoreInt32(&r.lastSize, int32(len(b.data)))
	}
	if err != nil {
		return err
	}
	return b.decode(ctx, r, resp.Header.Get("Content-Type"))
}
