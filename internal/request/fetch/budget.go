package fetch

import (
	"sync"

	"github.com/sidecar/sidecar/internal/memory"
)

// A Budget says where the memory for bodies comes from. A nil Budget has no bound.
type Budget struct {
	memory.Lender

	parts *parts // set by Parts, whose Budget does not use its own Lender
}

// parts are the bodies of one poll.
type parts struct {
	lender *memory.Lender
	loan   memory.Loan
	limit  int

	mu   sync.Mutex
	size int // of the replies that are held
}

// Parts returns a Budget for the bodies of one poll. They borrow from b as one, since a
// poll must not wait for an overdraft that it holds itself. Replies that are held
// at once are too large if together they pass limit.
func (b *Budget) Parts(limit int) *Budget {
	p := &parts{limit: limit}
	if b != nil {
		p.lender = &b.Lender
	}
	return &Budget{parts: p}
}

// Join returns an empty Body to Append to, from a Budget for parts.
func (b *Budget) Join() *Body { return &Body{budget: b} }

// Hold returns an empty Hold for whatever else a poll needs while it fetches.
func (b *Budget) Hold() memory.Hold {
	if lender, _ := b.lender(nil); lender != nil {
		return lender.Account.Hold(memory.Working)
	}
	return memory.Hold{}
}

// lender returns whom to borrow from, and on which loan: own, unless b is for parts.
func (b *Budget) lender(own *memory.Loan) (*memory.Lender, *memory.Loan) {
	switch {
	case b == nil:
		return nil, own
	case b.parts == nil:
		return &b.Lender, own
	}
	return b.parts.lender, &b.parts.loan
}

// count notes that body holds a reply of about that size, and reports whether there is room for it.
func (b *Budget) count(body *Body, size int) bool {
	if b == nil || b.parts == nil {
		return true
	}
	p := b.parts
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size, body.size = p.size+size-body.size, size
	return p.size <= p.limit
}
