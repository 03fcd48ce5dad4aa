package fetch

import (
	"context"
	"sync"
)

// A Budget bounds the memory of large bodies. Bodies grow as they arrive, so all
// could end up waiting for each other: one at a time may therefore overdraw.
// A nil Budget has no bound.
type Budget struct {
	mu        sync.Mutex
	limit     int
	used      int
	overdrawn bool
	freed     chan struct{} // closed at the next refund; nil while nobody waits
}

// SetLimit changes the bound, in bytes.
func (b *Budget) SetLimit(limit int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.limit = limit
	b.wake()
}

func (b *Budget) charge(ctx context.Context, body *Body, n int) error {
	if b == nil || n == 0 {
		return nil
	}
	for {
		freed := b.try(body, n)
		if freed == nil {
			return nil
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return ErrNoMemory
		}
	}
}

// try returns nil once it has charged n, or else what to wait for.
func (b *Budget) try(body *Body, n int) <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.used+n > b.limit && !body.overdraft {
		if b.overdrawn {
			if b.freed == nil {
				b.freed = make(chan struct{})
			}
			return b.freed
		}
		// What it holds moves to the overdraft, and the others can use its place.
		b.overdrawn, body.overdraft = true, true
		b.used -= body.charged
		b.wake()
	}
	if body.charged += n; !body.overdraft {
		b.used += n
	}
	return nil
}

func (b *Budget) refund(body *Body, n int) {
	if b == nil || n == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch body.charged -= n; {
	case !body.overdraft:
		b.used -= n
	case body.charged == 0:
		b.overdrawn, body.overdraft = false, false
	}
	b.wake()
}

func (b *Budget) wake() {
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}
