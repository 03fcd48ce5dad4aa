// Package monitors holds JMX-style monitors (counter, gauge, range, string, version,
// condition) as pure state machines: an observation goes in, at most one event comes out.
//
// A [Monitor] is only settings, and may be shared. Each thing that it watches
// has its own [State], which is not safe for concurrent use. Nothing here reads
// a clock, and a counter or gauge observation takes constant time.
package monitors

import (
	"errors"
	"math"
	"slices"
	"time"
)

// A Kind says what an event reports, and which state a monitor is in.
type Kind string

// The kinds of event. All but Threshold and Error are states too.
const (
	Threshold    Kind = "threshold"
	High         Kind = "high"
	Low          Kind = "low"
	Match        Kind = "match"
	Differ       Kind = "differ"
	Incompatible Kind = "incompatible"
	Compatible   Kind = "compatible" // never an event
	Met          Kind = "met"
	Unmet        Kind = "unmet" // never an event
	Above        Kind = "above"
	Below        Kind = "below"
	Inside       Kind = "inside" // never an event
	Error        Kind = "error"
)

// A Reason says why a monitor has no observation.
type Reason string

// The reasons of an Error event.
const (
	TargetFailed Reason = "target"
	Missing      Reason = "missing"
	WrongType    Reason = "type"
)

// An Event is a notification. The zero Event is none.
type Event struct {
	Kind    Kind
	Value   Value  // the derived value
	Trigger Value  // what it was compared with
	Reason  Reason // of an Error
}

// A Monitor has exactly one of Counter, Gauge, Range, String, Version and Condition.
type Monitor struct {
	Counter *Counter
	Gauge   *Gauge
	String  *String
	Version *Version

	// Confirm is how many observations in a row must agree before any
	// monitor but a counter changes state. Zero means one.
	Confirm int
	// KeepFiringFor keeps the monitor firing this long after its cause is gone.
	KeepFiringFor time.Duration

	Condition *Condition
	// For is how long a cause must have held before any monitor but a counter enters a firing state.
	For time.Duration

	Range *Range
	// Interval, if set, is how often observations are due. A gap in which one was
	// missed then counts towards For as one Interval, since nobody saw the rest.
	Interval time.Duration
}

// A judge is one kind of monitor. A new kind is a file with these methods, and a field of Monitor.
type judge interface {
	validate() error
	observe(m *Monitor, s *State, v Value, now time.Time) (Event, error)
	notifies(Kind) bool
	// identity is the kind's name, then the settings that a State depends on.
	identity() string
}

// judge returns the kind that is set, and how many are.
func (m *Monitor) judge() (j judge, set int) {
	add := func(kind judge, isSet bool) {
		if isSet {
			j, set = kind, set+1
		}
	}
	add(m.Counter, m.Counter != nil)
	add(m.Gauge, m.Gauge != nil)
	add(m.Range, m.Range != nil)
	add(m.String, m.String != nil)
	add(m.Version, m.Version != nil)
	add(m.Condition, m.Condition != nil)
	return j, set
}

// Validate reports the first mistake in m. The other methods assume none.
func (m *Monitor) Validate() error {
	j, set := m.judge()
	switch {
	case set != 1:
		return errors.New("needs exactly one of counter, gauge, range, string, version and condition")
	case m.Confirm < 0 || m.For < 0 || m.KeepFiringFor < 0:
		return errors.New("confirm, for and keep_firing_for cannot be negative")
	case m.Counter != nil && m.Confirm > 1:
		return errors.New("confirm does not apply to a counter; remove it, or use a gauge with difference: true")
	case m.Counter != nil && m.For > 0:
		return errors.New("for does not apply to a counter; remove it, or use a gauge with rate: true")
	}
	return j.validate()
}

// Notifies reports whether m can send events of kind k.
func (m *Monitor) Notifies(k Kind) bool {
	j, _ := m.judge()
	return k == Error || j != nil && j.notifies(k)
}

// Events lists the kinds of event that m can send, Error first.
func (m *Monitor) Events() []Kind {
	all := []Kind{Error, Threshold, High, Low, Match, Differ, Incompatible, Met, Above, Below}
	return slices.DeleteFunc(all, func(k Kind) bool { return !m.Notifies(k) })
}

// Bounds yields the thresholds that a gauge or a range has, by name: high and low, or min and max.
func (m *Monitor) Bounds(yield func(name string, bound Value) bool) {
	next := func(name string, bound Value) bool { return !bound.IsNumber() || yield(name, bound) }
	if m.Gauge != nil && next("high", m.Gauge.High) {
		next("low", m.Gauge.Low)
	}
	if m.Range != nil && next("min", m.Range.Min) {
		next("max", m.Range.Max)
	}
}

// Identity is a line that begins with the name of m's kind, such as "gauge". It
// differs between monitors that cannot share a State, and stays the same in later releases.
func (m *Monitor) Identity() string {
	j, _ := m.judge()
	return j.identity()
}

// Observe judges v, seen at now. If m cannot use v, the error says why, and
// the event is that of a Fail with WrongType.
func (m *Monitor) Observe(s *State, v Value, now time.Time) (Event, error) {
	j, _ := m.judge()
	if s.pending != 0 {
		seen := now.Sub(s.at)
		if m.Interval > 0 && seen-m.Interval > m.Interval/2 {
			seen = m.Interval
		}
		s.waited += seen
	}
	event, err := j.observe(m, s, v, now)
	if err != nil {
		return s.Fail(WrongType), err
	}
	s.healthy, s.based, s.failure, s.at = true, true, "", now
	return event, nil
}

// move takes s towards the state that an observation asks for, if any, for that cause.
func (m *Monitor) move(s *State, want Kind, cause, trigger Value, now time.Time) Event {
	if want == s.latch.Level {
		want = ""
	}
	if want != levels[s.pending] {
		s.pending, s.waited, s.streak = uint8(slices.Index(levels[:], want)), 0, 0
	}
	var event Event
	if want != "" {
		s.streak = min(s.streak, math.MaxInt32-1) + 1
		// An alarm that lingers goes on at once, or it could end during the wait and page again.
		fires := m.Notifies(want)
		if waited := !fires || s.latch.Lingering || m.For == 0 || s.waited >= m.For; waited && int(s.streak) >= m.Confirm {
			s.pending, s.streak = 0, 0
			s.latch.Level = want
			s.latch.Since, s.latch.Cause, s.latch.Trigger = now, cause, trigger
			if fires {
				event = Event{Kind: want, Value: cause, Trigger: trigger}
			}
		}
	}
	m.fire(s, m.Notifies(s.latch.Level), now)
	return event
}

// fire records whether the alarm's cause is present at this observation.
func (m *Monitor) fire(s *State, active bool, now time.Time) {
	l := &s.latch
	switch {
	case active:
		if !l.Firing {
			l.Firing, l.FiringSince = true, now
		}
		l.Lingering, l.LingeringSince = false, time.Time{}
		return
	case !l.Firing:
		return
	case !l.Lingering:
		l.Lingering, l.LingeringSince = true, now
	}
	if now.Sub(l.LingeringSince) >= m.KeepFiringFor {
		l.Firing, l.FiringSince = false, time.Time{}
		l.Lingering, l.LingeringSince = false, time.Time{}
	}
}
