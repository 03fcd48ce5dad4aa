package watch

import (
	"slices"
	"sync/atomic"
	"time"
	"unsafe"
)

// A history is a ring of an instance's latest points.
type history struct {
	points   []Point
	oldest   int32
	quiet    int32 // points since the last firing one, up to the ring's size
	borrowed bool  // from the budget's reserve
}

// History returns a copy of the instance's recent polls, oldest first. It is
// empty if the budget had no room for them.
func (i Instance) History() []Point {
	if i.history == nil {
		return nil
	}
	return slices.Concat(i.history.points[i.history.oldest:], i.history.points[:i.history.oldest])
}

// FiredRecently reports whether the instance fired at any poll of its History.
func (i Instance) FiredRecently() bool { return i.history != nil && i.history.fired() }

func (h *history) fired() bool { return int(h.quiet) < len(h.points) }

func (h *history) add(p Point) {
	if h.quiet = min(h.quiet+1, int32(cap(h.points))); p.Firing() {
		h.quiet = 0
	}
	if len(h.points) < cap(h.points) {
		h.points = append(h.points, p)
		return
	}
	h.points[h.oldest] = p
	h.oldest = (h.oldest + 1) % int32(len(h.points))
}

const (
	// HistoryBytes bounds the histories of all targets together.
	HistoryBytes = 8 << 20

	// Both rings fill one of the allocator's size classes, so none wastes memory.
	longHistory   = 128
	shortHistory  = 24
	manyInstances = 500 // a target with more gets short rings

	// pointBytes is a point's size, with its share of a short ring's 48-byte header.
	pointBytes = int64(unsafe.Sizeof(Point{})) + 48/shortHistory
)

// A HistoryBudget shares HistoryBytes among instances, first come first served.
// Long rings stop at a quarter of it, so that many instances get one. The last
// quarter is a reserve, lent to those that fire.
type HistoryBudget struct {
	used atomic.Int64
}

func (b *HistoryBudget) allocate(long, firing bool) *history {
	switch {
	case long && b.take(longHistory, HistoryBytes/4):
		return &history{points: make([]Point, 0, longHistory)}
	case b.take(shortHistory, HistoryBytes/4*3):
		return &history{points: make([]Point, 0, shortHistory)}
	case firing && b.take(shortHistory, HistoryBytes):
		return &history{points: make([]Point, 0, shortHistory), borrowed: true}
	}
	return nil
}

func (b *HistoryBudget) take(points int, limit int64) bool {
	size := int64(points) * pointBytes
	for used := b.used.Load(); used+size <= limit; used = b.used.Load() {
		if b.used.CompareAndSwap(used, used+size) {
			return true
		}
	}
	return false
}

func (b *HistoryBudget) free(h *history) {
	if h != nil {
		b.used.Add(-int64(cap(h.points)) * pointBytes)
	}
}

func (t *Target) recordHistory(now time.Time) {
	budget := t.hooks.History
	if budget == nil {
		return
	}
	instances := 0
	for _, m := range t.monitors {
		instances += len(m.instances)
	}
	for _, m := range t.monitors {
		for _, i := range m.instances {
			if i.history == nil {
				i.history = budget.allocate(instances <= manyInstances, i.state.Firing())
			}
			if i.history == nil {
				continue
			}
			if i.history.add(newPoint(m, i, now)); i.history.borrowed && !i.history.fired() {
				budget.free(i.history)
				i.history = nil
			}
		}
	}
}
