package fetch

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

func refuse(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { w.WriteHeader(status); reply(body)(w, r) }
}

func (c *caller) failure() *pollerr.Error {
	c.t.Helper()
	_, err := c.fetch()
	if err == nil {
		c.t.Fatal("no error")
	}
	return pollerr.From(err, pollerr.Read, pollerr.Reading)
}

func TestEachStatusHasItsAdvice(t *testing.T) {
	for status, want := range map[int]string{
		400: "sidecar probe shows", 401: "credentials", 404: "path", 405: "does not take GET; set method, and body", 415: "Content-Type",
		429: "raise interval", 500: "has failed", 503: "valid_status_codes", 304: "follow_redirects",
	} {
		e := call(t, serve(t, refuse(status, `{"error":"private"}`)).URL, "").failure()
		if !strings.Contains(e.Message, want) || strings.Contains(e.Message, "valid_status_codes") != (status == 503) || e.Code != status || e.Words != "" {
			t.Errorf("%d gives %#v", status, e)
		}
	}
}

func TestADenialAfterARedirectSaysThatTheCredentialsStayedBehind(t *testing.T) {
	away := serve(t, refuse(http.StatusUnauthorized, ""))
	home := serve(t, http.RedirectHandler(away.URL+"/a?key=hunter2", http.StatusFound).ServeHTTP)
	call(t, home.URL, "bearer_token: hunter2").fails(pollerr.Status, pollerr.Reading, "another origin, "+away.URL+"/a?key=xxxxx, which is not sent the credentials")
}

func TestTheServicesOwnWords(t *testing.T) {
	for body, want := range map[string]string{
		`{"error":"user name is empty","code":3,"message":"user name is empty"}`: "user name is empty",
		`{"error":"bad_request","reason":"page_out_of_range"}`:                   "bad_request: page_out_of_range",
		`{"error":{"root_cause":[],"type":"x","reason":"no such index"}}`:        "no such index",
		`{"errors":[{"message":"first"},{"message":"second"}]}`:                  "first",
		`{"Message":"two\nlines \u001b[2J\u202e"}`:                               "two lines [2J",
		`{"data":"private"}`:     "",
		`{"error":"cut sho`:      "",
		"<html>Bad</html>":       "",
		"missing parameter q\n":  "missing parameter q",
		strings.Repeat("a", 999): strings.Repeat("a", 300) + "…",
	} {
		c := call(t, serve(t, refuse(http.StatusBadRequest, body)).URL, "")
		c.Explain = true
		if e := c.failure(); e.Words != want || want != "" && strings.Contains(e.Error(), want) {
			t.Errorf("%.80s gives %#v", body, e)
		}
	}
}

func TestTheServicesWordsHoldNoKnownSecret(t *testing.T) {
	file := write(t, t.TempDir(), "secret", "hunter2")
	parrot := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		_, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, "got ", password, " ", token, " ", r.Header.Get("X-Key"), " ", r.URL, " ", r.URL.Query(), " ", strings.Trim(string(must(io.ReadAll(r.Body))), "{}"))
	})
	for _, settings := range []string{
		"basic_auth: {username: me, password_file: %q}", "bearer_token_file: %q", "http_headers: {X-Key: {files: [%q]}}",
		"oauth2: {client_id: me, client_secret_file: %q, token_url: " + parrot.URL + "}",
	} {
		c := call(t, parrot.URL+"/hun?key=hunter%203", fmt.Sprintf(settings, file))
		c.Explain, c.Body = true, `{"password":"hunter\"4"}`
		c.Request.Secrets = func(l *secret.List) { l.Known = append(l.Known, "hun"); l.AddRequest(c.URL, c.Header, c.Body) }
		if e := c.failure(); !strings.HasPrefix(e.Words, "got") || strings.Contains(e.Words, "hun") || strings.Contains(e.Words, "bWU6") {
			t.Errorf("%s: %#v", settings, e)
		}
	}
}
