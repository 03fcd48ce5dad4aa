package source

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// A gate takes only the token that it gave last.
type gate struct{ logins, valid atomic.Int32 }

func (g *gate) issue() string {
	g.valid.Store(g.logins.Add(1))
	return g.token()
}

func (g *gate) token() string { return "hunter" + strconv.Itoa(int(g.valid.Load())) }
func (g *gate) expire()       { g.valid.Store(-1) }

func (g *gate) login(w http.ResponseWriter, _ *http.Request) {
	fmt.Fprintf(w, `{"token":%q}`, g.issue())
}

func (g *gate) guard(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != g.token() {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		next(w, r)
	}
}

const withToken = "login: {url: /auth}\n  headers: {Authorization: '${login.body.token}'}"

func TestEachKindOfLoginLastsUntilItExpires(t *testing.T) {
	for name, c := range map[string]struct {
		keys, header, want string
		give               func(w http.ResponseWriter, token string)
	}{
		"in JSON": {"headers: {Authorization: 'Bearer ${login.body.a[0].t}'}", "Authorization", "Bearer %s",
			func(w http.ResponseWriter, token string) { fmt.Fprintf(w, `{"a":[{"t":%q}]}`, token) }},
		"the whole body": {"headers: {Authorization: '${login.body}'}", "Authorization", "%s",
			func(w http.ResponseWriter, token string) { w.WriteHeader(http.StatusCreated); fmt.Fprintln(w, token) }},
		"in a header": {"headers: {X-Csrf: '${login.header.x-token}'}", "X-Csrf", "%s",
			func(w http.ResponseWriter, token string) { w.Header().Set("X-Token", token) }},
		"a cookie": {"", "Cookie", `sid={"t":"%s"}`,
			func(w http.ResponseWriter, token string) {
				w.Header()["Set-Cookie"] = []string{`sid={"t":"` + token + `"}; Path=/auth; HttpOnly`, "old=1; Max-Age=0", "older=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT"}
			}},
		"a cookie with a redirect": {"headers: {Cookie: 'a=b'}", "Cookie", "a=b; sid=%s",
			func(w http.ResponseWriter, token string) {
				w.Header()["Set-Cookie"], w.Header()["Location"] = []string{"sid=" + token, "a=c"}, []string{"/nowhere"}
				w.WriteHeader(http.StatusSeeOther)
			}},
	} {
		t.Run(name, func(t *testing.T) {
			var g gate
			url := serve(t, routes{
				"POST /auth/in": func(w http.ResponseWriter, r *http.Request) {
					if r.PostFormValue("password") != `a&"b` {
						t.Error("the login sent", r.PostForm)
					}
					c.give(w, g.issue())
				},
				"GET /data": func(w http.ResponseWriter, r *http.Request) {
					if r.Header.Get(c.header) != fmt.Sprintf(c.want, g.token()) {
						w.WriteHeader(http.StatusForbidden)
					}
					fmt.Fprint(w, g.logins.Load())
				},
			})
			s := open(t, url+"/data", `login: {url: auth/in, form: {password: "${file:p}"}}`, c.keys).write("p", "a&\"b\n")
			for _, want := range []string{"1", "2", "3"} {
				s.gets(want)
				s.gets(want)
				g.expire()
			}
		})
	}
}

func TestACookieThatTheTargetChangesIsKept(t *testing.T) {
	s := open(t, serve(t, routes{
		"/auth": func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Set-Cookie", "n=1") },
		"/": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Set-Cookie", r.Header.Get("Cookie")+"1")
			reply(r.Header.Get("Cookie")[2:])(w, r)
		},
	}), "login: {url: /auth}")
	s.gets("1")
	s.gets("11")
}

func TestALoginThatFails(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"login: HTTP status 401 Unauthorized; check its user and password (the next try is 1s later)": status(http.StatusUnauthorized),
		"login: HTTP status 503":                         status(http.StatusServiceUnavailable),
		"login: the reply gives no ${login.body.token}:": reply(`{"error":"hunter2 is wrong"}`),
		"it is missing or empty":                         reply(`{"token":""}`),
		"it is an object":                                reply(`{"token":{"a":"hunter2"}}`),
		"an HTML page":                                   reply(`<p>hunter2`),
		"${login.body.token} has a line break":           reply(`{"token":"hunter2\r\nX-Other: a"}`),
	} {
		open(t, serve(t, routes{"/auth": handler}), withToken).fails(pollerr.Connect, want)
	}
}

func TestALoginThatIsSlowerThanThePoll(t *testing.T) {
	var g gate
	late := make(chan struct{})
	s := open(t, serve(t, routes{"/auth": func(w http.ResponseWriter, r *http.Request) { <-late; g.login(w, r) }, "/": g.guard(reply("1"))}), withToken)
	s.SetTimeout(5 * time.Millisecond)
	for range 3 {
		s.fails(pollerr.Timeout, "login: timed out")
	}
	close(late)
	s.SetTimeout(time.Minute)
	if s.gets("1"); g.logins.Load() != 1 {
		t.Errorf("%d logins", g.logins.Load())
	}
}

