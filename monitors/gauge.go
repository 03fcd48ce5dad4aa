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
		return errRateAndDifference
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
	if err := s.derive(v, now, g.Difference, g.Rate); err != nil || !s.derived.IsNumber() {
		return Event{}, err
	}
	want, trigger := g.judge(s.derived, s.latch.Level)
	return m.move(s, want, s.derived, trigger, now), nil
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
