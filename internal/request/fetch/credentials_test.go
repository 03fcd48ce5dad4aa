package fetch

import (
	"bufio"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/auth"
)

func echo(header string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { reply(r.Header.Get(header))(w, r) }
}

// A setting that a later prometheus/common adds would be accepted, and ignored.
func TestTransportKnowsEverySetting(t *testing.T) {
	var got []string
	for f := range reflect.TypeFor[promconfig.HTTPClientConfig]().Fields() {
		got = append(got, f.Name)
	}
	want := strings.Fields("BasicAuth Authorization OAuth2 BearerToken BearerTokenFile TLSConfig FollowRedirects EnableHTTP2 ProxyConfig HTTPHeaders")
	if !slices.Equal(got, want) {
		t.Errorf("HTTPClientConfig now has %v; bring transport.go up to date", got)
	}
}

func TestSecretFilesMayComeLateAndRotate(t *testing.T) {
	basic := func(s string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte("me:"+s)) }
	for _, c := range []struct {
		settings, header string
		want             func(string) string
	}{
		{"authorization: {type: Token, credentials_file: %q}", "Authorization", func(s string) string { return "Token " + s }},
		{"bearer_token_file: %q", "Authorization", func(s string) string { return "Bearer " + s }},
		{"basic_auth: {username: me, password_file: %q}", "Authorization", basic},
		{"http_headers: {X-Key: {files: [%q]}}", "X-Key", strings.Clone},
	} {
		dir := t.TempDir()
		caller := call(t, serve(t, echo(c.header)).URL, fmt.Sprintf(c.settings, dir+"/secret"))
		caller.fails(pollerr.Connect, pollerr.Preparing, "no such file")
		for _, secret := range []string{"first", "second"} {
			write(t, dir, "secret", secret+"\n")
			caller.gets(c.want(secret))
		}
	}
}

// tokenServer gives tokens that never expire, named for the secret and their number.
func tokenServer(t *testing.T, issued *atomic.Int32) *httptest.Server {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, secret, _ := r.BasicAuth()
		if !strings.HasPrefix(secret, "good") {
			http.Error(w, "no client has the secret "+secret+r.FormValue("client_secret"), http.StatusUnauthorized)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":"%s-%d","token_type":"bearer"}`, secret, issued.Add(1))
	})
}

func TestOAuth2(t *testing.T) {
	var issued atomic.Int32
	var refusing atomic.Bool
	target := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if refusing.Load() {
			w.WriteHeader(http.StatusUnauthorized)
		}
		echo("Authorization")(w, r)
	})
	dir := t.TempDir()
	file := write(t, dir, "secret", "hunter2")
	c := call(t, target.URL, fmt.Sprintf("oauth2: {client_id: me, client_secret_file: %q, token_url: %q}", file, tokenServer(t, &issued).URL))
	c.fails(pollerr.Connect, pollerr.Preparing, "token server answered with HTTP status 401")
	write(t, dir, "secret", "good")
	c.gets("Bearer good-1")
	c.gets("Bearer good-1")
	write(t, dir, "secret", "good2")
	c.gets("Bearer good2-2")

	// A revoked token is replaced once, not at every poll.
	refusing.Store(true)
	for range 5 {
		c.fails(pollerr.Status, pollerr.Reading, "401")
	}
	refusing.Store(false)
	c.gets("Bearer good2-3")
}

func TestOAuth2RecoversFromATokenServerThatHung(t *testing.T) {
	var hanging atomic.Bool
	hanging.Store(true)
	good := tokenServer(t, new(atomic.Int32)).Config.Handler
	tokens := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if _ = r.ParseForm(); hanging.Load() {
			<-r.Context().Done()
			return
		}
		good.ServeHTTP(w, r)
	})
	c := call(t, serve(t, reply("1")).URL, fmt.Sprintf("oauth2: {client_id: me, client_secret: good, token_url: %q}", tokens.URL))
	c.timesOut(pollerr.Preparing)
	hanging.Store(false)
	c.Timeout = patience
	for range 100 { // the request that hung has its own time to run out
		if got, _ := c.fetch(); got == "1" {
			return
		}
	}
	t.Error("it never recovered")
}