func TestCloseEndsALogin(t *testing.T) {
	var s atomic.Pointer[target]
	s.Store(open(t, serve(t, routes{"/auth": func(_ http.ResponseWriter, r *http.Request) { s.Load().Close(); <-r.Context().Done() }}), withToken))
	if _, err := s.Load().poll(); err == nil {
		t.Error("no error")
	}
}

func TestASessionThatExpiresWithinAPoll(t *testing.T) {
	var g gate
	var expiry sync.Once
	s := open(t, serve(t, routes{"/auth": g.login, "/": g.guard(func(w http.ResponseWriter, r *http.Request) {
		if fmt.Fprintf(w, `{"a":[%s],"n":3}`, r.FormValue("p")); g.logins.Load() == 1 && r.FormValue("p") == "3" {
			expiry.Do(func() { g.logins.Add(1) }) // from the next poll on
		} else if g.logins.Load() == 2 {
			g.expire()
		}
	})}), withToken, "pages: {items: a, by: page, param: p, total: n}")
	s.gets(`{"a":[1,2,3],"n":3}`)
	s.gets(`{"a":[1,2,3],"n":3}`)
	if g.logins.Load() != 3 {
		t.Error("the session did not expire")
	}
}

func TestAForbiddenItemCostsOneLoginAndHidesNoExpiry(t *testing.T) {
	var g gate
	s := open(t, serve(t, routes{"/auth": g.login, "/{$}": reply(`["a","b"]`), "/a": g.guard(reply("1")), "/b": status(http.StatusForbidden)}),
		withToken, "each: {path: '*', url: '/${each.item}'}")
	for want := int32(2); want <= 3; want++ {
		for range 3 {
			s.gets(`[{"item":"a","reply":1},{"item":"b","reply":?}]`)
		}
		if g.expire(); g.logins.Load() != want {
			t.Fatalf("%d logins, want %d", g.logins.Load(), want)
		}
	}
}

func TestSecretsStayAtTheirOrigin(t *testing.T) {
	away := serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		if headers := fmt.Sprint(r.Header); strings.Contains(headers, "hunter") || strings.Contains(headers, "Authorization") {
			t.Errorf("%s got %s", r.URL, headers)
		}
		w.Header().Set("Set-Cookie", "from"+strings.Trim(r.URL.Path, "/")+"=hunter2")
		fmt.Fprint(w, `{"token":"hunter3"}`)
	}})
	home := serve(t, routes{"/leave": http.RedirectHandler(away+"/redirect", http.StatusFound).ServeHTTP, "/": func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "hunter4" || r.Header.Get("X-Key") != "hunter3" || r.Header.Get("Cookie") != "fromauth=hunter2" {
			t.Error("the target got", r.Header)
		}
		fmt.Fprint(w, `["leave","stay"]`)
	}})
	for _, itemURL := range []string{away + "/${each.item}", "/${each.item}"} {
		s := open(t, home, "login: {url: "+away+"/auth}", "headers: {X-Key: '${login.body.token}'}", "each: {path: '*', url: '"+itemURL+"', concurrency: 1}",
			"http_client_config: {basic_auth: {username: me, password: hunter4}}")
		if _, err := s.poll(); err != nil || s.failedItems != nil {
			t.Error(err, s.failedItems)
		}
	}
}

func TestEveryExchangeIsTracedAndMustBeAllowed(t *testing.T) {
	var g gate
	home := serve(t, routes{"/auth": g.login, "/list": func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Link", "<more?key=hunter2>; rel=next")
		fmt.Fprint(w, `["a"]`)
	}, "/more": http.RedirectHandler("/last", http.StatusFound).ServeHTTP, "/last": reply("[]"), "/a/": reply("12")})
	settings := open(t, home+"/list", "login: {url: /auth}", "pages: {by: link}", "each: {path: '*', url: '/${each.item}/${login.body.token}'}").settings
	through := func(refused string) *target {
		client := fetch.NewClient(settings.HTTPClient, time.Minute, func(u *url.URL) error {
			if strings.HasPrefix(u.Path, refused) {
				return errors.New(secret.RedactURL(u) + " is not allowed")
			}
			return nil
		})
		t.Cleanup(client.Close)
		s := &target{t: t, Source: Through(client, &settings.Module, settings.URL, time.Minute)}
		t.Cleanup(s.Close)
		return s
	}
	through("/auth").fails(pollerr.Status, "login: refused")
	through("/more").fails(pollerr.Status, "page 2: refused")
	through("/last").fails(pollerr.Status, "page 2: redirect refused")
	s := through("/a/")
	if s.gets(`[{"item":"a","reply":?}]`); s.failedItems[0].Message != `item "a": refused: `+home+"/a/xxxxx is not allowed" {
		t.Error(s.failedItems)
	}

	var got []string
	s = through("/none")
	s.Observe(Observer{Exchange: func(x fetch.Exchange) {
		x.Took = 0
		got = append(got, strings.Replace(x.String(), home, "", 1))
	}})
	s.gets(`[{"item":"a","reply":12}]`)
	if want := []string{
		"login: POST /auth: 200 OK, 19 bytes, 0s", "page 1: GET /list: 200 OK, 5 bytes, 0s", "page 2: GET /more?key=xxxxx: 302 Found, 28 bytes, 0s",
		"page 2: GET /last: 200 OK, 2 bytes, 0s", `item "a": GET /a/xxxxx: 200 OK, 2 bytes, 0s`,
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
