package fetch

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func (r *Request) accepts(status int) bool {
	if len(r.ValidStatus) == 0 {
		return status/100 == 2
	}
	return slices.Contains(r.ValidStatus, status)
}

// refusal is the failure of a reply whose status is not accepted.
func (c *Client) refusal(ctx context.Context, cancel context.CancelFunc, r *Request, resp *http.Response) *pollerr.Error {
	e := pollerr.New(pollerr.Status, pollerr.Reading, "HTTP status "+statusName(resp.StatusCode)+"; "+advice(r, resp))
	e.Code = resp.StatusCode
	if !r.Explain || resp.StatusCode == http.StatusSwitchingProtocols {
		drain(ctx, cancel, resp)
		return e
	}
	defer time.AfterFunc(time.Second, cancel).Stop()
	body := new(Body)
	defer body.Release()
	if body.receive(ctx, &Request{MaxSize: 1 << 20, Charset: r.Charset}, resp) == nil {
		e.Words = c.Words(r, body.Bytes())
	}
	return e
}

// statusName returns such as "404 Not Found", and nothing that the server wrote.
func statusName(status int) string {
	return strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status)))
}

func advice(r *Request, resp *http.Response) string {
	status, hint := resp.StatusCode, "; sidecar probe shows what it says"
	if r.Explain {
		hint = ""
	}
	denied := status == http.StatusUnauthorized || status == http.StatusForbidden
	switch {
	case denied && leftOrigin(resp.Request):
		return fmt.Sprintf("a redirect led to another origin, %s, which is not sent the credentials; if that is right, put it in the url", r.describe(resp.Request.URL))
	case denied && r.Login:
		return "check its user and password"
	case denied && r.Anonymous:
		return "this is not the target's origin, so it is not sent the target's credentials"
	case denied && r.Jar != nil:
		return "check the user's rights, and that headers passes on what login gives"
	case denied:
		return "check the credentials in http_client_config or headers"
	case status == http.StatusNotFound:
		return "check the url's path"
	case status == http.StatusMethodNotAllowed:
		return fmt.Sprintf("it does not take %s; set method, and body if it needs one", resp.Request.Method)
	case status == http.StatusNotAcceptable || status == http.StatusUnsupportedMediaType:
		return "set the Accept or Content-Type that it wants in headers"
	case status == http.StatusProxyAuthRequired:
		return "check the credentials in proxy_url"
	case status == http.StatusTooManyRequests:
		return "it limits how often it is asked; raise interval"
	case status/100 == 3:
		return "put where it leads in the url, or set follow_redirects"
	case status/100 == 4:
		return "the service rejects the request, so check the url, headers and body" + hint
	case status/100 == 5 && (status != http.StatusServiceUnavailable || r.Login):
		return "the service, or a proxy before it, has failed" + hint
	}
	return "if its body is good, list it in valid_status_codes"
}

// drain reads a short unwanted body, so that its connection can be used again.
func drain(ctx context.Context, cancel context.CancelFunc, resp *http.Response) {
	// After a 101 the body is the bare connection, which cancel would not end.
	if ctx.Err() == nil && resp.StatusCode != http.StatusSwitchingProtocols {
		defer time.AfterFunc(100*time.Millisecond, cancel).Stop()
		_, _ = io.CopyN(io.Discard, resp.Body, 64<<10)
	}
}
