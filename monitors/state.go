package monitors

import (
	"time"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A Latch is the part of a State that must outlive a restart. It changes only
// at a transition, so == tells whether there is something new to save.
type Latch struct {
	// Level is the state of any monitor but a counter; "" at first.
	Level Kind
	// Raised is a counter's threshold once an offset has moved it; 0 before.
	Raised uint64

	// Since is the time of the last transition, at which Cause met Trigger.
	Since          time.Time
	Cause, Trigger Value

	FiringSince, LingeringSince time.Time
	Firing                      bool
	// Lingering is set while only KeepFiringFor keeps the monitor firing.
	Lingering bool
	// Silent is set while a counter has reported and waits to be re-armed.
	Silent bool
}

// A State is what a monitor remembers of one watched thing. The zero State has
// seen nothing.
type State struct {
	latch   Latch
	last    number.Number
	derived Value
	at      time.Time     // of the last good observation
	waited  time.Duration // by the pending state
	failure Reason
	streak  int32
	pending uint8 // in levels, the state that the last streak observations asked for
	hasLast bool
	healthy bool // also: last is of the previous poll
	based   bool // last can be compared with the next observation
}

// levels are the states that a monitor may wait to enter, after none.
var levels = [...]Kind{"", Low, High, Inside, Above, Below, Match, Differ, Compatible, Incompatible, Unmet, Met}

// Restore returns a State that goes on from a saved Latch and Last. As after an
// error, a difference starts afresh.
func Restore(l Latch, last Value) State {
	last, _ = last.whole()
	return State{latch: l, last: last.number(), hasLast: last.IsNumber()}
}

// Rebase makes a difference, a rate and any wait start afresh, since the next
// observation is of another source. The latch is held.
func (s *State) Rebase() { s.based, s.pending, s.streak = false, 0, 0 }

// DropBaseline makes a difference or a rate start afresh, since the next observation cannot be compared with the last.
func (s *State) DropBaseline() { s.based = false }

// Skip records a good poll that has nothing to judge yet. It drops the baseline. The latch and any wait are held.
func (s *State) Skip() { s.healthy, s.based, s.failure, s.derived = true, false, "", Value{} }

// Pending returns the state that s is waiting to enter, if any, and since when.
func (s *State) Pending() (Kind, time.Time) { return levels[s.pending], s.at.Add(-s.waited) }

// Fail records a poll that gave no observation. The latch is held. It returns
// an Error event, unless one was sent since the last good observation.
func (s *State) Fail(why Reason) Event {
	reported := s.failure != ""
	s.failure, s.healthy, s.derived = why, false, Value{}
	s.pending, s.streak = 0, 0
	if reported {
		return Event{}
	}
	return Event{Kind: Error, Reason: why}
}

// Latch returns what must be saved for s to survive a restart, with Last.
func (s *State) Latch() Latch { return s.latch }

// Last returns the latest good observation of a counter or gauge. A restored
// counter needs one from the latch's time or later, to notice a restart.
func (s *State) Last() Value {
	if !s.hasLast {
		return Value{}
	}
	return Exact(s.last)
}

// Derived returns the value that the latest poll was judged by, if any.
func (s *State) Derived() Value { return s.derived }

// Firing reports whether the alarm is on.
func (s *State) Firing() bool { return s.latch.Firing }

// Healthy reports whether the latest poll gave a good observation.
func (s *State) Healthy() bool { return s.healthy }

// Failure returns why the latest poll gave no observation, or "".
func (s *State) Failure() Reason { return s.failure }