func TestOAuth2KeepsATokenThatCameAfterItsPoll(t *testing.T) {
	var issued atomic.Int32
	good, late := tokenServer(t, &issued).Config.Handler, make(chan struct{})
	tokens := serve(t, func(w http.ResponseWriter, r *http.Request) { <-late; good.ServeHTTP(w, r) })
	c := call(t, serve(t, echo("Authorization")).URL, fmt.Sprintf("oauth2: {client_id: me, client_secret: good, token_url: %q}", tokens.URL))
	c.Timeout = 10 * time.Millisecond
	for range 3 {
		c.fails(pollerr.Timeout, pollerr.Preparing, "waiting for the OAuth2 token")
	}
	close(late)
	c.Timeout = patience
	c.gets("Bearer good-1")
}

func TestOAuth2WithASignedAssertion(t *testing.T) {
	key := must(rsa.GenerateKey(rand.Reader, 2048))
	file := write(t, t.TempDir(), "key", string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
	tokens := serve(t, func(w http.ResponseWriter, r *http.Request) {
		claims := new(jwt.RegisteredClaims)
		token := must(jwt.ParseWithClaims(r.FormValue("assertion"), claims, func(*jwt.Token) (any, error) { return key.Public(), nil }))
		fmt.Fprintf(w, `{"access_token":"%s-%s-%s"}`, token.Method.Alg(), claims.Issuer, r.FormValue("a"))
	})
	settings := fmt.Sprintf("oauth2: {grant_type: %q, client_id: me, client_certificate_key_file: %q, token_url: %q, endpoint_params: {a: b}", auth.JWTGrant, file, tokens.URL)
	target := serve(t, echo("Authorization")).URL
	call(t, target, settings+"}").gets("Bearer RS256-me-b")
	call(t, target, settings+", signature_algorithm: RS512, iss: us}").gets("Bearer RS512-us-b")
}

func TestOAuth2KeepsItsSecretFromARedirect(t *testing.T) {
	elsewhere := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") })
	tokens := serve(t, http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP)
	settings := fmt.Sprintf("oauth2: {client_id: me, client_secret: hunter2, token_url: '%s?key=hunter3'}", tokens.URL)
	call(t, elsewhere.URL, settings).fails(pollerr.Connect, pollerr.Preparing, "put it in token_url")

	proxy := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if "http://"+r.Host != tokens.URL {
			t.Error("the redirect was followed through the proxy")
		}
		tokens.Config.Handler.ServeHTTP(w, r)
	})
	settings = fmt.Sprintf("oauth2: {client_id: me, client_secret: hunter2, token_url: %q, proxy_url: %q}", tokens.URL, proxy.URL)
	call(t, elsewhere.URL, settings).fails(pollerr.Connect, pollerr.Preparing, "put it in token_url")
}

// Targets share the settings of their module, and a reload compares them.
func TestClientsLeaveTheirSettingsAlone(t *testing.T) {
	tokens, target := tokenServer(t, new(atomic.Int32)), serve(t, reply("1"))
	settings := fmt.Sprintf("{proxy_url: %[2]q, oauth2: {client_id: me, client_secret: good, token_url: %[1]q, proxy_url: %[1]q}}", tokens.URL, target.URL)
	shared := must(promconfig.LoadHTTPConfig(settings))
	var running sync.WaitGroup
	for range 4 {
		c := call(t, target.URL, "")
		c.config = shared
		running.Go(func() {
			if _, err := c.fetch(); err != nil {
				t.Error(err)
			}
		})
	}
	running.Wait()
	if !reflect.DeepEqual(shared, must(promconfig.LoadHTTPConfig(settings))) {
		t.Error("the settings were changed")
	}
}

func TestProxies(t *testing.T) {
	target := httptest.NewTLSServer(echo("Proxy-Authorization"))
	defer target.Close()
	proxy := serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Proxy-Authorization") != "Basic bWU6aHVudGVyMg==":
			w.WriteHeader(http.StatusProxyAuthRequired)
		case r.Method != http.MethodConnect:
			reply("by proxy: "+r.RequestURI)(w, r)
		default:
			near, _, _ := http.NewResponseController(w).Hijack()
			far := must(net.Dial("tcp", target.Listener.Addr().String()))
			_, _ = io.WriteString(near, ok+"\r\n")
			go func() { _, _ = io.Copy(far, near); far.Close() }()
			_, _ = io.Copy(near, far)
			near.Close()
		}
	})
	through := func(password string) string {
		return fmt.Sprintf("{proxy_url: 'http://me:%s@%s', tls_config: {insecure_skip_verify: true}}", password, proxy.Listener.Addr())
	}
	plain := serve(t, reply("direct")).URL + "/a"
	call(t, plain, through("hunter2")).gets("by proxy: " + plain)
	call(t, target.URL, through("hunter2")).gets("")
	call(t, target.URL, through("wrong")).fails(pollerr.Connect, pollerr.Connecting, "Proxy Authentication Required")
	call(t, target.URL, fmt.Sprintf("{proxy_url: %q, proxy_connect_header: {Proxy-Authorization: [Basic bWU6aHVudGVyMg==]}, tls_config: {insecure_skip_verify: true}}", proxy.URL)).gets("")
	proxy.Close()
	call(t, plain, through("hunter2")).fails(pollerr.Connect, pollerr.Connecting, "proxyconnect")
}

