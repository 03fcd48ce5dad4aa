package history

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// Level names the state that the instance is in, such as "high".
func Level(i alarm.Instance) string {
	switch l := i.State.Latch(); {
	case l.Level != "":
		return string(l.Level)
	case l.Firing:
		return string(monitors.Threshold)
	}
	return "normal"
}

// Why says what made a firing instance fire and what ends that: "rose to 0.94
// (threshold 0.9); clears at 0.7". Of any other it says what would make it fire.
func Why(i alarm.Instance) string {
	judge, l := &i.Monitor.Judge, i.State.Latch()
	var why string
	switch {
	case judge.Counter != nil:
		why = counterWhy(judge.Counter, i.State)
	case l.Lingering:
		why = "the cause is gone"
	case l.Firing:
		why = Cause(judge, monitors.Event{Kind: l.Level, Value: l.Cause, Trigger: l.Trigger}) + clears(judge, l.Level)
	default:
		why = Fires(judge)
	}
	if next, _ := i.State.Pending(); judge.For > 0 && !l.Firing && next != "" && judge.Notifies(next) {
		why = fmt.Sprintf("about to fire, if this lasts for %s", model.Duration(judge.For))
	}
	if l.Lingering {
		why += fmt.Sprintf("; keep_firing_for holds the alarm for %s", model.Duration(judge.KeepFiringFor))
	}
	return why
}

// Cause words an event that starts an alarm. judge, which may be nil, tells what kind of number it was.
func Cause(judge *monitors.Monitor, e monitors.Event) string {
	value, verb := Show(e.Value, e.Trigger), "rose to"
	switch e.Kind {
	case monitors.Met:
		return "when it began, " + excerpt.Of(e.Value.String(), 200)
	case monitors.Match, monitors.Differ, monitors.Incompatible:
		return "became " + value
	case monitors.Low, monitors.Below:
		verb = "fell to"
	}
	if difference, rate := Change(judge); difference {
		verb = "changed by"
	} else if rate {
		value += " a second"
	}
	return fmt.Sprintf("%s %s (threshold %s)", verb, value, e.Trigger)
}

// Change reports whether judge, which may be nil, looks at a difference or a rate in place of the value.
func Change(judge *monitors.Monitor) (difference, rate bool) {
	switch {
	case judge == nil:
	case judge.Counter != nil:
		return judge.Counter.Difference, false
	case judge.Gauge != nil:
		return judge.Gauge.Difference, judge.Gauge.Rate
	case judge.Range != nil:
		return judge.Range.Difference, judge.Range.Rate
	}
	return false, false
}

// shortTest is the longest expression that a sentence quotes.
const shortTest = 50

// clears returns the end of a firing alarm's sentence.
func clears(judge *monitors.Monitor, level monitors.Kind) string {
	switch g, c := judge.Gauge, judge.Condition; level {
	case monitors.High, monitors.Low:
		bound, other, beyond := g.High, g.Low, "below"
		if level == monitors.Low {
			bound, other, beyond = g.Low, g.High, "above"
		}
		if g.NotifyHigh && g.NotifyLow {
			return "; never clears, since notify_high and notify_low are both on"
		} else if other.IsNumber() {
			return "; clears at " + other.String()
		}
		return fmt.Sprintf("; clears %s %s", beyond, bound)
	case monitors.Above:
		_, high := judge.Range.Clears()
		return "; clears at " + high.String()
	case monitors.Below:
		low, _ := judge.Range.Clears()
		return "; clears at " + low.String()
	case monitors.Match, monitors.Differ:
		if judge.String.NotifyMatch && judge.String.NotifyDiffer {
			return "; never clears, since notify_match and notify_differ are both on"
		} else if level == monitors.Match {
			return "; clears when it is anything but " + oneOf(judge.String.OneOf)
		}
		return "; clears at " + oneOf(judge.String.OneOf)
	case monitors.Incompatible:
		return fmt.Sprintf("; clears at %s or later", judge.Version.AtLeast)
	case monitors.Met:
		if c.Until != "" && len(c.Until) <= shortTest {
			return "; clears when " + c.Until
		}
	}
	return ""
}

// Fires says what would start the alarm of any monitor but a counter.
func Fires(judge *monitors.Monitor) string {
	var ways []string
	switch {
	case judge.Condition != nil && len(judge.Condition.When) > shortTest:
		return "fires when its condition holds"
	case judge.Condition != nil:
		return "fires when " + judge.Condition.When
	case judge.Version != nil:
		return "fires on a version before " + judge.Version.AtLeast
	case judge.Notifies(monitors.Differ):
		return "fires unless it is " + oneOf(judge.String.OneOf)
	case judge.Notifies(monitors.Match):
		return "fires when it is " + oneOf(judge.String.OneOf)
	}
	for name, bound := range judge.Bounds {
		switch g := judge.Gauge; {
		case name == "min":
			ways = append(ways, "below "+bound.String())
		case name == "max":
			ways = append(ways, "above "+bound.String())
		case name == "high" && g.NotifyHigh:
			ways = append(ways, fmt.Sprintf("at %s or more", bound))
		case name == "low" && g.NotifyLow:
			ways = append(ways, fmt.Sprintf("at %s or less", bound))
		case name == "high" && g.NotifyLow && !g.Low.IsNumber():
			ways = append(ways, "below "+bound.String())
		case name == "low" && g.NotifyHigh && !g.High.IsNumber():
			ways = append(ways, "above "+bound.String())
		}
	}
	if ways == nil {
		return "never fires, since no notify flag is on"
	}
	return "fires " + strings.Join(ways, " or ")
}

func counterWhy(c *monitors.Counter, s *monitors.State) string {
	l := s.Latch()
	reached := Cause(&monitors.Monitor{Counter: c}, monitors.Event{Value: l.Cause, Trigger: l.Trigger})
	switch {
	case l.Silent:
		return reached + "; clears when the counter restarts"
	case l.Raised > 0 && l.Firing:
		return fmt.Sprintf("%s; fires again at %d", reached, l.Raised)
	case l.Firing && !l.Lingering:
		return fmt.Sprintf("%s; clears below %d", reached, c.Threshold)
	case l.Firing:
		return reached
	case c.Difference:
		return fmt.Sprint("fires at a change of ", c.Next(s))
	}
	return fmt.Sprint("fires at ", c.Next(s))
}

// Show words v for a person. It quotes a text, up to 80 characters of it. It
// rounds a long fraction to six digits, unless that would move v onto or over
// one of bounds. An integer keeps every digit.
func Show(v monitors.Value, bounds ...monitors.Value) string {
	text := v.String()
	if v.IsText() {
		return strconv.Quote(excerpt.Of(text, 80))
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if len(fraction) <= 6 {
		return text
	}
	exact := v.Float64()
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(exact, 'g', max(6, len(whole)+1), 64), 64)
	for _, bound := range bounds {
		if b := bound.Float64(); cmp.Compare(rounded, b) != cmp.Compare(exact, b) {
			return text
		}
	}
	return monitors.Float(rounded).String()
}

func oneOf(texts []string) string {
	quoted := make([]string, len(texts))
	for n, text := range texts {
		quoted[n] = strconv.Quote(text)
	}
	return strings.Join(quoted, " or ")
}
