package monitors

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// A String watches whether a text is one of those expected.
type String struct {
	OneOf                     []string
	NotifyMatch, NotifyDiffer bool
	// AnyCase lists those of OneOf that match in any case, as a boolean does.
	AnyCase []string
}

func (c *String) validate() error {
	if len(c.OneOf) == 0 {
		return errors.New("a string monitor needs a text to expect; add compare or one_of")
	}
	return nil
}

func (c *String) notifies(k Kind) bool {
	return k == Match && c.NotifyMatch || k == Differ && c.NotifyDiffer
}

func (c *String) identity() string {
	return fmt.Sprintf("string %q %t %t\n", slices.Sorted(slices.Values(c.OneOf)), c.NotifyMatch, c.NotifyDiffer)
}

func (c *String) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	s.derived = Text(v.String())
	text := s.derived.text
	if slices.Contains(c.OneOf, text) || slices.ContainsFunc(c.AnyCase, func(one string) bool { return strings.EqualFold(one, text) }) {
		return m.move(s, Match, s.derived, s.derived, now), nil
	}
	var trigger Value
	if s.latch.Level != Differ {
		trigger = Text(strings.Join(c.OneOf, ", "))
	}
	return m.move(s, Differ, s.derived, trigger, now), nil
}
