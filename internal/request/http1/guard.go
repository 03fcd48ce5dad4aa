package http1

import (
	"context"
	"math"
	"net"
	"sync"
	"time"
)

// guardDelay is how long a cancelled exchange may go on. Most end sooner, and so never
// pay for context.AfterFunc, which would be a sixth of all that a poll allocates.
const guardDelay = 100 * time.Millisecond

// A guard closes a socket when a context ends.
type guard struct {
	ctx     context.Context
	socket  net.Conn
	timer   *time.Timer
	unwatch chan func() bool // gets one when the watch begins
}

var guards = sync.Pool{New: func() any {
	g := &guard{unwatch: make(chan func() bool, 1)}
	g.timer = time.AfterFunc(math.MaxInt64, g.watch)
	g.timer.Stop()
	return g
}}

type noDelay struct{}

// WithCancel is context's, for a caller that waits for the exchanges that it cancels. They end at once.
func WithCancel(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(context.WithValue(ctx, noDelay{}, true))
}

func startGuard(ctx context.Context, socket net.Conn) *guard {
	g := guards.Get().(*guard)
	g.ctx, g.socket = ctx, socket
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < guardDelay || ctx.Value(noDelay{}) != nil {
		g.watch()
	} else {
		g.timer.Reset(guardDelay)
	}
	return g
}

func (g *guard) watch() {
	socket := g.socket
	g.unwatch <- context.AfterFunc(g.ctx, func() { socket.Close() })
}

// stop reports whether the socket was left open. g must not be used again.
func (g *guard) stop() bool {
	open := g.timer.Stop() || (<-g.unwatch)()
	g.ctx, g.socket = nil, nil
	guards.Put(g)
	return open
}
