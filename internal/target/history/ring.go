// Package history is what the status page remembers of monitors, in a person's terms.
package history

import (
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A ring has an instance's latest points.
type ring struct {
	points   []Point
	budget   *Budget
	oldest   int32
	quiet    int32 // points since the last firing one, up to the ring's size
	borrowed bool  // from the budget's reserve
}

func ringOf(i alarm.Instance) *ring {
	r, _ := (*i.Record).(*ring)
	return r
}

// Points returns a copy of the instance's recent polls, oldest first. It is
// empty if the budget had no room for them.
func Points(i alarm.Instance) []Point {
	r := ringOf(i)
	if r == nil {
		return nil
	}
	return slices.Concat(r.points[r.oldest:], r.points[:r.oldest])
}

// FiredRecently reports whether the instance fired at any of its Points.
func FiredRecently(i alarm.Instance) bool {
	r := ringOf(i)
	return r != nil && r.fired()
}

func (r *ring) fired() bool { return int(r.quiet) < len(r.points) }

func (r *ring) add(p Point) {
	if r.quiet = min(r.quiet+1, int32(cap(r.points))); p.Firing() {
		r.quiet = 0
	}
	if len(r.points) < cap(r.points) {
		r.points = append(r.points, p)
		return
	}
	r.points[r.oldest] = p
	r.oldest = (r.oldest + 1) % int32(len(r.points))
}

const (
	// Bytes bounds the histories of all targets together.
	Bytes = 8 << 20

	// Both rings fill one of the allocator's size classes, so none wastes memory.
	longRing      = 128
	shortRing     = 24
	manyInstances = 500 // a target with more gets short rings

	// pointBytes is a point's size, with its share of a short ring's 48-byte header.
	pointBytes = int64(unsafe.Sizeof(Point{})) + 48/shortRing
)

// A Budget shares Bytes, or less under a memory limit, among instances, first come first
// served. Long rings stop at a quarter of it, so that many instances get one. The last
// quarter is a reserve, lent to those that fire. The zero Budget has no memory limit.
type Budget struct {
	account *memory.Account
	hold    memory.Hold
	used    atomic.Int64
}

// NewBudget returns a Budget whose rings are given up when account is short.
func NewBudget(account *memory.Account) *Budget {
	return &Budget{account: account, hold: account.Hold(memory.Spare)}
}

func (b *Budget) allocate(long, firing bool) *ring {
	switch {
	case long && b.take(longRing, 1):
		return &ring{budget: b, points: make([]Point, 0, longRing)}
	case b.take(shortRing, 3):
		return &ring{budget: b, points: make([]Point, 0, shortRing)}
	case firing && b.take(shortRing, 4):
		return &ring{budget: b, points: make([]Point, 0, shortRing), borrowed: true}
	}
	return nil
}

func (b *Budget) take(points int, quarters int64) bool {
	size, limit := int64(points)*pointBytes, int64(min(Bytes, b.account.Capacity()/8))/4*quarters
	for used := b.used.Load(); used+size <= limit; used = b.used.Load() {
		if b.used.CompareAndSwap(used, used+size) {
			b.hold.Add(int(size))
			return true
		}
	}
	return false
}

// Release implements alarm.Record.
func (r *ring) Release() {
	size := int64(cap(r.points)) * pointBytes
	r.budget.used.Add(-size)
	r.budget.hold.Add(-int(size))
}

// Record adds the poll that ended at now to each instance of set, unless b is nil.
func (b *Budget) Record(set *alarm.Set, now time.Time) {
	if b == nil || set.Len() == 0 {
		return
	}
	long, short := set.Len() <= manyInstances, b.account.Short()
	set.Visit(func(i alarm.Instance) {
		r := ringOf(i)
		if r == nil && !short {
			if r = b.allocate(long, i.State.Firing()); r != nil {
				*i.Record = r
			}
		}
		if r == nil {
			return
		}
		if r.add(newPoint(i, now)); short || r.borrowed && !r.fired() {
			r.Release()
			*i.Record = nil
		}
	})
}
