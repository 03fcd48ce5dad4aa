// Package monitors holds JMX-style counter, gauge, string and version monitors
// as pure state machines: an observation goes in, at most one event comes out.
//
// A [Monitor] is only settings, and may be shared. Each thing that it watches
// has its own [State], which is not safe for concurrent use. Nothing here reads
// a clock, and a counter or gauge observation takes constant time.
package monitors

import (
	"errors"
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

// A Monitor has exactly one of Counter, Gauge, String and Version.
type Monitor struct {
	Counter *Counter
	Gauge   *Gauge
	String  *String
	Version *Version

	// Confirm is how many observations in a row must agree before a gauge,
	// string or version monitor changes state. Zero means one.
	Confirm int
	// KeepFiringFor keeps the monitor firing this long after its cause is gone.
	KeepFiringFor time.Duration
}

// Validate reports the first mistake in m. The other methods assume none.
func (m *Monitor) Validate() error {
	kinds := 0
	for _, set := range []bool{m.Counter != nil, m.Gauge != nil, m.String != nil, m.Version != nil} {
		if set {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return errors.New("needs exactly one of counter, gauge, string and version")
	case m.Confirm < 0 || m.KeepFiringFor < 0:
		return errors.New("confirm and keep_firing_for cannot be negative")
	case m.Counter != nil && m.Confirm > 1:
		return errors.New("confirm does not apply to a counter; remove it, or use a gauge with difference: true")
	case m.Counter != nil:
		return m.Counter.validate()
	case m.Gauge != nil:
		return m.Gauge.validate()
	case m.String != nil:
		return m.String.validate()
	}
	return m.Version.validate()
}

// Notifies reports whether m can send events of kind k.
func (m *Monitor) Notifies(k Kind) bool {
	switch k {
	case Threshold:
		return m.Counter != nil
	case High:
		return m.Gauge != nil && m.Gauge.NotifyHigh
	case Low:
		return m.Gauge != nil && m.Gauge.NotifyLow
	case Match:
		return m.String != nil && m.String.NotifyMatch
	case Differ:
		return m.String != nil && m.String.NotifyDiffer
	case Incompatible:
		return m.Version != nil
	}
	return k == Error
}

// Observe judges v, seen at now. If m cannot use v, the error says why, and
// the event is that of a Fail with WrongType.
func (m *Monitor) Observe(s *State, v Value, now time.Time) (Event, error) {
	var (
		event Event
		err   error
	)
	switch {
	case m.Counter != nil:
		event, err = m.observeCounter(s, v, now)
	case m.Gauge != nil:
		event, err = m.observeGauge(s, v, now)
	case m.String != nil:
		event = m.observeString(s, v, now)
	default:
		event, err = m.observeVersion(s, v, now)
	}
	if err != nil {
		return s.Fail(WrongType), err
	}
	s.healthy, s.failure = true, ""
	return event, nil
}

// move takes s towards the state that an observation asks for, if any.
func (m *Monitor) move(s *State, want Kind, trigger Value, now time.Time) Event {
	if want != s.pending {
		s.pending, s.streak = want, 0
	}
	var event Event
	if want != "" && want != s.latch.Level {
		if s.streak++; s.streak >= m.Confirm {
			s.pending, s.streak = "", 0
			s.latch.Level = want
			s.latch.Since, s.latch.Cause, s.latch.Trigger = now, s.derived, trigger
			if m.Notifies(want) {
				event = Event{Kind: want, Value: s.derived, Trigger: trigger}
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
