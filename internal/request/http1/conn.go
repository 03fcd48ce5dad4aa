package http1

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"syscall"
)

// A conn is used by one exchange at a time.
type conn struct {
	owner   *Transport
	server  server
	socket  net.Conn
	stream  net.Conn // the socket, or TLS over wire
	wire    *pausable
	fd      int32
	raw     syscall.RawConn
	left    int64 // bytes that may still be read
	used    bool
	watched bool
	dropped bool        // guarded by the pool's lock
	swept   atomic.Bool // no exchange has ended since the last sweep
}

func (c *conn) close() {
	c.stopWatching()
	c.stream.Close()
}

// Read stops at the limit on headers.
func (c *conn) Read(p []byte) (int, error) {
	if c.left <= 0 {
		return 0, io.ErrShortBuffer
	}
	n, err := c.stream.Read(p[:min(int64(len(p)), c.left)])
	c.left -= int64(n)
	return n, err
}

// An unanswered is a failure before the first byte of a reply.
type unanswered struct{ error }

func (u unanswered) Unwrap() error { return u.error }

// A reader's size takes in the whole of a typical reply at one read.
var readers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 8<<10) }}

// exchange returns a reply whose body has c, or else closes c.
func (c *conn) exchange(ctx context.Context, req *http.Request, message []byte) (*http.Response, error) {
	b := &body{ctx: ctx, conn: c, guard: startGuard(ctx, c.socket)}
	resp, err := c.ask(b, req, message)
	if err != nil {
		b.finish(err)
		return nil, err
	}
	if b.keep = !resp.Close && resp.StatusCode >= http.StatusOK; resp.Body == http.NoBody {
		b.finish(io.EOF)
	} else {
		b.from, resp.Body = resp.Body, b
	}
	return resp, nil
}

func (c *conn) ask(b *body, req *http.Request, message []byte) (*http.Response, error) {
	c.left = c.owner.MaxHeaderBytes // for any 1xx replies and the last together
	fresh := !c.used
	err := c.send(message)
	b.reader = readers.Get().(*bufio.Reader) // only now, since send may have waited for the reply
	b.reader.Reset(c)
	// A server that is not HTTP may have spoken and closed before the request was written.
	if err == nil || fresh && (errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET)) {
		first, readErr := b.reader.Peek(1)
		if len(first) == 1 && first[0] != 'H' {
			return nil, errNotHTTP
		}
		err = cmp.Or(err, readErr)
	}
	if err != nil {
		return nil, unanswered{err}
	}
	for {
		resp, err := http.ReadResponse(b.reader, req)
		switch {
		case err != nil && c.left <= 0:
			return nil, fmt.Errorf("the reply's headers exceeded %d bytes", c.owner.MaxHeaderBytes)
		case err != nil:
			return nil, err
		case resp.StatusCode/100 != 1 || resp.StatusCode == http.StatusSwitchingProtocols:
			c.left = math.MaxInt64
			return resp, nil
		}
	}
}

var errNotHTTP = errors.New("malformed HTTP response")

// errStale is the failure of a connection that the server closed, or spoke on, while it was idle.
var errStale = errors.New("the idle connection is no longer usable")

// send writes a request. On a used connection it first looks at the socket, and that look
// also takes the place of the read that would find no reply yet.
func (c *conn) send(message []byte) (err error) {
	if !c.used {
		c.used = true
		_, err = c.stream.Write(message)
		return err
	}
	sent := false
	waitErr := c.raw.Read(func(fd uintptr) (done bool) {
		if sent {
			return true
		}
		if sent, err = true, errStale; quiet(fd) {
			_, err = c.stream.Write(message)
		}
		return err != nil
	})
	if !sent {
		return errStale
	}
	return cmp.Or(err, waitErr)
}

// A body gives its connection back at its end. Only its context may interrupt a Read.
type body struct {
	ctx    context.Context
	conn   *conn
	reader *bufio.Reader
	from   io.Reader
	guard  *guard
	keep   bool
	err    error
}

func (b *body) Read(p []byte) (int, error) {
	if b.err != nil {
		return 0, b.err
	}
	n, err := b.from.Read(p)
	if err != nil {
		if !errors.Is(err, io.EOF) && b.ctx.Err() != nil {
			err = context.Cause(b.ctx)
		}
		b.finish(err)
	}
	return n, err
}

// Close does not call that of net/http's body, which would read to the end.
func (b *body) Close() error {
	if b.err == nil {
		b.finish(http.ErrBodyReadAfterClose)
	}
	return nil
}

func (b *body) finish(err error) {
	whole := b.guard.stop() && errors.Is(err, io.EOF) && b.keep && b.reader.Buffered() == 0 && b.conn.drained()
	b.err = err
	b.reader.Reset(nil)
	readers.Put(b.reader)
	if whole {
		b.conn.owner.idle.put(b.conn)
	} else {
		b.conn.close()
	}
}
