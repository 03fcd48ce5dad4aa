package fetch

import (
	"context"
	"net/url"
	"time"
)

// firstHandshakes take turns. A fleet's first polls all start at once, and a thousand handshakes
// together take 50 MiB and time each other out. A target that reconnects does not wait.
var firstHandshakes = make(chan struct{}, 32)

// handshakeTurn is the longest turn, so that servers which never answer cannot hold them all.
const handshakeTurn = 200 * time.Millisecond

// AwaitHandshakeTurn waits for a turn, if u is c's first https URL. Call it before the poll's timeout
// begins. The turn ends once c has a connection, or else with EndHandshakeTurn.
func (c *Client) AwaitHandshakeTurn(ctx context.Context, u *url.URL) {
	if u.Scheme != "https" || c.hadTurn.Swap(true) {
		return
	}
	select {
	case firstHandshakes <- struct{}{}:
		c.hasTurn.Store(true)
		time.AfterFunc(handshakeTurn, c.EndHandshakeTurn)
	case <-ctx.Done():
	}
}

// EndHandshakeTurn does nothing unless c has a turn.
func (c *Client) EndHandshakeTurn() {
	if c.hasTurn.CompareAndSwap(true, false) {
		<-firstHandshakes
	}
}
