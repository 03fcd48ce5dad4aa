package monitors

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// A Gauge watches a number that moves both ways. Between Low and High it keeps
// its state, so a value that hovers at one threshold gives one event.
type Gauge struct {
	// With only one of High and Low, the other state begins just past it.
	High, Low             Value
	NotifyHigh, NotifyLow bool
	// Difference judges the change since the previous observation.
	Difference bool
	// Rate judges the increase each second since the previous good observation. A decrease is a restart from 0.
	Rate bool
}

var errNaN = errors.New("NaN cannot be compared with a threshold")

func (g *Gauge) validate() error {
	for _, bound := range []Value{g.High, g.Low} {
		if bound != (Value{}) && math.IsNaN(bound.Float64()) {
			return errors.New("high and low must be numbers")
		}
	}
	switch {
	case !g.High.IsNumber() && !g.Low.IsNumber():
		return errors.New("a gauge needs a threshold; add high, low or both")
	case g.Rate && g.Difference:
		return errors.New("rate cannot be combined with difference; remove one")
	case g.High.IsNumber() && g.Low.IsNumber() && g.Low.compare(g.High) > 0:
		return fmt.Errorf("low (%s) is above high (%s); swap them", g.Low, g.High)
	}
	return nil
}

func (g *Gauge) notifies(k Kind) bool { return k == High && g.NotifyHigh || k == Low && g.NotifyLow }

func (g *Gauge) identity() string {
	if g.Rate {
		return fmt.Sprintln("gauge", g.High, g.Low, g.NotifyHigh, g.NotifyLow, "rate")
	}
	return fmt.Sprintln("gauge", g.High, g.Low, g.NotifyHigh, g.NotifyLow, g.Difference)
}

func (g *Gauge) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	if !v.IsNumber() {
		return Event{}, errors.New("a gauge monitor needs a number")
	}
	if math.IsNaN(v.Float64()) {
		return Event{}, errNaN
	}
	if g.Rate && v.Float64() < 0 {
		return Event{}, fmt.Errorf("%s is negative, but rate needs a count that only grows; use difference for such values", v)
	}
	if s.derived = g.derive(s, v, now); !s.derived.IsNumber() {
		return Event{}, nil
	}
	if math.IsNaN(s.derived.Float64()) {
		return Event{}, errNaN
	}
	want, trigger := g.judge(s.derived, s.latch.Level)
	return m.move(s, want, s.derived, trigger, now), nil
}

// derive takes v as the last observation. It returns no value if there is nothing to compare v with.
func (g *Gauge) derive(s *State, v Value, now time.Time) Value {
	previous, elapsed := s.last, time.Duration(0)
	if s.last = v; g.Rate {
		elapsed, s.lastAt = now.Sub(s.lastAt), now
	}
	switch {
	case !g.Rate && !g.Difference:
		return v
	case g.Difference && s.based && s.healthy:
		return v.minus(previous)
	case g.Difference || !s.based || elapsed <= 0:
		return Value{}
	case v.compare(previous) >= 0: // a rate may span failed polls, since it knows how long they took
		v = v.minus(previous)
	}
	return Float(v.Float64() / elapsed.Seconds())
}

// judge returns the state that v asks for, or "" to stay.
func (g *Gauge) judge(v Value, current Kind) (Kind, Value) {
	high := g.High.IsNumber() && v.compare(g.High) >= 0
	low := g.Low.IsNumber() && v.compare(g.Low) <= 0
	switch {
	case high && current != High:
		return High, g.High
	case low:
		return Low, g.Low
	case !high && !g.Low.IsNumber():
		return Low, g.High
	case !g.High.IsNumber():
		return High, g.Low
	}
	return "", Value{}
}
