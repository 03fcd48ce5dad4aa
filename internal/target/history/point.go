package history

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// A Point is one poll of one instance, in 24 bytes that hold no pointer.
type Point struct {
	// Next is a counter's threshold after this poll.
	Next  uint64
	value uint64 // a float's bits, or an integer's magnitude
	stamp int64  // from the top: Unix milliseconds, flags, an index into pointLevels
}

const (
	levelBits = 4
	timeShift = 16
)

const (
	flagHealthy = 1 << (levelBits + iota)
	flagFiring
	flagEvent
	flagInteger // one that a float would round
	flagNegative
)

var pointLevels = [...]monitors.Kind{
	"", monitors.Low, monitors.High, monitors.Match, monitors.Differ, monitors.Compatible, monitors.Incompatible, monitors.Met, monitors.Unmet,
	monitors.Above, monitors.Below, monitors.Inside,
}

func newPoint(i alarm.Instance, now time.Time) Point {
	level := max(0, slices.Index(pointLevels[:], i.State.Latch().Level))
	p := Point{stamp: now.UnixMilli()<<timeShift | int64(level)}
	p.setValue(i.State.Derived())
	p.set(flagHealthy, i.State.Healthy())
	p.set(flagFiring, i.State.Firing())
	p.set(flagEvent, i.Evented)
	if c := i.Monitor.Judge.Counter; c != nil {
		p.Next = c.Next(i.State)
	}
	return p
}

func (p *Point) set(flag int64, on bool) {
	if on {
		p.stamp |= flag
	}
}

func (p *Point) setValue(v monitors.Value) {
	f := v.Float64()
	if math.Abs(f) >= 1<<53 && v != monitors.Float(f) {
		p.value, _ = strconv.ParseUint(strings.TrimPrefix(v.String(), "-"), 10, 64) // an integer's digits
		p.set(flagInteger, true)
		p.set(flagNegative, f < 0)
		return
	}
	p.value = math.Float64bits(f)
}

// Value returns the derived number. There is none for a text or a failure.
func (p Point) Value() monitors.Value {
	switch {
	case p.stamp&flagInteger == 0 && math.IsNaN(math.Float64frombits(p.value)):
		return monitors.Value{}
	case p.stamp&flagInteger == 0:
		return monitors.Float(math.Float64frombits(p.value))
	case p.stamp&flagNegative == 0:
		return monitors.Uint(p.value)
	case p.value <= -math.MinInt64:
		return monitors.Int(int64(-p.value))
	}
	return monitors.Float(-float64(p.value)) // a difference that no 64-bit type holds
}

// Time returns when the poll ended, to the millisecond.
func (p Point) Time() time.Time { return time.UnixMilli(p.stamp >> timeShift) }

// Level returns the state of any monitor but a counter, or "".
func (p Point) Level() monitors.Kind { return pointLevels[p.stamp&(1<<levelBits-1)] }

// Healthy reports whether the poll gave a good observation.
func (p Point) Healthy() bool { return p.stamp&flagHealthy != 0 }

// Firing reports whether the alarm was on after the poll.
func (p Point) Firing() bool { return p.stamp&flagFiring != 0 }

// Event reports whether the poll sent an event: an error, unless it was Healthy.
func (p Point) Event() bool { return p.stamp&flagEvent != 0 }
