package window

import (
	"time"
	"unsafe"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// Increase returns how much a count grew between two polls. A fall is a restart from 0.
func Increase(from, to number.Number) number.Number {
	if to.Compare(from) < 0 {
		return to
	}
	a, aWhole := from.Whole()
	if b, bWhole := to.Whole(); aWhole && bWhole { // exact, also for 1e18
		return b.Minus(a)
	}
	return to.Minus(from)
}

// A Growth has one count's recent increases. The zero Growth has seen no poll.
type Growth struct {
	last    number.Number
	matches uint64
	at      time.Duration
	begun   bool
	newest  span
	older   []span // oldest first
}

// A span is the time between two polls: two in a row, or two that are at most a quarter apart.
// So there is always one that begins between one window ago and a quarter more, unless polls are rarer than that.
type span struct {
	start    time.Duration
	known    time.Duration // the part of it for which the increase is known
	increase float64
}

// maxOlder is the most spans that a Growth needs before its newest: any two in a row are longer than a quarter.
const maxOlder = 8

// OlderBytes is what a Growth with a window holds beyond its own size.
const OlderBytes = maxOlder * int(unsafe.Sizeof(span{}))

// A Count is one poll's value. Its time is on the Clock.
type Count struct {
	Value number.Number
	At    time.Duration
	// Total is set if Value adds up that many Matches. A fall, or a change in their
	// number, then leaves it unknown how much the others grew.
	Total   bool
	Matches uint64
}

// Add takes in a poll's value. With a window of no width, only the last two polls count.
func (g *Growth) Add(c *Clock, n Count) {
	step := span{start: g.at}
	if !n.Total || n.Matches == g.matches && n.Value.Compare(g.last) >= 0 {
		step.known, step.increase = n.At-g.at, Increase(g.last, n.Value).Float()
	}
	switch {
	case !g.begun:
		g.newest = span{start: n.At}
	case n.At <= g.at:
		return
	case n.At-g.at >= c.width:
		g.newest, g.older = step, g.older[:0]
	case n.At-g.newest.start <= c.quarter || g.newest.start == g.at:
		g.newest.known += step.known
		g.newest.increase += step.increase
	default:
		if g.trim(c, n.At); g.older == nil {
			g.older = make([]span, 0, maxOlder)
		}
		g.newest, g.older = step, append(g.older, g.newest)
	}
	g.last, g.matches, g.at, g.begun = n.Value, n.Matches, n.At, true
	g.trim(c, n.At)
}

// trim drops the spans that the window does not need, or that begin too long before it.
func (g *Growth) trim(c *Clock, now time.Duration) {
	for len(g.older) > 0 {
		end := g.newest.start
		if len(g.older) > 1 {
			end = g.older[1].start
		}
		if now-end < c.width && now-g.older[0].start <= c.Reach() {
			return
		}
		g.older = append(g.older[:0], g.older[1:]...)
	}
}

// Sum returns the increase over the window, and for how much of that time it is known. That
// is 0 until two polls have been seen, and more than the Clock's Reach if the last two were so far apart.
func (g *Growth) Sum() (increase float64, known time.Duration) {
	increase, known = g.newest.increase, g.newest.known
	for _, s := range g.older {
		increase, known = increase+s.increase, known+s.known
	}
	return increase, known
}
