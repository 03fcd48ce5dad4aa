package login

import (
	"net"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

const (
	maxCookies    = 50
	maxCookieSize = 8 << 10
)

// A Jar holds one session's cookies. It is safe for concurrent use.
//
// It differs from a browser's in two ways. A cookie goes only to the origin that set it and to the
// target's, not to other ports. And it goes to every path there, unless another of its name is for
// that path, since what /auth/login sets is meant for /status too.
type Jar struct {
	home *url.URL

	mu      sync.Mutex
	cookies []cookie // the oldest first
}

type cookie struct {
	cookieKey
	value      string // as it came, since net/http drops some that browsers take
	from       *url.URL
	subdomains bool
	secure     bool
}

// A cookieKey tells which cookie a new one replaces (RFC 6265).
type cookieKey struct{ name, domain, path string }

// Send makes the request through next with j's cookies, and keeps those of the reply.
func (j *Jar) Send(req *http.Request, next http.RoundTripper) (*http.Response, error) {
	pairs := slices.Clone(req.Header["Cookie"])
	own := ";" + strings.ReplaceAll(strings.Join(pairs, ";"), " ", "")
	for _, c := range j.cookiesFor(req.URL) {
		if !strings.Contains(own, ";"+c.name+"=") {
			pairs = append(pairs, c.name+"="+c.value)
		}
	}
	if len(pairs) > 0 {
		req = req.Clone(req.Context())
		req.Header.Set("Cookie", strings.Join(pairs, "; "))
	}
	resp, err := next.RoundTrip(req)
	if err == nil {
		j.keep(req.URL, resp.Header)
	}
	return resp, err
}

func (j *Jar) keep(from *url.URL, h http.Header) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, line := range h["Set-Cookie"] {
		pair, rest, _ := strings.Cut(line, ";")
		name, value, named := strings.Cut(pair, "=")
		attributes, err := http.ParseSetCookie("a=a;" + rest)
		if err != nil || !named || len(pair) > maxCookieSize {
			continue
		}
		c := cookie{
			cookieKey: cookieKey{strings.TrimSpace(name), strings.ToLower(strings.TrimPrefix(attributes.Domain, ".")), attributes.Path},
			value:     strings.TrimSpace(value), from: from, subdomains: true, secure: attributes.Secure && from.Scheme == "https",
		}
		if !c.suitsHost(from) { // as behind a proxy, or with no Domain
			c.domain, c.subdomains = strings.ToLower(from.Hostname()), false
		}
		if !strings.HasPrefix(c.path, "/") {
			c.path = path.Dir("/" + strings.TrimPrefix(from.Path, "/"))
		}
		j.cookies = slices.DeleteFunc(j.cookies, func(old cookie) bool { return old.cookieKey == c.cookieKey })
		// A short-lived cookie must not be taken for a deleted one because the clocks differ.
		expired := !attributes.Expires.IsZero() && attributes.Expires.Before(serverTime(h))
		if len(j.cookies) < maxCookies && (attributes.MaxAge > 0 || attributes.MaxAge == 0 && !expired) {
			j.cookies = append(j.cookies, c)
		}
	}
}

func serverTime(h http.Header) time.Time {
	if t, err := http.ParseTime(h.Get("Date")); err == nil {
		return t
	}
	return time.Now()
}

func (c cookie) suitsHost(u *url.URL) bool {
	host := strings.ToLower(u.Hostname())
	return host == c.domain || c.subdomains && c.domain != "" && net.ParseIP(host) == nil && strings.HasSuffix(host, "."+c.domain)
}

func (c cookie) suitsPath(u *url.URL) bool {
	return strings.HasPrefix(u.Path+"/", strings.TrimSuffix(c.path, "/")+"/")
}

// cookiesFor returns those to send to u, the longest path first.
func (j *Jar) cookiesFor(u *url.URL) []cookie {
	j.mu.Lock()
	defer j.mu.Unlock()
	var chosen, otherPaths []cookie
	for _, c := range j.cookies {
		switch {
		case !c.suitsHost(u), c.secure && u.Scheme != "https", !fetch.SameOrigin(j.home, u) && !fetch.SameOrigin(c.from, u):
		case c.suitsPath(u):
			chosen = append(chosen, c)
		default:
			otherPaths = append(otherPaths, c)
		}
	}
	slices.SortStableFunc(chosen, func(a, b cookie) int { return len(b.path) - len(a.path) })
	for _, c := range slices.Backward(otherPaths) { // the newest of each name
		if !slices.ContainsFunc(chosen, func(other cookie) bool { return other.name == c.name }) {
			chosen = append(chosen, c)
		}
	}
	return chosen
}

// value returns a cookie's value, decoded: the one that the target would get, or else any of that name.
func (j *Jar) value(name string) string {
	cookies := j.cookiesFor(j.home)
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, c := range append(cookies, j.cookies...) {
		if c.name == name {
			return c.decoded()
		}
	}
	return ""
}

// decoded leaves a plus as it is, as a page's script would.
func (c cookie) decoded() string {
	value := strings.Trim(c.value, `"`)
	if plain, err := url.PathUnescape(value); err == nil {
		return plain
	}
	return value
}

func (j *Jar) addSecrets(list *secret.List) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, c := range j.cookies {
		list.Known = append(list.Known, secret.LongOnes([]string{strings.Trim(c.value, `"`), c.decoded()})...)
	}
}
