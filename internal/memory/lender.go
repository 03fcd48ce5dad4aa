package memory

import (
	"context"
	"sync"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// SmallBuffer is the largest that never waits, so that large replies never delay small ones.
const SmallBuffer = 64 << 10

// A Lender makes large replies take turns, so that many which each fit the account do not fail for
// arriving together. Replies grow as they arrive, so all could end up waiting for each other: one
// Loan at a time may therefore overdraw, as far as the account allows. A nil Lender has no bound.
type Lender struct {
	// Account, if set, pays for the buffers. It must not change after the first loan.
	Account *Account

	mu        sync.Mutex
	limit     int
	lent      int
	overdrawn bool
	freed     chan struct{} // closed at the next return; nil while nobody waits
}

// A Loan is the buffers of one poll. It is guarded by its Lender's lock.
type Loan struct {
	hold      Hold
	large     int // bytes in buffers above SmallBuffer
	overdraft bool
}

// SetLimit changes how many bytes of large buffers may be out, besides the overdraft.
func (l *Lender) SetLimit(limit int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.limit = limit
	l.wake()
}

// Borrow returns a buffer for at least n bytes, to be given to Return. Any error is a *pollerr.Error.
func (l *Lender) Borrow(ctx context.Context, loan *Loan, n int) (*Buffer, error) {
	size := BufferSize(n)
	if l == nil {
		return NewBuffer(size), nil
	}
	for freed := l.try(loan, size); freed != nil; freed = l.try(loan, size) {
		select {
		case <-freed:
		case <-ctx.Done():
			return nil, pollerr.ErrNoMemory
		}
	}
	if err := loan.hold.Grow(size); err != nil {
		l.settle(loan, size)
		refusal := pollerr.From(err, pollerr.Limit, pollerr.Reading)
		refusal.Stage = pollerr.Reading
		return nil, refusal
	}
	return NewBuffer(size), nil
}

// try returns nil once it has added size to the loan, or else what to wait for.
func (l *Lender) try(loan *Loan, size int) <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if loan.hold.account != l.Account {
		loan.hold = l.Account.Hold(Working)
	}
	if size <= SmallBuffer {
		return nil
	}
	if l.lent+size > l.limit && !loan.overdraft {
		if l.overdrawn {
			if l.freed == nil {
				l.freed = make(chan struct{})
			}
			return l.freed
		}
		// What it holds moves to the overdraft, and the others can use its place.
		l.overdrawn, loan.overdraft = true, true
		l.lent -= loan.large
		l.wake()
	}
	if loan.large += size; !loan.overdraft {
		l.lent += size
	}
	return nil
}

// Return takes back a buffer of the loan, unless it is nil.
func (l *Lender) Return(loan *Loan, b *Buffer) {
	if b == nil {
		return
	}
	size := cap(b.Bytes)
	if b.Release(); l != nil {
		loan.hold.Add(-size)
		l.settle(loan, size)
	}
}

func (l *Lender) settle(loan *Loan, size int) {
	if size <= SmallBuffer {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch loan.large -= size; {
	case !loan.overdraft:
		l.lent -= size
	case loan.large == 0:
		l.overdrawn, loan.overdraft = false, false
	}
	l.wake()
}

func (l *Lender) wake() {
	if l.freed != nil {
		close(l.freed)
		l.freed = nil
	}
}
