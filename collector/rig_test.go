package collector_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sidecar/sidecar/collector"
	"github.com/sidecar/sidecar/config"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rigDefaults has a timeout that no busy machine reaches, and that only a failing test waits for.
const rigDefaults = "defaults: {interval: 10ms, timeout: 60s}\n"

// A rig is a running collector.
type rig struct {
	*collector.Collector
	t    *testing.T
	stop func()

	mu  sync.Mutex
	log bytes.Buffer
}

func startRig(t *testing.T, yaml string, opts collector.Options) *rig {
	t.Helper()
	r := &rig{t: t}
	cfg, err := config.Parse("test.yml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	opts.Logger = slog.New(slog.NewTextHandler(r, nil))
	if r.Collector, err = collector.New(cfg, opts); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := r.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	r.stop = func() { cancel(); running.Wait() }
	t.Cleanup(r.stop)
	return r
}

func (r *rig) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(p)
}

func (r *rig) logged(text string, times int) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := strings.Count(r.log.String(), text); n != times {
		r.t.Errorf("%q is logged %d times, want %d:\n%s", text, n, times, &r.log)
	}
}

func (r *rig) tryReload(yaml string) error {
	return r.Reload(func() (*config.Config, error) { return config.Parse("test.yml", []byte(yaml)) })
}

func (r *rig) reload(yaml string) {
	r.t.Helper()
	if err := r.tryReload(yaml); err != nil {
		r.t.Fatal(err)
	}
}

// A scraped is the text of /metrics.
type scraped string

func (r *rig) scrape() scraped {
	w := httptest.NewRecorder()
	r.MetricsHandler().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	return scraped(w.Body.String())
}

// values returns those of the series that match: a name, then any of its labels, as in "up target=a".
func (s scraped) values(selector string) (values []float64) {
	words := strings.Fields(selector)
lines:
	for line := range strings.Lines(string(s)) {
		if rest, ok := strings.CutPrefix(line, words[0]); !ok || rest[0] != '{' && rest[0] != ' ' {
			continue
		}
		for _, label := range words[1:] {
			if name, value, _ := strings.Cut(label, "="); !strings.Contains(line, name+`="`+value+`"`) {
				continue lines
			}
		}
		value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
		values = append(values, value)
	}
	return values
}

// sum is -1 if no series matches.
func (s scraped) sum(selector string) (sum float64) {
	values := s.values(selector)
	if values == nil {
		return -1
	}
	for _, v := range values {
		sum += v
	}
	return sum
}

func waitUntil(t *testing.T, done func() bool, otherwise func() string) {
	t.Helper()
	deadline := time.Now().Add(40 * time.Second)
	for tick := time.Tick(10 * time.Millisecond); !done(); <-tick {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting:", otherwise())
		}
	}
}

func (r *rig) awaitThat(selector string, ok func(sum float64) bool) (s scraped) {
	r.t.Helper()
	waitUntil(r.t, func() bool { s = r.scrape(); return ok(s.sum(selector)) },
		func() string { return fmt.Sprintf("%s is %v in\n%.5000s", selector, s.sum(selector), s) })
	return s
}

func (r *rig) await(selector string, want float64) scraped {
	r.t.Helper()
	return r.awaitThat(selector, func(sum float64) bool { return sum == want })
}

func (r *rig) awaitMore(selector string, more float64) scraped {
	r.t.Helper()
	goal := max(0, r.scrape().sum(selector)) + more
	return r.awaitThat(selector, func(sum float64) bool { return sum >= goal })
}

func (r *rig) has(selector string, want float64) {
	r.t.Helper()
	if s := r.scrape(); s.sum(selector) != want {
		r.t.Fatalf("%s is %v, want %v in\n%.5000s", selector, s.sum(selector), want, s)
	}
}

// A stub is a target whose behaviour a test changes as it goes.
type stub struct {
	*httptest.Server
	handler atomic.Pointer[http.HandlerFunc]
}

func startStub(t *testing.T, doc string) *stub {
	s := new(stub)
	s.says(doc)
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*s.handler.Load())(w, r) }))
	t.Cleanup(s.Close)
	return s
}

func (s *stub) does(handler http.HandlerFunc) { s.handler.Store(&handler) }

func (s *stub) says(doc string) {
	s.does(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, doc) })
}

func (s *stub) hangs() { s.does(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }) }

// target is an item of the configuration's targets.
func (s *stub) target(name, settings string) string {
	return fmt.Sprintf("- {name: %s, url: '%s/%[1]s', %[3]s}\n", name, s.URL, settings)
}

func (s *stub) targets(prefix string, n int, settings string) (yaml string) {
	for i := range n {
		yaml += s.target(fmt.Sprint(prefix, i), settings)
	}
	return yaml
}
