package fetch

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

const maxRedirects = 10

// follow sends req and follows its redirects. An http.Client would copy the headers of each request,
// so one is used only after a redirect or a failure.
func (c *Client) follow(r *Request, s *session, req *http.Request) (resp *http.Response, err error) {
	sent := req.URL.User == nil // or else the http.Client makes a header of it
	if sent {
		if resp, err = c.hop(r, s, req); err == nil && resp.StatusCode/100 != 3 {
			return resp, nil
		}
	}
	return c.resume(r, s, req, sent, resp, err)
}

// resume gives req to an http.Client. If it was sent already, resp and err are what came of that.
func (c *Client) resume(r *Request, s *session, req *http.Request, sent bool, resp *http.Response, err error) (*http.Response, error) {
	transport := roundTripper(func(req *http.Request) (*http.Response, error) {
		if sent && req.Response == nil {
			return resp, err
		}
		return c.hop(r, s, req)
	})
	client := http.Client{Transport: transport, CheckRedirect: func(req *http.Request, via []*http.Request) error {
		if r.Login && r.accepts(req.Response) || slices.Contains(r.ExpiredStatus, req.Response.StatusCode) {
			return http.ErrUseLastResponse
		}
		return c.checkRedirect(req, via)
	}}
	return client.Do(req)
}

func (c *Client) checkRedirect(req *http.Request, via []*http.Request) error {
	refuse := func(format string, args ...any) error {
		return pollerr.New(pollerr.Status, pollerr.Reading, fmt.Sprintf(format, args...))
	}
	switch {
	case !c.config.FollowRedirects, c.sender && req.Method != via[0].Method:
		return http.ErrUseLastResponse
	case len(via) > maxRedirects:
		e := pollerr.New(pollerr.Status, pollerr.Reading, fmt.Sprintf("stopped after %d redirects, which is probably a loop; check the url and the credentials", maxRedirects))
		e.Code = req.Response.StatusCode
		return e
	case c.allow != nil:
		if err := c.allow(req.URL); err != nil {
			return refuse("redirect refused: %v", err)
		}
	}
	req.Header.Del("Referer") // it would repeat the query
	if !leftOrigin(req) {
		return nil
	}
	if from := via[0].URL; c.sender && strings.EqualFold(from.Hostname(), req.URL.Hostname()) && (from.Scheme == "http" || req.URL.Scheme == "https") {
		req.Header, req.Host = NewHeader[string](nil, true), "" // another port gets the body, but no credentials
		return nil
	}
	if req.Body != nil && req.Body != http.NoBody {
		return refuse("a redirect asks for the request's body to go to another host, %s; if that is right, put it in the url", secret.RedactURL(req.URL))
	}
	req.Header, req.Host = NewHeader[string](nil, false), ""
	return nil
}

// leftOrigin is stricter than net/http, which trusts subdomains and other ports.
func leftOrigin(req *http.Request) bool {
	for ; req.Response != nil; req = req.Response.Request {
		if !SameOrigin(req.Response.Request.URL, req.URL) {
			return true
		}
	}
	return false
}

// SameOrigin reports whether what was meant for from may go to to, as it may from http to https.
func SameOrigin(from, to *url.URL) bool {
	if !strings.EqualFold(from.Hostname(), to.Hostname()) {
		return false
	}
	upgrade := from.Scheme == "http" && port(from) == "80" && to.Scheme == "https" && port(to) == "443"
	return upgrade || from.Scheme == to.Scheme && port(from) == port(to)
}

func port(u *url.URL) string {
	if u.Scheme == "https" {
		return cmp.Or(u.Port(), "443")
	}
	return cmp.Or(u.Port(), "80")
}

// anonymous keeps of c only how to reach and to trust a server.
func anonymous(c *promconfig.HTTPClientConfig) *promconfig.HTTPClientConfig {
	tls := c.TLSConfig
	tls.Cert, tls.CertFile, tls.Key, tls.KeyFile, tls.ServerName = "", "", "", "", ""
	return &promconfig.HTTPClientConfig{TLSConfig: tls, ProxyConfig: c.ProxyConfig, EnableHTTP2: c.EnableHTTP2}
}
