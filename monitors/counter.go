package monitors

import (
	"errors"
	"fmt"
	"math/bits"
	"time"
)

// A Counter watches a non-negative integer that only grows, until it rolls over
// or its owner restarts.
type Counter struct {
	Threshold uint64
	// Offset, if set, raises the threshold past the derived value at each event.
	Offset uint64
	// Modulus, if set, is the value at which the counter wraps to zero.
	Modulus uint64
	// Difference judges the change since the previous observation.
	Difference bool
}

func (c *Counter) validate() error {
	if c.Modulus > 0 && c.Threshold > c.Modulus {
		return fmt.Errorf("threshold (%d) is above modulus (%d), so it is never reached; lower it", c.Threshold, c.Modulus)
	}
	return nil
}

// Next returns the threshold in force for the next observation.
func (c *Counter) Next(s *State) uint64 { return max(c.Threshold, s.latch.Raised) }

func (*Counter) notifies(k Kind) bool { return k == Threshold }

func (c *Counter) identity() string {
	return fmt.Sprintln("counter", c.Threshold, c.Offset, c.Modulus, c.Difference)
}

func (c *Counter) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	l := &s.latch
	whole, ok := v.whole()
	n, negative, _ := whole.number().Integer()
	switch {
	case !v.IsNumber():
		return Event{}, errors.New("a counter monitor needs a number")
	case !ok || negative:
		return Event{}, fmt.Errorf("%s is not a non-negative integer; use a gauge monitor for such values", v)
	}
	previous, _, _ := s.last.Integer()
	s.last, s.hasLast = whole.number(), true
	if n < previous {
		l.Raised, l.Silent = 0, false
	}
	derived := n
	if c.Difference {
		if !s.healthy || !s.based {
			s.derived = Value{}
			return Event{}, nil
		}
		derived = c.change(previous, n)
	}
	s.derived = Uint(derived)

	var event Event
	threshold := c.Next(s)
	reached := derived >= threshold
	if reached && !l.Silent {
		event = Event{Kind: Threshold, Value: s.derived, Trigger: Uint(threshold)}
		// A difference that stays high is one transition, however many events.
		if ongoing := c.Difference && c.Offset == 0 && l.Firing && !l.Lingering; !ongoing {
			l.Since, l.Cause, l.Trigger = now, event.Value, event.Trigger
		}
		c.raise(l, threshold, derived)
	}
	m.fire(s, reached, now)
	return event, nil
}

func (c *Counter) change(from, to uint64) uint64 {
	switch {
	case to >= from:
		return to - from
	case from-to <= c.Modulus:
		return c.Modulus - (from - to)
	}
	return to // no wrap explains the fall, so the counter restarted
}

func (c *Counter) raise(l *Latch, threshold, derived uint64) {
	if c.Offset == 0 {
		l.Silent = !c.Difference
		return
	}
	reached := derived - (derived-threshold)%c.Offset
	next, overflow := bits.Add64(reached, c.Offset, 0)
	if overflow != 0 {
		l.Raised, l.Silent = reached, true // no 64-bit value reaches the next step
		return
	}
	l.Raised = next
}
