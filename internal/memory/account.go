// Package memory keeps the sidecar within one limit.
//
// Whatever grows with a target's replies first takes a [Hold] on the one [Account], which
// refuses what does not fit. Sizes are estimates of live heap; the rest of the limit is for
// the program itself and for garbage.
package memory

import (
	"fmt"
	"math"
	"sync"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// MinLimit is the least limit that leaves the account anything to speak of.
const MinLimit = 24 << 20

const (
	// programBytes is the binary's resident pages, which count against a container but are not Go's heap.
	programBytes = 12 << 20
	// runtimeBytes is what Go holds for a sidecar that has nothing to do.
	runtimeBytes = 5 << 20
	// The last of the account is for each Hold up to smallHold, so a typical target outlasts any flood.
	smallHold = 128 << 10
)

// goLimit is the part of limit that Go may map. An eighth is left for the kernel's socket buffers, and for
// Go to overshoot: past that, the kernel drops the program's own pages, and every target stalls on reading them back.
func goLimit(limit int64) int64 { return max(limit, MinLimit)/8*7 - programBytes }

// A Use says how much of the account a Hold may reach.
type Use uint8

const (
	// Working memory is held during one poll or one reply. It may take all of the account.
	Working Use = iota
	// Kept memory is held from poll to poll. It stops at three quarters, so that polls can still run.
	Kept
	// Probed is Kept for what /probe was asked for. However small, it leaves room for the file's own targets.
	Probed
	// Spare memory is in nobody's way: its holder gives it up when the account is Short.
	Spare
	uses
)

// An Account counts what is held. It is safe for concurrent use. A nil Account refuses nothing.
type Account struct {
	limit, capacity int64

	mu       sync.Mutex
	held     [uses]int64
	small    int64 // the part of held[Working] that is in small holds
	refusals uint64
	process  *process // nil if the process is somebody else's
}

// NewAccount returns the account of a process that may have limit bytes, or any number if that is 0.
func NewAccount(limit int64) *Account {
	a := &Account{limit: limit, capacity: math.MaxInt64 / 4, process: owned.Load()}
	if limit > 0 { // the collector needs the other quarter to work in
		a.capacity = (goLimit(limit) - runtimeBytes) / 4 * 3
	}
	return a
}

// Capacity returns how many bytes may be held.
func (a *Account) Capacity() int {
	if a == nil {
		return math.MaxInt
	}
	return int(min(a.capacity, math.MaxInt))
}

// Stats describe an Account. Limit and Capacity are 0 if there is no limit.
type Stats struct {
	Limit, Capacity, Held int64
	Refusals              uint64
}

// Stats returns the present figures.
func (a *Account) Stats() Stats {
	a.mu.Lock()
	defer a.mu.Unlock()
	return Stats{a.limit, min(a.capacity, a.limit), a.needed() + a.held[Spare], a.refusals}
}

func (a *Account) needed() int64 { return a.held[Working] + a.held[Kept] + a.held[Probed] }

// Short reports whether Spare memory must be given up.
func (a *Account) Short() bool {
	if a == nil {
		return false
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.needed()+a.held[Spare] > a.capacity/8*7
}

// room returns the size that h may grow to. A large Hold leaves a sixteenth of the account, and a ninth
// of what remains, to smaller ones. A small one leaves three quarters of what remains, since they can be a flood too.
func (a *Account) room(h *Hold) int64 {
	reserve, free, most := a.capacity/16, a.capacity-a.needed(), int64(math.MaxInt64)
	if h.use != Working {
		most = a.capacity/4*3 - a.held[Kept] - a.held[Probed]
	}
	large := (h.size + min(free, most) - reserve) / 9 * 8
	if h.use == Probed {
		return large
	}
	free = max(free, reserve-a.small) // even if what could not be refused has overdrawn the account
	return max(large, min((h.size+min(free, most))/4, smallHold))
}

// ifSmall returns size if that makes a small Hold, or else 0.
func ifSmall(size int64) int64 {
	if size > smallHold {
		return 0
	}
	return size
}

// A Hold is one holder's part of an Account. It is safe for concurrent use, and must not be
// copied once it holds anything. The zero Hold, like a nil one, refuses nothing.
type Hold struct {
	account *Account
	use     Use
	size    int64 // guarded by the account's lock
}

// Hold returns an empty Hold, which its holder must Release in the end.
func (a *Account) Hold(use Use) Hold { return Hold{account: a, use: use} }

// Resize makes h that many bytes, before they are allocated. If they do not fit, h stays as it is and
// the error is a *pollerr.Error with reason Limit. Growing may wait for a garbage collection.
func (h *Hold) Resize(bytes int) error { return h.change(int64(bytes), false, false) }

// Fits reports whether the account has room for h to be that many bytes.
func (h *Hold) Fits(bytes int) bool {
	h.account.mu.Lock()
	defer h.account.mu.Unlock()
	return int64(bytes) <= h.account.room(h)
}

// Grow is Resize by that many bytes.
func (h *Hold) Grow(bytes int) error { return h.change(int64(bytes), true, false) }

// Set is Resize for memory that is already taken, so it cannot be refused.
func (h *Hold) Set(bytes int) { _ = h.change(int64(bytes), false, true) }

// Add is Set by that many bytes, which may be negative.
func (h *Hold) Add(bytes int) { _ = h.change(int64(bytes), true, true) }

// Release gives back all of h, which may then be used again.
func (h *Hold) Release() { h.Set(0) }

func (h *Hold) change(size int64, relative, force bool) error {
	if h == nil || h.account == nil {
		return nil
	}
	a := h.account
	a.mu.Lock()
	if relative {
		size += h.size
	}
	growth := size - h.size
	if growth > 0 && !force {
		if room := a.room(h); size > room {
			a.mu.Unlock()
			return a.Refuse(int(size), int(max(room, size-growth)))
		}
	}
	if h.use == Working {
		a.small += ifSmall(size) - ifSmall(h.size)
	}
	h.size, a.held[h.use] = size, a.held[h.use]+growth
	a.process.follow(a.needed() + a.held[Spare])
	a.mu.Unlock()

	// A small Hold does not wait for a collection that a flood has made necessary, unless small ones are the flood.
	if growth > 0 && !force && !a.process.makeRoom(growth, size > smallHold || h.use == Probed) && size > smallHold {
		h.Add(int(-growth))
		return a.Refuse(int(size), int(size-growth))
	}
	return nil
}

// Refuse counts a refusal of size bytes where room were free, and returns its error.
func (a *Account) Refuse(size, room int) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.refusals++
	return pollerr.New(pollerr.Limit, pollerr.Parsing, fmt.Sprintf(
		"not enough memory: this needs at least %s, and the limit of %s leaves it %s; read less, or raise the container's memory limit or --memory.limit",
		Text(int64(size)), Text(a.limit), Text(int64(room))))
}

// Text words a size for a message.
func Text(bytes int64) string {
	if bytes < 1<<20 {
		return fmt.Sprintf("%d KiB", (bytes+1023)>>10)
	}
	return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20))
}
