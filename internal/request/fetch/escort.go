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

// An escort takes a Request that needs more than a session gives through each of its redirects.
type escort struct {
	client  *Client
	session *session
	request *Request
}

func (r *Request) needsEscort() bool { return r.Jar != nil || r.Trace != nil || r.Anonymous }

func (e *escort) do(req *http.Request) (*http.Response, error) {
	return (&http.Client{Transport: e, CheckRedirect: e.checkRedirect}).Do(req)
}

func (e *escort) checkRedirect(req *http.Request, via []*http.Request) error {
	if e.request.loggedIn(req.Response) {
		return http.ErrUseLastResponse
	}
	return e.client.checkRedirect(req, via)
}

// loggedIn recognises a form's way to say yes. The page that it leads to is of no use.
func (r *Request) loggedIn(resp *http.Response) bool {
	return r.Login && (resp.StatusCode == http.StatusFound || resp.StatusCode == http.StatusSeeOther) && resp.Header["Set-Cookie"] != nil
}

func (e *escort) RoundTrip(req *http.Request) (*http.Response, error) {
	r, start, strayed := e.request, time.Now(), leftOrigin(req)
	if r.Jar != nil && !strayed {
		req = r.Jar.add(req)
	}
	resp, err := e.session.roundTrip(req, strayed || r.Anonymous)
	if r.Jar != nil && !strayed && err == nil {
		r.Jar.keep(resp)
	}
	if r.Trace == nil {
		return resp, err
	}
	x := Exchange{Step: r.Step, Method: req.Method, URL: r.describe(req.URL)}
	report := func() { x.Took = time.Since(start); r.Trace(x) }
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
