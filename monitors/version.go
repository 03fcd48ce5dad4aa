package monitors

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// A Version watches that a dotted version, such as v4.10.1-rc2, is recent
// enough. A leading v and a suffix from - or + are ignored.
type Version struct {
	AtLeast string
}

func (c *Version) validate() error {
	if _, ok := release(c.AtLeast); !ok {
		return fmt.Errorf("at_least (%q) is not a version; write dotted decimals, such as \"4.2\"", c.AtLeast)
	}
	return nil
}

func (*Version) notifies(k Kind) bool { return k == Incompatible }

func (c *Version) identity() string { return fmt.Sprintln("version", c.AtLeast) }

func (c *Version) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	have, ok := release(v.String())
	if !ok {
		return Event{}, fmt.Errorf("%.40q is not a version of dotted decimals; pick that part with regex", v.String())
	}
	s.derived = Text(v.String())
	want := Compatible
	if need, _ := release(c.AtLeast); compareReleases(have, need) < 0 {
		want = Incompatible
	}
	return m.move(s, want, s.derived, Text(c.AtLeast), now), nil
}

// release returns the dotted decimals of a version.
func release(version string) (string, bool) {
	version = strings.TrimSpace(version)
	if strings.HasPrefix(version, "v") || strings.HasPrefix(version, "V") {
		version = version[1:]
	}
	if i := strings.IndexAny(version, "-+"); i >= 0 {
		version = version[:i]
	}
	for part := range strings.SplitSeq(version, ".") {
		if part == "" || strings.Trim(part, "0123456789") != "" {
			return "", false
		}
	}
	return version, true
}

// compareReleases works on the digits, so that no part can overflow.
func compareReleases(a, b string) int {
	for a != "" || b != "" {
		var x, y string
		x, a, _ = strings.Cut(a, ".")
		y, b, _ = strings.Cut(b, ".")
		x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		if c := cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)); c != 0 {
			return c
		}
	}
	return 0
}