func TestRedirectsTakeSecretsOnlyToTheSameOrigin(t *testing.T) {
	dump := func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, "arrived ", r.Host, r.Header) }
	redirect := func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusTemporaryRedirect)
		} else {
			dump(w, r)
		}
	}
	home, away := serve(t, redirect), serve(t, redirect)
	via := func(s *httptest.Server, to string) string { return s.URL + "/?to=" + url.QueryEscape(to) }
	oauth2 := fmt.Sprintf("oauth2: {client_id: me, client_secret: good, token_url: %q}", tokenServer(t, new(atomic.Int32)).URL)
	for _, auth := range []string{"bearer_token: hunter2", "basic_auth: {username: me, password: hunter2}", oauth2} {
		for to, kept := range map[string]bool{home.URL: true, away.URL: false, via(away, home.URL): false} {
			c := call(t, via(home, to)+"&key=hunter2", auth+"\nhttp_headers: {X-Theirs: {secrets: [hunter2]}}")
			c.Header.Set("X-Ours", "hunter2")
			got := must(c.fetch())
			for _, header := range []string{"Authorization", "X-Theirs", "X-Ours", "hunter2"} {
				if strings.Contains(got, header) != kept || !strings.HasPrefix(got, "arrived") || strings.Contains(got, "Referer") {
					t.Errorf("%s, redirected to %s: %s", auth, to, got)
				}
			}
		}
	}
	c := call(t, strings.Replace(via(home, away.URL), "//", "//me:hunter2@", 1), "")
	if got := must(c.fetch()); strings.Contains(got, "Authorization") {
		t.Error(got)
	}
	c.Method, c.Body = http.MethodPost, "hunter2"
	c.fails(pollerr.Status, pollerr.Reading, "body to go to another host")
	call(t, via(home, home.URL), "follow_redirects: false").fails(pollerr.Status, pollerr.Reading, "307")
}

func TestAPeerThatEchoesRevealsNoSecret(t *testing.T) {
	file := write(t, t.TempDir(), "token", "hunter2")
	for _, template := range []string{
		"ECHO\r\n\r\n", "HTTP/1.1 ECHO\r\n\r\n", "HTTP/1.1 500 ECHO\r\n\r\nECHO", ok + "ECHO\r\n\r\n",
		ok + "Content-Length: ECHO\r\n\r\n", ok + "Content-Length: 1\r\nContent-Length: ECHO\r\n\r\n",
		ok + "Transfer-Encoding: ECHO\r\n\r\n", ok + "Transfer-Encoding: chunked\r\n\r\nECHO\r\n",
		"HTTP/1.1 302 Go\r\nLocation: %zzECHO\r\n\r\n", "HTTP/1.1 302 Go\r\nLocation: ftp://127.0.0.1/?ECHO\r\n\r\n",
	} {
		address := listen(t, func(conn *net.TCPConn) {
			r := must(http.ReadRequest(bufio.NewReader(conn)))
			_, _ = io.WriteString(conn, strings.ReplaceAll(template, "ECHO", r.Header.Get("Authorization")+r.URL.RawQuery))
		})
		_, err := call(t, "http://"+address+"/?key=hunter3", fmt.Sprintf("bearer_token_file: %q", file)).fetch()
		if err == nil || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%q gives %v", template, err)
		}
	}
}

func TestRedact(t *testing.T) {
	for from, want := range map[string]string{
		"http://me:pw@h:1/a%2Fb?k=v&token&e=#f": "http://h:1/a%2Fb?k=xxxxx&xxxxx&xxxxx",
		"https://token@h/?c2VjcmV0==":           "https://h/?xxxxx",
	} {
		if got := secret.RedactURL(must(url.Parse(from))); got != want {
			t.Errorf("%s gives %s, want %s", from, got, want)
		}
	}
}
