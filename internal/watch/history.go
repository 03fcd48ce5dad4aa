package watch

import (
	"math"
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sidecar/sidecar/monitors"
)

// A Point is one poll of one instance. It holds only numbers.
type Point struct {
	// Value is the derived value; NaN if there was none, or it was a text.
	Value float64
	// Next is a counter's threshold after this poll.
	Next float64
	// clock is the poll's Unix time in milliseconds, cut to 32 bits; see Before.
	clock uint32

	Healthy, Firing, Event bool
	// Raised is set in the states high, differ and incompatible.
	Raised bool
}

// Before returns how long before now the poll was, up to 49 days.
func (p Point) Before(now time.Time) time.Duration {
	return time.Duration(uint32(now.UnixMilli())-p.clock) * time.Millisecond
}

// A history is a ring of an instance's latest points.
type history struct {
	points []Point
	oldest int
}

// History returns a copy of the instance's recent polls, oldest first. It is
// empty if the budget had no room for them.
func (i Instance) History() []Point {
	if i.history == nil {
		return nil
	}
	return slices.Concat(i.history.points[i.history.oldest:], i.history.points[:i.history.oldest])
}

const (
	// HistoryBytes bounds the points of all targets together.
	HistoryBytes = 8 << 20

	longHistory   = 120
	shortHistory  = 24 // in a target with more than manyInstances
	manyInstances = 500
	pointBytes    = int64(unsafe.Sizeof(Point{}))
)

// A HistoryBudget shares HistoryBytes among instances, first come first served.
// The last quarter is kept for those that fire.
type HistoryBudget struct {
	used atomic.Int64
}

func (b *HistoryBudget) allocate(points int, firing bool) *history {
	limit, size := int64(HistoryBytes), int64(points)*pointBytes
	if !firing {
		limit -= HistoryBytes / 4
	}
	for used := b.used.Load(); used+size <= limit; used = b.used.Load() {
		if b.used.CompareAndSwap(used, used+size) {
			return &history{points: make([]Point, 0, points)}
		}
	}
	return nil
}

func (b *HistoryBudget) free(h *history) {
	if h != nil {
		b.used.Add(-int64(cap(h.points)) * pointBytes)
	}
}

func (t *Target) recordHistory(now time.Time) {
	if t.hooks.History == nil {
		return
	}
	points, instances := longHistory, 0
	for _, m := range t.monitors {
		if instances += len(m.instances); instances > manyInstances {
			points = shortHistory
		}
	}
	for _, m := range t.monitors {
		for _, i := range m.instances {
			if i.history == nil {
				i.history = t.hooks.History.allocate(points, i.state.Firing())
			}
			if i.history != nil {
				i.history.add(newPoint(m, i, now))
			}
		}
	}
}

func newPoint(m *monitor, i *instance, now time.Time) Point {
	level := i.state.Latch().Level
	return Point{
		Value:   i.state.Derived().Float64(),
		Next:    nextThreshold(&m.config.Judge, &i.state),
		clock:   uint32(now.UnixMilli() & math.MaxUint32),
		Healthy: i.state.Healthy(),
		Firing:  i.state.Firing(),
		Event:   i.evented,
		Raised:  level == monitors.High || level == monitors.Differ || level == monitors.Incompatible,
	}
}

func (h *history) add(p Point) {
	if len(h.points) < cap(h.points) {
		h.points = append(h.points, p)
		return
	}
	h.points[h.oldest] = p
	h.oldest = (h.oldest + 1) % len(h.points)
}
