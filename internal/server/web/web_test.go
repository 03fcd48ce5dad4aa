package web

import (
	"bufio"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestRoutes(t *testing.T) {
	says := func(text string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) })
	}
	plain := Routes{Metrics: says("metrics"), Probe: says("probe"), Status: says("status")}
	full, failing := plain, plain
	full.Reload, full.Profiling = func() error { return nil }, true
	failing.Reload = func() error { return errors.New("f:3: a mistake") }
	for _, c := range []struct {
		routes        Routes
		request, site string
		status        int
		text          string
	}{
		{plain, "GET /metrics", "", 200, "metrics"},
		{plain, "GET /probe", "", 200, "probe"},
		{plain, "GET /", "", 200, "status"},
		{plain, "GET /api/v1/events", "", 200, "status"},
		{plain, "GET /-/healthy", "", 200, "Healthy"},
		{plain, "HEAD /-/ready", "", 200, ""},
		{plain, "GET /other", "", 404, ""},
		{plain, "GET /debug/pprof/", "", 404, ""},
		{plain, "POST /-/reload", "", 403, "--web.enable-lifecycle"},
		{full, "GET /debug/pprof/goroutine?debug=1", "", 200, "goroutine profile"},
		{full, "GET /debug/pprof/cmdline", "", 404, ""},
		{full, "POST /-/reload", "", 200, "Reloaded"},
		{full, "POST /-/reload", "cross-site", 403, ""},
		{full, "GET /-/reload", "", 405, ""},
		{failing, "POST /-/reload", "", 500, "f:3: a mistake"},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		w, r := httptest.NewRecorder(), httptest.NewRequest(method, path, nil)
		r.Header.Set("Sec-Fetch-Site", c.site)
		if c.routes.Handler().ServeHTTP(w, r); w.Code != c.status || !strings.Contains(w.Body.String(), c.text) {
			t.Errorf("%s gives %d %.100q, want %d %q", c.request, w.Code, w.Body, c.status, c.text)
		}
	}
}

func TestListenOpensAllOrNone(t *testing.T) {
	t.Parallel()
	taken, err := Listen([]string{"127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer Close(taken)
	if got, err := Listen([]string{"127.0.0.1:0", taken[0].Addr().String()}); got != nil || !strings.Contains(err.Error(), "--web.listen-address") {
		t.Error(got, err)
	}
}

// pipes is a listener whose connections go by a synctest bubble's clock.
type pipes struct {
	conns chan net.Conn
	once  sync.Once
}

func (p *pipes) Addr() net.Addr { return &net.TCPAddr{} }
func (p *pipes) Close() error   { p.once.Do(func() { close(p.conns) }); return nil }

func (p *pipes) Accept() (net.Conn, error) {
	if conn, open := <-p.conns; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

// connect serves one client, which has sent request and nothing more.
func connect(t *testing.T, request string, handler http.HandlerFunc) (client net.Conn, stop func()) {
	listener := &pipes{conns: make(chan net.Conn)}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := Serve(ctx, []net.Listener{listener}, handler, "", slog.New(slog.DiscardHandler)); err != nil {
			t.Error(err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	client, server := net.Pipe()
	listener.conns <- server
	if _, err := io.WriteString(client, request); err != nil {
		t.Fatal(err)
	}
	return client, stop
}

const get = "GET / HTTP/1.1\r\nHost: h\r\n\r\n"

func TestASilentClientIsDropped(t *testing.T) {
	for request, want := range map[string]time.Duration{
		"GET / HT": 10 * time.Second,
		"POST / HTTP/1.1\r\nHost: h\r\nContent-Length: 9\r\n\r\n": 2 * time.Minute,
		get: 5 * time.Minute,
	} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			client, _ := connect(t, request, func(http.ResponseWriter, *http.Request) {})
			if _, _ = io.Copy(io.Discard, client); time.Since(start).Truncate(time.Second) != want {
				t.Errorf("%q was kept for %s, want %s", request, time.Since(start), want)
			}
		})
	}
}

func TestAStuckScraperIsDropped(t *testing.T) {
	for _, stopping := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			start, failed := time.Now(), make(chan error)
			client, stop := connect(t, get, func(w http.ResponseWriter, _ *http.Request) {
				_, err := w.Write(make([]byte, 1<<20))
				failed <- err
			})
			if _, err := bufio.NewReader(client).ReadString('\n'); err != nil {
				t.Fatal(err)
			}
			want := 2 * time.Minute
			if stopping {
				stop()
				want = 300 * time.Millisecond
			}
			if err := <-failed; err == nil || time.Since(start) != want {
				t.Errorf("after %s: %v; want an error after %s", time.Since(start), err, want)
			}
		})
	}
}
