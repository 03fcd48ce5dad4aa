package fetch

import (
	"context"
	"sync"

	"github.com/sidecar/sidecar/internal/message/pollerr"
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

	// A Budget for parts has these, and counts in used the sizes of the replies that it holds.
	forParts bool
	whole    *Budget
	shared   account
}

// An account is what one poll owes. It is guarded by the Budget's lock.
type account struct {
	charged   int
	overdraft bool
}

// Parts returns a Budget for the bodies of one poll. They draw on b as one, since a
// poll must not wait for an overdraft that it holds itself. Replies that are held
// at once are too large if together they pass limit.
func (b *Budget) Parts(limit int) *Budget { return &Budget{limit: limit, forParts: true, whole: b} }

// Join returns an empty Body to Append to, from a Budget for parts.
func (b *Budget) Join() *Body { return &Body{budget: b} }

// count notes that body holds a reply of about that size, and reports whether there is room for it.
func (b *Budget) count(body *Body, size int) bool {
	if b == nil || !b.forParts {
		return true
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.used, body.size = b.used+size-body.size, size
	return b.used <= b.limit
}

// SetLimit changes the bound, in bytes.
func (b *Budget) SetLimit(limit int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.limit = limit
	b.wake()
}

func (b *Budget) charge(ctx context.Context, body *Body, n int) error {
	if b == nil || !b.forParts {
		return b.take(ctx, &body.account, n)
	}
	err := b.whole.take(ctx, &b.shared, n)
	if err == nil {
		body.charged += n
	}
	return err
}

func (b *Budget) refund(body *Body, n int) {
	if b == nil || !b.forParts {
		b.give(&body.account, n)
		return
	}
	body.charged -= n
	b.whole.give(&b.shared, n)
}

func (b *Budget) take(ctx context.Context, a *account, n int) error {
	if b == nil || n == 0 {
		return nil
	}
	for {
		freed := b.try(a, n)
		if freed == nil {
			return nil
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return pollerr.ErrNoMemory
		}
	}
}

// try returns nil once it has charged n, or else what to wait for.
func (b *Budget) try(a *account, n int) <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.used+n > b.limit && !a.overdraft {
		if b.overdrawn {
			if b.freed == nil {
				b.freed = make(chan struct{})
			}
			return b.freed
		}
		// What it holds moves to the overdraft, and the others can use its place.
		b.overdrawn, a.overdraft = true, true
		b.used -= a.charged
		b.wake()
	}
	if a.charged += n; !a.overdraft {
		b.used += n
	}
	return nil
}

func (b *Budget) give(a *account, n int) {
	if b == nil || n == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch a.charged -= n; {
	case !a.overdraft:
		b.used -= n
	case a.charged == 0:
		b.overdrawn, a.overdraft = false, false
	}
	b.wake()
}

func (b *Budget) wake() {
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}
