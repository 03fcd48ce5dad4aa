package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A console runs commands on one target of a service with a login, two pages and two items.
type console struct {
	t              *testing.T
	url, dir, file string
}

func newConsole(t *testing.T) *console {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch page := r.FormValue("page"); r.URL.Path {
		case "/auth":
			fmt.Fprint(w, "hunter2")
		case "/list":
			fmt.Fprintf(w, "{\r\n \"page\": %s, \"page_count\": 2,\n \"items\": [\"\xFC %[1]s\"]\n}", page)
		case "/ü 1":
			fmt.Fprint(w, 7)
		case "/polite":
			fmt.Fprintf(w, `{"ok":false,"error":"%s is over its quota"}`, r.Header.Get("X-Token"))
		default:
			w.WriteHeader(http.StatusBadRequest)
			fmt.Fprintf(w, `{"error":"%s has no rights"}`, r.Header.Get("X-Token"))
		}
	}))
	t.Cleanup(service.Close)
	dir := t.TempDir()
	return &console{t, service.URL, dir, filepath.Join(dir, "sidecar.yml")}
}

func (c *console) target(path, keys string) {
	text := fmt.Sprintf("targets: [{name: a, url: %q, timeout: 1m, charset: latin1, login: {url: /auth}, headers: {X-Token: '${login.body}'}, %s}]", c.url+path, keys)
	if err := os.WriteFile(c.file, []byte(text), 0o600); err != nil {
		c.t.Fatal(err)
	}
}

// prints matches patterns against all that a command printed.
func (c *console) prints(succeeds bool, command string, patterns ...string) {
	c.t.Helper()
	var out strings.Builder
	err := run(c.t.Context(), strings.Fields(strings.NewReplacer("FILE", c.file, "DIR", c.dir).Replace(command)), &out, &out)
	fmt.Fprintln(&out, err)
	for _, pattern := range patterns {
		if (err == nil) != succeeds || !regexp.MustCompile("(?m)"+pattern).MatchString(out.String()) || strings.Contains(out.String(), "hunter") {
			c.t.Errorf("%s: want success %t, no secret and %s in:\n%s", command, succeeds, pattern, &out)
		}
	}
}

const consolePages = "pages: {items: items, by: page, param: page, total: page_count}"

func TestProbeShowsEachExchangeAndSavesTheWhole(t *testing.T) {
	c := newConsole(t)
	c.target("/list?page=1", consolePages+", metrics: [{name: item, path: items.*, value: 1, labels_from: {name: '@'}}]")
	c.prints(true, "probe FILE --verbose --save=DIR/saved", `^a: login: POST \S+/auth: 200 OK, 7 bytes, [\d.]+.?s$`, `^a: page 2: GET \S+/list\?page=`, `name="ü 2"`)
	c.prints(true, "probe FILE --input=DIR/saved", `\A# HELP`, `name="ü 2"`)
	if saved, _ := os.ReadFile(c.dir + "/saved"); string(saved) != "\uFEFF"+`{"page": 1, "page_count": 2,"items": ["ü 1","ü 2"]}`+"\n" {
		t.Errorf("saved %q", saved)
	}
	c.prints(false, "probe FILE --save=DIR/absent/saved", "cannot save the document")
}

func TestProbeNamesAnItemThatFails(t *testing.T) {
	c := newConsole(t)
	c.target("/list", consolePages+", each: {path: items.*, url: '/${each.item}'}, metrics: [{name: n, path: $.*.reply, labels_from: {item: item}, optional: true}]")
	c.prints(true, "probe FILE", `^a: no reply \(status\): item "ü 2": HTTP status 400`, `^a: the service says: xxxxx has no rights$`, `^n\{item="ü 1",target="a"\} 7$`)
	c.prints(false, "probe FILE --strict", "no reply")
}

func TestProbeAndSuggestSayWhatIsAmiss(t *testing.T) {
	c := newConsole(t)
	c.target("/list?page=1", "labels: {job: a}")
	c.prints(true, "probe --config.file=FILE --save=DIR/saved", "sidecar.yml:1: warning: .*job", "^a: hint: the document looks paged .*"+regexp.QuoteMeta(consolePages))
	c.prints(true, "probe FILE --input=DIR/saved", "looks paged")
	c.prints(true, "suggest --polls=1 --config.file=FILE", "# The document looks paged")
	c.prints(true, "suggest DIR/saved", "# The document looks paged")
	c.target("/list?page=1", "pages: {items: items, by: url, from: nxet}")
	c.prints(true, "probe FILE", "only one page was read, but page_count is 2")
	c.target("/other", "metrics: []")
	c.prints(false, "probe FILE", `poll failed \(status\).*400`, "^a: the service says: xxxxx has no rights$")
	c.prints(false, "suggest --config.file=FILE", "^the service says: xxxxx has no rights$")
	c.target("/polite", "require: ok")
	c.prints(false, "probe FILE --save=DIR/saved", "^a: the service says: xxxxx is over its quota$")
	if err := os.WriteFile(c.dir+"/key", []byte("hunter2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, keys := range []string{"body: '${file:key}'", "http_client_config: {bearer_token_file: key}"} {
		c.target("/polite", "require: ok, "+keys)
		c.prints(false, "probe FILE --input=DIR/saved", "^a: the service says: xxxxx is over its quota$")
	}
	c.prints(false, "probe", "as in sidecar probe sidecar.yml")
	c.prints(false, "probe FILE --config.file=FILE", "named twice")
	c.prints(false, "probe "+c.url, "use sidecar suggest")
}
