//go:build linux

package http1

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The tests in fetch hold this package equal to net/http's Transport. These are of what it does differently.

// A peer is the server's end of each connection, which a test speaks for.
type peer struct {
	*Transport
	t        *testing.T
	listener net.Listener
}

func newPeer(t *testing.T) *peer {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &peer{&Transport{Dial: new(net.Dialer).DialContext, MaxHeaderBytes: 1 << 10}, t, l}
	t.Cleanup(func() { p.Close(); l.Close() })
	return p
}

// get makes a request, which must come on a new connection, and answers it with text.
func (p *peer) get(ctx context.Context, text string) (io.ReadCloser, net.Conn) {
	p.t.Helper()
	accepted := make(chan net.Conn, 1)
	go func() {
		if conn, err := p.listener.Accept(); err == nil {
			_, _ = http.ReadRequest(bufio.NewReader(conn))
			accepted <- conn
			_, _ = io.WriteString(conn, text)
		}
	}()
	req, _ := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+p.listener.Addr().String(), nil)
	resp, err := p.RoundTrip(req)
	if err != nil || len(accepted) == 0 {
		p.t.Fatalf("got %v, with %d new connections", err, len(accepted))
	}
	conn := <-accepted
	p.t.Cleanup(func() { resp.Body.Close(); conn.Close() })
	return resp.Body, conn
}

func (p *peer) gets(text, want string) net.Conn {
	p.t.Helper()
	body, conn := p.get(p.t.Context(), text)
	if got, err := io.ReadAll(body); string(got) != want || err != nil {
		p.t.Fatalf("got %q, %v; want %q", got, err, want)
	}
	return conn
}

func ok(body string) string {
	return fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
}

func TestUnaskedBytesAreNeverTheNextReply(t *testing.T) {
	p := newPeer(t)
	p.gets(ok("1")+ok("stray"), "1")
	conn := p.gets(ok("2"), "2")
	_, _ = io.WriteString(conn, ok("stray"))
	_ = p.idle.last.raw.Read(func(fd uintptr) bool { // until they have arrived
		n, _, _ := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK)
		return n > 0
	})
	p.gets(ok("3"), "3")
}

func TestAFarewellThatCrossesARequestIsNoReply(t *testing.T) {
	p := newPeer(t)
	conn := p.gets(ok("1"), "1")
	go func() {
		_, _ = http.ReadRequest(bufio.NewReader(conn))
		_, _ = io.WriteString(conn, "HTTP/1.1 408 Request Timeout\r\nConnection: close\r\n\r\n")
	}()
	p.gets(ok("2"), "2")
}

func TestAContextThatEndsLaterLeavesTheConnectionOpen(t *testing.T) {
	for _, takes := range []time.Duration{0, 2 * guardDelay} {
		p := newPeer(t)
		ctx, cancel := context.WithCancel(t.Context())
		body, conn := p.get(ctx, ok("1"))
		time.Sleep(takes)
		_, _ = io.ReadAll(body)
		cancel()
		time.Sleep(2 * guardDelay)
		c := p.idle.take(server{"http", conn.LocalAddr().String()})
		if c == nil {
			t.Fatalf("after %s, it was not kept", takes)
		}
		if _, err := io.WriteString(c.socket, "GET"); err != nil {
			t.Errorf("after %s: %v", takes, err)
		}
		c.close()
	}
}

func TestAGuardThatCannotWaitWatchesAtOnce(t *testing.T) {
	abandoned, abandon := WithCancel(t.Context())
	defer abandon()
	brief, cancel := context.WithTimeout(t.Context(), guardDelay/2)
	defer cancel()
	for name, ctx := range map[string]context.Context{"WithCancel": abandoned, "a near deadline": brief} {
		socket, _ := net.Pipe()
		g := startGuard(ctx, socket)
		if len(g.unwatch) == 0 {
			t.Errorf("with %s, the watch has not begun", name)
		}
		g.stop()
	}
}

func TestAConnectionEndsWhenItIsOfNoFurtherUse(t *testing.T) {
	const endless = "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n1"
	for name, end := range map[string]func(p *peer) net.Conn{
		"unused for two sweeps": func(p *peer) net.Conn {
			conn := p.gets(ok("1"), "1")
			if closeUnused(); p.idle.last == nil {
				p.t.Error("one sweep closed it")
			}
			closeUnused()
			return conn
		},
		"the server hung up": func(p *peer) net.Conn {
			conn := p.gets(ok("1"), "1")
			_ = conn.(*net.TCPConn).CloseWrite()
			return conn
		},
		"the server hung up during a later exchange": func(p *peer) net.Conn {
			conn := p.gets(ok("1"), "1")
			c := p.idle.take(p.idle.last.server)
			_ = conn.(*net.TCPConn).CloseWrite()
			p.idle.drop(c) // as the watcher does, once only
			p.idle.put(c)
			if p.idle.take(c.server) != nil {
				p.t.Error("it was kept")
			}
			return conn
		},
		"left unread": func(p *peer) net.Conn {
			body, conn := p.get(p.t.Context(), endless)
			body.Close()
			return conn
		},
		"cancelled": func(p *peer) net.Conn {
			ctx, cancel := context.WithCancel(p.t.Context())
			body, conn := p.get(ctx, endless)
			cancel()
			if _, err := io.ReadAll(body); !errors.Is(err, context.Canceled) {
				p.t.Errorf("got %v", err)
			}
			return conn
		},
	} {
		t.Run(name, func(t *testing.T) {
			conn := end(newPeer(t))
			_ = conn.SetDeadline(time.Now().Add(30 * time.Second))
			if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
				t.Errorf("it is still open: %v", err)
			}
		})
	}
}

func TestWhatIsUnusualDoesNotSuit(t *testing.T) {
	for name, change := range map[string]func(*http.Request){
		"":             func(*http.Request) {},
		"a wide name":  func(r *http.Request) { r.URL.Host = "bücher.test" },
		"a line break": func(r *http.Request) { r.Header.Set("X", "a\r\nb") },
		"Expect":       func(r *http.Request) { r.Header.Set("Expect", "100-continue") },
		"a large body": func(r *http.Request) { r.ContentLength = 1 << 20 },
		"a stream":     func(r *http.Request) { r.ContentLength = 0 },
	} {
		req, _ := http.NewRequest(http.MethodPost, "http://app.test:8080/", strings.NewReader("{}"))
		if change(req); Suits(req) != (name == "") {
			t.Errorf("%q: got %t", name, Suits(req))
		}
	}
}
