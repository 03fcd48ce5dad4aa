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
	case g.High.IsNumber() && g.Low.IsNumber() && g.Low.compare(g.High) > 0:
		return fmt.Errorf("low (%s) is above high (%s); swap them", g.Low, g.High)
	}
	return nil
}

func (m *Monitor) observeGauge(s *State, v Value, now time.Time) (Event, error) {
	if !v.IsNumber() {
		return Event{}, errors.New("a gauge monitor needs a number")
	}
	if math.IsNaN(v.Float64()) {
		return Event{}, errNaN
	}
	previous := s.last
	s.last = v
	if m.Gauge.Difference {
		if !s.healthy {
			return Event{}, nil
		}
		if v = v.minus(previous); math.IsNaN(v.Float64()) {
			return Event{}, errNaN
		}
	}
	s.derived = v
	want, trigger := m.Gauge.judge(v, s.latch.Level)
	return m.move(s, want, trigger, now), nil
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
