package fetch

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

func (r *Request) accepts(resp *http.Response) bool {
	status := resp.StatusCode
	if len(r.ValidStatus) > 0 {
		return slices.Contains(r.ValidStatus, status)
	}
	// A form says yes by a redirect with a cookie. The page that it leads to is of no use.
	return status/100 == 2 || r.Login && (status == http.StatusFound || status == http.StatusSeeOther) && resp.Header["Set-Cookie"] != nil
}

// refusal is the failure of a reply whose status is not accepted.
func (c *Client) refusal(ctx context.Context, cancel context.CancelFunc, r *Request, resp *http.Response) *pollerr.Error {
	body := new(Body)
	defer body.Release()
	wait, most := drainTime, drainSize
	if r.Explain {
		wait, most = time.Second, 1<<20
	}
	if resp.StatusCode != http.StatusSwitchingProtocols { // whose body is the bare connection
		defer time.AfterFunc(wait, cancel).Stop()
		if body.receive(ctx, &Request{MaxSize: most, Charset: r.Charset}, resp) != nil {
			body.Release()
		}
	}
	e := pollerr.New(pollerr.Status, pollerr.Reading, "HTTP status "+statusName(resp.StatusCode)+"; "+c.advice(r, resp, body.Bytes()))
	if e.Code = resp.StatusCode; r.Explain {
		secrets := c.Secrets(r)
		if r.Login { // however short they are
			secrets.Known = append(secrets.Known, secret.BodyValues(r.Body)...)
		}
		e.Words = excerpt.Cause(body.Bytes(), secrets.Mask)
	}
	return e
}

// statusName returns such as "404 Not Found", and nothing that the server wrote.
func statusName(status int) string {
	return strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status)))
}

// advice looks at what the service wrote, but quotes none of it.
func (c *Client) advice(r *Request, resp *http.Response, body []byte) string {
	status, hint := resp.StatusCode, "; sidecar probe shows what it says"
	if r.Explain {
		hint = ""
	}
	denied := status == http.StatusUnauthorized || status == http.StatusForbidden
	asksDigest := strings.Contains(strings.ToLower(strings.Join(resp.Header.Values("WWW-Authenticate"), " ")), "digest ")
	switch {
	case denied && leftOrigin(resp.Request):
		return fmt.Sprintf("a redirect led to another origin, %s, which is not sent the credentials; if that is right, put it in the url", c.redact(r, resp.Request.URL))
	case denied && strings.HasPrefix(resp.Request.Header.Get("Authorization"), "Digest "):
		return "check the username and password in digest_auth"
	case status == http.StatusUnauthorized && asksDigest && !r.Anonymous:
		return "it asks for Digest authentication; set digest_auth, which answers MD5 and SHA-256 but not their -sess forms, in place of other credentials"
	case status == http.StatusConflict && resp.Header["X-Transmission-Session-Id"] != nil:
		return "it wants its header X-Transmission-Session-Id sent back; give it a login with valid_status_codes: [409] and expired_status_codes: [409], " +
			"and the header ${login.header.X-Transmission-Session-Id}"
	case status/100 == 4 && status != http.StatusNotFound && wantsCSRFToken(resp, body):
		return "it seems to want a token against forgery (CSRF); get that in a step of login before this request, and send it back with ${login.cookie.NAME} or ${login.header.NAME}"
	case status == http.StatusForbidden && r.Login:
		return "check its user and password, and whether it wants a token against forgery (CSRF) from a step before it"
	case denied && r.Login:
		return "check its user and password"
	case denied && r.Anonymous:
		return "this is not the target's origin, so it is not sent the target's credentials"
	case denied && r.ExpiredStatus != nil:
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

// wantsCSRFToken recognises a refusal that says so. A page with a form has such a token whatever it says.
func wantsCSRFToken(resp *http.Response, body []byte) bool {
	const laravelsPageExpired = 419
	text := strings.ToLower(string(body))
	if strings.Contains(text, "<form") || strings.Contains(text, "<meta name=\"csrf") {
		text = ""
	}
	return resp.StatusCode == laravelsPageExpired || strings.Contains(text, "csrf") || strings.Contains(text, "xsrf")
}

// An unwanted body is read only so far, and for so long.
const (
	drainSize = 64 << 10
	drainTime = 100 * time.Millisecond
)

// drain reads a short unwanted body, so that its connection can be used again.
func drain(ctx context.Context, cancel context.CancelFunc, resp *http.Response) {
	// After a 101 the body is the bare connection, which cancel would not end.
	if ctx.Err() == nil && resp.StatusCode != http.StatusSwitchingProtocols {
		defer time.AfterFunc(drainTime, cancel).Stop()
		_, _ = io.CopyN(io.Discard, resp.Body, drainSize)
	}
}
