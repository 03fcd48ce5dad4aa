package fetch

import (
	"context"
	"sync"
	"time"
)

// firstHandshakes take turns. A fleet's first polls all start at once, and a thousand handshakes
// together take 50 MiB and time each other out. A target that reconnects does not wait.
var firstHandshakes = make(chan struct{}, 32)

// handshakeTurn is the longest turn, so that servers which never answer cannot hold them all.
const handshakeTurn = 250 * time.Millisecond

// awaitHandshakeTurn returns what ends the turn, which may be called more than once.
func awaitHandshakeTurn(ctx context.Context) (end func()) {
	select {
	case firstHandshakes <- struct{}{}:
	case <-ctx.Done():
		return func() {}
	}
	leave := sync.OnceFunc(func() { <-firstHandshakes })
	timer := time.AfterFunc(handshakeTurn, leave)
	return func() { timer.Stop(); leave() }
}
