//go:build soak

package soak

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

func says(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) }
}

// raw takes over the connection, and closes it after speak.
func raw(speak func(*net.TCPConn)) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			defer conn.Close()
			speak(conn.(*net.TCPConn))
		}
	}
}

// repeats sends text until the sidecar hangs up.
func repeats(head, text string, pause time.Duration) http.HandlerFunc {
	return raw(func(conn *net.TCPConn) {
		for _, err := io.WriteString(conn, head); err == nil; _, err = io.WriteString(conn, text) {
			time.Sleep(pause)
		}
	})
}

func faults() map[string]http.HandlerFunc {
	const ok = "HTTP/1.1 200 OK\r\n"
	var bomb bytes.Buffer
	z := gzip.NewWriter(&bomb)
	_, _ = z.Write(make([]byte, 20<<20))
	_ = z.Close()
	return map[string]http.HandlerFunc{
		"hang":     func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
		"trickle":  repeats(ok+"\r\n", " ", 100*time.Millisecond),
		"endless":  repeats(ok+"\r\n", strings.Repeat(" ", 64<<10), 0),
		"headers":  repeats(ok, strings.Repeat("A: b\r\n", 1000), 0),
		"upgrade":  repeats("HTTP/1.1 101 Go\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n", " ", time.Second),
		"reset":    raw(func(conn *net.TCPConn) { _ = conn.SetLinger(0) }),
		"cut":      raw(func(conn *net.TCPConn) { _, _ = io.WriteString(conn, ok+"Content-Length: 9\r\n\r\n{") }),
		"redirect": http.RedirectHandler("/loop", http.StatusFound).ServeHTTP,
		"status":   http.NotFound,
		"html":     says("<html>"),
		"bomb":     says(bomb.String()),
		"deep":     says(strings.Repeat("[", 1001)),
	}
}

// A script is what one target answers. It goes by requests, not by the clock, so
// the events that it causes are known exactly.
type script struct {
	fault  http.HandlerFunc
	ending *atomic.Bool

	mu           sync.Mutex
	rounds, step int
}

// A round has two rises through 90 that hover there, one of them on both sides
// of an outage, and takes the counter over one threshold.
var loads = []int{50, 95, 89, 91, 80, 60, 95, outage, outage, outage, 80, 95, 60, 50, 50, 50}

const outage = -1

var eventsPerRound = map[string]int{"load high": 2, "load error": 1, "errors threshold": 1, "errors error": 1}

func (s *script) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	load, errors := loads[s.step], 100*s.rounds
	if s.step > 0 || !s.ending.Load() {
		if s.step = (s.step + 1) % len(loads); s.step == 0 {
			s.rounds++
		}
	}
	s.mu.Unlock()
	if load == outage {
		s.fault(w, r)
		return
	}
	if load == 89 {
		w.Header().Set("Connection", "close")
	}
	fmt.Fprintf(w, `{"load":%d,"errors":%d}`, load, errors)
}

// finished returns how many rounds were played, once no more will be.
func (s *script) finished() (rounds int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.rounds, s.step == 0 && s.ending.Load()
}

// churn has new keys in every reply, one of them over its threshold.
func churn() http.HandlerFunc {
	var replies atomic.Int64
	return func(w http.ResponseWriter, _ *http.Request) {
		n := replies.Add(1)
		fmt.Fprintf(w, `{"%d":100`, n)
		for i := range 200 {
			fmt.Fprintf(w, `,"%d-%d":1`, n, i)
		}
		fmt.Fprint(w, "}")
	}
}
