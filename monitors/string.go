package monitors

import (
	"errors"
	"slices"
	"strings"
	"time"
)

// A String watches whether a text is one of those expected.
type String struct {
	OneOf                     []string
	NotifyMatch, NotifyDiffer bool
}

func (c *String) validate() error {
	if len(c.OneOf) == 0 {
		return errors.New("a string monitor needs a text to expect; add compare or one_of")
	}
	return nil
}

func (m *Monitor) observeString(s *State, v Value, now time.Time) Event {
	s.derived = Text(v.String())
	if slices.Contains(m.String.OneOf, s.derived.text) {
		return m.move(s, Match, s.derived, now)
	}
	var trigger Value
	if s.latch.Level != Differ {
		trigger = Text(strings.Join(m.String.OneOf, ", "))
	}
	return m.move(s, Differ, trigger, now)
}
