package monitors

import (
	"errors"
	"fmt"
	"time"
)

// A Condition watches two tests that its caller evaluates. It enters Met when
// the first is true, and leaves it when that is false and the second is true.
// Its derived value is 1 while the first is true, and otherwise 0.
type Condition struct {
	// When and Until are the tests' texts, for events. Until may be empty.
	When, Until string
}

// Tests returns what a Condition observes: the outcomes of its tests, with until
// true if it has none. A transition keeps operands, which says why, as its cause.
func Tests(when, until bool, operands string) Value {
	v := Value{kind: neither, text: operands}
	if when {
		v.kind = met
	} else if until {
		v.kind = unmet
	}
	return v
}

func (*Condition) validate() error { return nil }

func (*Condition) notifies(k Kind) bool { return k == Met }

func (c *Condition) identity() string { return fmt.Sprintf("condition %q %q\n", c.When, c.Until) }

func (c *Condition) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	s.derived = Uint(0)
	switch v.kind {
	case met:
		s.derived = Uint(1)
		return m.move(s, Met, Text(v.text), Text(c.When), now), nil
	case unmet:
		return m.move(s, Unmet, Text(v.text), Text(c.Until), now), nil
	case neither:
		return m.move(s, "", Value{}, Value{}, now), nil
	}
	return Event{}, errors.New("a condition monitor needs the Value that Tests returns")
}
