package fetch

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

// A session is a transport whose connections can all be ended at once.
type session struct {
	dialTimeout *atomic.Int64     // the Client's
	own         http.RoundTripper // which carries the credentials

	// A context and context.AfterFunc would be simpler, but add a tenth to a typical target's memory.
	mu    sync.Mutex
	parts []part
	ended bool
}

// A part is a pointer to something that ends with its session.
type part interface{ end() }

type cancelPart struct{ cancel context.CancelFunc }

func (p *cancelPart) end() { p.cancel() }

// join ends p at once if the session has ended.
func (s *session) join(p part) {
	s.mu.Lock()
	ended := s.ended
	if !ended {
		s.parts = append(s.parts, p)
	}
	s.mu.Unlock()
	if ended {
		p.end()
	}
}

func (s *session) leave(p part) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(s.parts, p); i >= 0 {
		s.parts = slices.Delete(s.parts, i, i+1)
	}
}

func (s *session) end() {
	s.mu.Lock()
	parts := s.parts
	s.parts, s.ended = nil, true
	s.mu.Unlock()
	for _, p := range parts {
		p.end()
	}
}

// dial returns a connection that ends with the session. It also has a deadline,
// until a request gets it: net/http carries on with a handshake or a proxy's
// CONNECT after its request has timed out, and each poll would add one more.
func (s *session) dial(ctx context.Context, network, address string) (net.Conn, error) {
	deadline := time.Now().Add(time.Duration(s.dialTimeout.Load()))
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	dialing := &cancelPart{cancel}
	s.join(dialing)
	defer s.leave(dialing)
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	_ = conn.SetDeadline(deadline) // fails only on a closed connection
	c := &sessionConn{conn, s}
	s.join(c)
	return c, nil
}

// A sessionConn is closed when its session ends.
type sessionConn struct {
	net.Conn
	session *session
}

func (c *sessionConn) end() { c.Conn.Close() }

// Read reports the deadline as a close. If it strikes an idle connection just as a
// request takes that, net/http then tries another.
func (c *sessionConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = io.EOF
	}
	return n, err
}

func (c *sessionConn) SyscallConn() (syscall.RawConn, error) {
	return c.Conn.(syscall.Conn).SyscallConn()
}

func (c *sessionConn) Close() error {
	c.session.leave(c)
	return c.Conn.Close()
}
