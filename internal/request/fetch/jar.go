package fetch

import (
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	maxCookies    = 50
	maxCookieSize = 8 << 10
)

// A Jar holds one target's cookies. They go to its origin only, and there to every
// path: a browser's jar would share them with other ports, and keep those that
// /auth/login sets from /status. It is safe for concurrent use.
type Jar struct {
	home *url.URL

	mu      sync.Mutex
	cookies []cookie
}

// A cookie's value is kept as it came, since net/http drops some that browsers take.
type cookie struct{ name, value string }

// NewJar returns an empty Jar for the target at home.
func NewJar(home *url.URL) *Jar { return &Jar{home: home} }

// keep takes the cookies of resp that are meant for the target's host.
func (j *Jar) keep(resp *http.Response) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, line := range resp.Header["Set-Cookie"] {
		pair, rest, _ := strings.Cut(line, ";")
		name, value, named := strings.Cut(pair, "=")
		attributes, err := http.ParseSetCookie("a=a;" + rest)
		if err != nil || !named || len(pair) > maxCookieSize || !j.takes(resp.Request.URL, attributes) {
			continue
		}
		c := cookie{strings.TrimSpace(name), strings.TrimSpace(value)}
		j.cookies = slices.DeleteFunc(j.cookies, func(old cookie) bool { return old.name == c.name })
		// A short-lived cookie must not be taken for a deleted one because the clocks differ.
		expired := !attributes.Expires.IsZero() && attributes.Expires.Before(serverTime(resp))
		if len(j.cookies) < maxCookies && (attributes.MaxAge > 0 || attributes.MaxAge == 0 && !expired) {
			j.cookies = append(j.cookies, c)
		}
	}
}

func serverTime(resp *http.Response) time.Time {
	if t, err := http.ParseTime(resp.Header.Get("Date")); err == nil {
		return t
	}
	return time.Now()
}

func (j *Jar) takes(from *url.URL, c *http.Cookie) bool {
	if c.Secure && from.Scheme == "https" && j.home.Scheme != "https" {
		return false
	}
	domain := "." + strings.ToLower(strings.TrimPrefix(c.Domain, "."))
	within := func(u *url.URL) bool {
		return net.ParseIP(u.Hostname()) == nil && strings.HasSuffix("."+strings.ToLower(u.Hostname()), domain)
	}
	return strings.EqualFold(from.Hostname(), j.home.Hostname()) || c.Domain != "" && within(from) && within(j.home)
}

// add returns req with the cookies, but for those that its own Cookie header names.
func (j *Jar) add(req *http.Request) *http.Request {
	j.mu.Lock()
	defer j.mu.Unlock()
	if len(j.cookies) == 0 || !SameOrigin(j.home, req.URL) {
		return req
	}
	pairs := slices.Clone(req.Header["Cookie"])
	own := ";" + strings.ReplaceAll(strings.Join(pairs, ";"), " ", "")
	for _, c := range j.cookies {
		if !strings.Contains(own, ";"+c.name+"=") {
			pairs = append(pairs, c.name+"="+c.value)
		}
	}
	req = req.Clone(req.Context())
	req.Header.Set("Cookie", strings.Join(pairs, "; "))
	return req
}

// values returns what to keep out of messages.
func (j *Jar) values() []string {
	if j == nil {
		return nil
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	var values []string
	for _, c := range j.cookies {
		values = append(values, strings.Trim(c.value, `"`))
	}
	return values
}
