package fetch

import (
	"bufio"
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	promconfig "github.com/prometheus/common/config"
	"go.uber.org/goleak"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// patience is used up only by a test that fails.
const patience = 30 * time.Second

// nameServer is where this package's tests look names up. With none, they cannot.
var nameServer atomic.Pointer[string]

func TestMain(m *testing.M) {
	log.SetOutput(io.Discard) // the test servers' complaints
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
		if address := nameServer.Load(); address != nil {
			return new(net.Dialer).DialContext(ctx, "udp", *address)
		}
		return nil, errors.New("this test has no name server")
	}}
	goleak.VerifyTestMain(bothWays{m})
}

// bothWays runs every test with the direct way for plain HTTP, and again with only net/http's Transport.
type bothWays struct{ *testing.M }

func (m bothWays) Run() int {
	if code := m.M.Run(); code != 0 {
		return code
	}
	useLight = false
	return m.M.Run()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A caller is a client and its request.
type caller struct {
	*Client
	*Request
	budget *Budget
	t      *testing.T
}

// call takes its http_client_config as YAML.
func call(t *testing.T, address, settings string) *caller {
	config := new(promconfig.DefaultHTTPClientConfig)
	if settings != "" {
		var err error
		if config, err = promconfig.LoadHTTPConfig(settings); err != nil {
			t.Fatal(err)
		}
	}
	c := &caller{t: t, Client: NewClient(config, patience, nil), Request: &Request{
		URL: must(url.Parse(address)), Method: http.MethodGet, Header: NewHeader[string](nil, false), MaxSize: 1 << 20, Timeout: patience,
	}}
	t.Cleanup(c.Close)
	return c
}

func (c *caller) within(timeout time.Duration) *caller {
	c.Timeout, c.tokenTimeout = timeout, timeout
	c.SetDialTimeout(timeout)
	return c
}

func (c *caller) fetch() (string, error) {
	body, err := c.Fetch(c.t.Context(), c.Request, c.budget)
	defer body.Release()
	return string(body.Bytes()), err
}

func (c *caller) gets(want string) {
	c.t.Helper()
	if got, err := c.fetch(); got != want || err != nil {
		c.t.Fatalf("got %.100q, %v; want %.100q", got, err, want)
	}
}

// fails also checks for the word that the tests use as their secret.
func (c *caller) fails(reason pollerr.Reason, stage pollerr.Stage, text string) {
	c.t.Helper()
	_, err := c.fetch()
	e, ok := errors.AsType[*pollerr.Error](err)
	if !ok || e.Reason != reason || e.Stage != stage || !strings.Contains(e.Message, text) || strings.Contains(e.Message, "hunter") {
		c.t.Fatalf("got %#v; want %s at %q with %q", err, reason, stage, text)
	}
}

// timesOut tries again if a busy machine ran out of time before the stage.
func (c *caller) timesOut(stage pollerr.Stage) {
	c.t.Helper()
	for timeout := 100 * time.Millisecond; ; timeout *= 2 {
		c.Client = NewClient(c.config, timeout, nil)
		c.t.Cleanup(c.Close)
		_, err := c.within(timeout).fetch()
		e, ok := errors.AsType[*pollerr.Error](err)
		switch {
		case !ok || e.Reason != pollerr.Timeout || e.Stage > stage || timeout > patience:
			c.t.Fatalf("got %v; want a timeout at %q", err, stage)
		case e.Stage == stage:
			return
		}
	}
}

func serve(t *testing.T, handler http.HandlerFunc) *httptest.Server {
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return s
}

func reply(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

// listen returns the address of a server that speaks for itself.
func listen(t *testing.T, speak func(*net.TCPConn)) string {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	var running sync.WaitGroup
	running.Go(func() {
		for {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			running.Go(func() {
				defer conn.Close()
				defer context.AfterFunc(t.Context(), func() { conn.Close() })()
				speak(conn.(*net.TCPConn))
			})
		}
	})
	t.Cleanup(func() { l.Close(); running.Wait() })
	return l.Addr().String()
}

// answer reads a request, sends text, and then does the rest.
func answer(text string, rest ...func(*net.TCPConn)) func(*net.TCPConn) {
	return func(conn *net.TCPConn) {
		if r, err := http.ReadRequest(bufio.NewReader(conn)); err == nil {
			_, _ = io.Copy(io.Discard, r.Body)
		}
		_, _ = io.WriteString(conn, text)
		for _, step := range rest {
			step(conn)
		}
	}
}

func hang(conn *net.TCPConn)  { _, _ = io.Copy(io.Discard, conn) }
func reset(conn *net.TCPConn) { _ = conn.SetLinger(0) }

func await(t *testing.T, what string, done <-chan struct{}) {
	t.Helper()
	select {
	case <-done:
	case <-time.After(patience):
		t.Fatal("gave up waiting for", what)
	}
}

func write(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
