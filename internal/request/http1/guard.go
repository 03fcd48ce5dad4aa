package http1

import (
	"context"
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
	unwatch chan func() bool // gets one when the timer has fired
}

var guards sync.Pool

func startGuard(ctx context.Context, socket net.Conn) *guard {
	delay := guardDelay
	if deadline, ok := ctx.Deadline(); ok {
		delay = min(delay, time.Until(deadline))
	}
	g, ok := guards.Get().(*guard)
	if !ok {
		g = &guard{ctx: ctx, socket: socket, unwatch: make(chan func() bool, 1)}
		g.timer = time.AfterFunc(delay, g.watch)
		return g
	}
	g.ctx, g.socket = ctx, socket
	g.timer.Reset(delay)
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
