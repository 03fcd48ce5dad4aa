package source

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// routes are a service's handlers, by the patterns of http.ServeMux.
type routes map[string]http.HandlerFunc

func (rs routes) handler() http.Handler {
	mux := http.NewServeMux()
	for pattern, handler := range rs {
		mux.Handle(pattern, handler)
	}
	return mux
}

func serve(t *testing.T, rs routes) string {
	s := httptest.NewServer(rs.handler())
	t.Cleanup(s.Close)
	return s.URL
}

func reply(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

// unreachable is a server that nothing may ask.
func unreachable(t *testing.T) string {
	return serve(t, routes{"/": func(_ http.ResponseWriter, r *http.Request) { t.Error("a request went to another origin:", r.URL) }})
}

// A target is a Source, in a directory of its own.
type target struct {
	*Source
	t           *testing.T
	dir         string
	settings    *config.Target
	budget      *fetch.Budget
	failedItems []*pollerr.Error
	warnings    string
}

// open takes a target's keys, one a line.
func open(t *testing.T, url string, keys ...string) *target {
	t.Helper()
	s := &target{t: t, dir: t.TempDir()}
	text := fmt.Sprintf("defaults: {timeout: 30s}\ntargets:\n- name: a\n  url: %q\n  %s", url, strings.Join(keys, "\n  "))
	cfg, err := config.Parse(filepath.Join(s.dir, "f.yml"), []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	s.settings, s.Source = cfg.Targets[0], New(cfg.Targets[0])
	t.Cleanup(s.Close)
	return s
}

func (s *target) write(name, text string) *target {
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return s
}

func (s *target) poll() (string, error) {
	body, err := s.Fetch(s.t.Context(), s.budget)
	defer body.Release()
	if err == nil {
		s.failedItems, s.warnings = body.FailedItems, ""
		for _, w := range body.Warnings {
			s.warnings += w.Reason + ": " + w.Message + "\n"
		}
	}
	return string(body.Bytes()), err
}

// faults stand for the replies that failed. gets takes each for a question mark.
var faults = regexp.MustCompile(`"\\u0000failed: (\\.|[^"])*"`)

func (s *target) gets(want string) {
	s.t.Helper()
	if got, err := s.poll(); faults.ReplaceAllString(got, "?") != want || err != nil {
		s.t.Fatalf("got %.300s, %v\nwant %.300s", got, err, want)
	}
}

// fails also checks for the word that the tests use as their secret.
func (s *target) fails(reason pollerr.Reason, text string) {
	s.t.Helper()
	got, err := s.poll()
	if e, ok := errors.AsType[*pollerr.Error](err); !ok || e.Reason != reason || !strings.Contains(e.Message, text) || strings.Contains(e.Message, "hunter") {
		s.t.Fatalf("got %.100s, %#v; want %s with %q", got, err, reason, text)
	}
}
