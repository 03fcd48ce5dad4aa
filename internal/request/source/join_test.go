package source

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/icholy/digest"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func TestRequestsAreJoinedByName(t *testing.T) {
	url := serve(t, routes{"/api/a": reply(" [1]\n"), "POST /b": reply("up: 1\n"), "/api/broken": status(http.StatusInternalServerError), "/api/no": reply(`{"ok":false}`)}) + "/api"
	open(t, url, "requests: {a: {url: a}, b: {url: /b, body: x, format: text}}").gets(`{"a":[1],"b":{"up":"1","#text":"up: 1\n"}}`)
	open(t, url, "requests: {a: {url: a}, b: {url: broken}}").fails(pollerr.Status, `request "b": HTTP status 500`)
	open(t, url, "requests: {a: {url: a}, b: {url: 'no', require: ok}}").fails(pollerr.Status, `request "b": the document does not pass require`)
	s := open(t, url, "requests: {a: {url: a}, b: {url: broken, optional: true}}")
	if doc, err := s.poll(); !strings.HasPrefix(doc, `{"a":[1],"b":"\u0000failed: `) || len(s.failedItems) != 1 {
		t.Errorf("got %s, %v", doc, err)
	}
}

func TestEachReplyHasItsOwnTime(t *testing.T) {
	url := serve(t, routes{"/list": reply("[1]"), "/": reply("7")})
	body, err := open(t, url, "requests: {a: {url: list, each: {path: '*', url: '/${each.item}'}}}").Fetch(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer body.Release()
	if last := body.Parts[len(body.Parts)-1]; body.Bytes()[last.Start] != '7' || !last.At.After(body.At) {
		t.Errorf("%s came at %v, in the parts %v", body.Bytes(), body.At, body.Parts)
	}
}

func TestRequestsThatMeetAnExpiredSessionCauseOneLogin(t *testing.T) {
	var logins, good atomic.Int32
	s := open(t, serve(t, routes{
		"/auth": func(w http.ResponseWriter, _ *http.Request) { good.Store(logins.Add(1)); fmt.Fprint(w, good.Load()) },
		"/": func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Key") != fmt.Sprint(good.Load()) {
				w.WriteHeader(http.StatusUnauthorized)
			}
			fmt.Fprint(w, r.Header.Get("Key"))
		},
	}), "login: {url: /auth}", "headers: {Key: '${login.body}'}", "requests: {a: {url: a}, b: {url: b}, c: {url: c, optional: true}}")
	s.gets(`{"a":1,"b":1,"c":1}`)
	good.Store(0)
	s.gets(`{"a":2,"b":2,"c":2}`)
}

func TestALoginInSteps(t *testing.T) {
	url := serve(t, routes{
		"GET /form": func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Set-Cookie", "XSRF=a%3Db") },
		"POST /auth": func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("X-Token") != "a=b" || r.Header.Get("Cookie") != "XSRF=a%3Db" {
				http.Error(w, "CSRF token missing", http.StatusForbidden)
				return
			}
			w.Header()["Set-Cookie"] = []string{"s=all; Path=/", "s=other; Path=/other"}
		},
		"/data": func(w http.ResponseWriter, r *http.Request) { fmt.Fprintf(w, "%q", r.Header.Get("Cookie")) },
	}) + "/data"
	open(t, url, "login: [{url: /form, method: GET}, {url: /auth, headers: {X-Token: '${login.cookie.XSRF}'}}]").gets(`"XSRF=a%3Db; s=all"`)
	open(t, url, "login: {url: /auth}").fails(pollerr.Connect, "token against forgery (CSRF)")
}

func TestAFormThatRefusesWithACookieIsTriedAgainWithANewPassword(t *testing.T) {
	s := open(t, serve(t, routes{
		"POST /login": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Set-Cookie", "s="+r.FormValue("password"))
			http.Redirect(w, r, "/", http.StatusFound)
		},
		"GET /login": reply("<html><form></form></html>"),
		"/data": func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Cookie") != "s=right" {
				http.Redirect(w, r, "/login", http.StatusFound)
				return
			}
			fmt.Fprint(w, 1)
		},
	})+"/data", "login: {url: /login, form: {password: '${file:password}'}}")
	s.write("password", "hunter2").fails(pollerr.Status, "a redirect leads back to the login")
	s.write("password", "right").gets("1")
}

func TestDigestKeepsItsNonceUntilItIsStale(t *testing.T) {
	var mu sync.Mutex
	nonce, challenges := 1, 0
	hash := func(parts ...string) string {
		return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(parts, ":"))))
	}
	url := serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		c, err := digest.ParseCredentials(r.Header.Get("Authorization"))
		right := err == nil && c.Response == hash(hash("me", "r", "right"), c.Nonce, fmt.Sprintf("%08x", c.Nc), c.Cnonce, "auth", hash("GET", r.RequestURI))
		if !right || c.Nonce != strconv.Itoa(nonce) {
			challenges++
			w.Header().Set("WWW-Authenticate", fmt.Sprintf(`Digest realm="r", qop="auth", algorithm=SHA-256, nonce="%d", stale=%t`, nonce, right))
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, challenges)
	}}) + "/a?b"
	s := open(t, url, "digest_auth: {username: me, password: right}")
	s.gets("1")
	s.gets("1")
	mu.Lock()
	nonce++
	mu.Unlock()
	s.gets("2")
	open(t, url, "digest_auth: {username: me, password: hunter2}").fails(pollerr.Status, "check the username and password in digest_auth")
	open(t, url).fails(pollerr.Status, "it asks for Digest authentication")
}
