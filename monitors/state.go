package monitors

import "time"

// A Latch is the part of a State that must outlive a restart. It changes only
// at a transition, so == tells whether there is something new to save.
type Latch struct {
	// Level is the state of any monitor but a counter; "" at first.
	Level Kind
	// Raised is a counter's threshold once an offset has moved it; 0 before.
	Raised uint64
	// Silent is set while a counter has reported and waits to be re-armed.
	Silent bool

	// Since is the time of the last transition, at which Cause met Trigger.
	Since          time.Time
	Cause, Trigger Value

	Firing      bool
	FiringSince time.Time
	// Lingering is set while only KeepFiringFor keeps the monitor firing.
	Lingering      bool
	LingeringSince time.Time
}

// A State is what a monitor remembers of one watched thing. The zero State has
// seen nothing.
type State struct {
	latch        Latch
	last         Value
	derived      Value
	lastAt       time.Time // for a rate
	pending      Kind      // the state that the last streak observations asked for
	pendingSince time.Time
	streak       int
	failure      Reason
	healthy      bool // also: last is of the previous poll
	based        bool // last is of the same source as the next observation
}

// Restore returns a State that goes on from a saved Latch and Last. As after an
// error, a difference starts afresh.
func Restore(l Latch, last Value) State {
	last, _ = last.whole()
	return State{latch: l, last: last}
}

// Rebase makes a difference, a rate and any wait start afresh, since the next
// observation is of another source. The latch is held.
func (s *State) Rebase() { s.based, s.pending, s.streak = false, "", 0 }

// Pending returns the state that s is waiting to enter, if any, and since when.
func (s *State) Pending() (Kind, time.Time) { return s.pending, s.pendingSince }

// Fail records a poll that gave no observation. The latch is held. It returns
// an Error event, unless one was sent since the last good observation.
func (s *State) Fail(why Reason) Event {
	reported := s.failure != ""
	s.failure, s.healthy, s.derived = why, false, Value{}
	s.pending, s.streak = "", 0
	if reported {
		return Event{}
	}
	return Event{Kind: Error, Reason: why}
}

// Latch returns what must be saved for s to survive a restart, with Last.
func (s *State) Latch() Latch { return s.latch }

// Last returns the latest good observation of a counter or gauge. A restored
// counter needs one from the latch's time or later, to notice a restart.
func (s *State) Last() Value { return s.last }

// Derived returns the value that the latest poll was judged by, if any.
func (s *State) Derived() Value { return s.derived }

// Firing reports whether the alarm is on.
func (s *State) Firing() bool { return s.latch.Firing }

// Healthy reports whether the latest poll gave a good observation.
func (s *State) Healthy() bool { return s.healthy }

// Failure returns why the latest poll gave no observation, or "".
func (s *State) Failure() Reason { return s.failure }
