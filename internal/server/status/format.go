package status

import (
	"fmt"
	"time"
)

// A moment is a time as seen from now. The page's script turns it into local time.
type moment struct{ at, now time.Time }

func (m moment) Known() bool { return !m.at.IsZero() }
func (m moment) ISO() string { return m.at.UTC().Format("2006-01-02T15:04:05.000Z") }
func (m moment) Age() string { return span(max(time.Second, m.now.Sub(m.at))) }

// Old is true where the time of day alone would mislead.
func (m moment) Old() bool { return m.now.Sub(m.at) > 12*time.Hour }

func (m moment) Text() string {
	if m.Old() {
		return m.at.UTC().Format(time.DateTime)
	}
	return m.at.UTC().Format(time.TimeOnly)
}

// span words a duration in its two largest units at most.
func span(d time.Duration) string {
	const day = 24 * time.Hour
	switch d = max(0, d); {
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1fms", d.Seconds()*1000)
	case d < time.Second:
		return fmt.Sprintf("%dms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%ds", d/time.Second)
	case d < time.Hour:
		return fmt.Sprintf("%dm %ds", d/time.Minute, d%time.Minute/time.Second)
	case d < day:
		return fmt.Sprintf("%dh %dm", d/time.Hour, d%time.Hour/time.Minute)
	}
	return fmt.Sprintf("%dd %dh", d/day, d%day/time.Hour)
}

// took is span, with the tenths that matter beside a timeout of seconds.
func took(d time.Duration) string {
	if d >= time.Second && d < time.Minute {
		return fmt.Sprintf("%.1fs", d.Seconds())
	}
	return span(d)
}

// count groups the digits of n, which is not negative.
func count[N int | uint64](n N) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}
