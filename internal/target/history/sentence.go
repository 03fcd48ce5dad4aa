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

// Why says how the instance came into its state and what ends that: "0.94
// reached 0.9; clears at 0.7". The transition's time is the latch's Since.
func Why(i alarm.Instance) string {
	judge, l := &i.Monitor.Judge, i.State.Latch()
	var why string
	switch {
	case judge.Counter != nil:
		why = counterWhy(judge.Counter, i.State)
	case judge.Gauge != nil:
		why = gaugeWhy(judge, l)
	case judge.Condition != nil:
		why = conditionWhy(judge.Condition, l)
	case l.Level == "":
		why = "no confirmed value yet"
	case l.Level == monitors.Match:
		why = fmt.Sprintf("the value is %s", oneOf(judge.String.OneOf))
	case l.Level == monitors.Differ:
		why = fmt.Sprintf("%s is not %s", Show(l.Cause), oneOf(judge.String.OneOf))
	case l.Level == monitors.Incompatible:
		why = fmt.Sprintf("%s is older than %s", Show(l.Cause), judge.Version.AtLeast)
	default:
		why = fmt.Sprintf("%s is at least %s", Show(l.Cause), judge.Version.AtLeast)
	}
	if next, _ := i.State.Pending(); judge.For > 0 && !l.Firing && next != "" && judge.Notifies(next) {
		why += fmt.Sprintf("; turns %s if the present value lasts for %s", next, model.Duration(judge.For))
	}
	if l.Lingering {
		why += fmt.Sprintf("; keep_firing_for holds it for %s", model.Duration(judge.KeepFiringFor))
	}
	return why
}

func conditionWhy(c *monitors.Condition, l monitors.Latch) string {
	switch {
	case l.Level == "":
		return "fires when " + c.When
	case l.Level == monitors.Unmet:
		return fmt.Sprintf("%s; fires when %s", l.Cause, c.When)
	case c.Until != "":
		return fmt.Sprintf("%s; clears when %s", l.Cause, c.Until)
	}
	return fmt.Sprintf("%s; clears when %s is false", l.Cause, c.When)
}

func counterWhy(c *monitors.Counter, s *monitors.State) string {
	l := s.Latch()
	reached := fmt.Sprintf("%s reached %s", derived(l.Cause, c.Difference), l.Trigger)
	switch {
	case l.Silent:
		return reached + "; clears when the counter restarts"
	case l.Raised > 0:
		return fmt.Sprintf("%s; next at %d", reached, l.Raised)
	case l.Firing && !l.Lingering:
		return fmt.Sprintf("%s; clears below %d", reached, c.Threshold)
	case l.Firing:
		return reached
	}
	return "fires at " + derived(monitors.Uint(c.Threshold), c.Difference)
}

func gaugeWhy(m *monitors.Monitor, l monitors.Latch) string {
	g := m.Gauge
	cause := derived(l.Cause, g.Difference, g.High, g.Low)
	if g.Rate {
		cause += " a second"
	}
	up, rose := "at "+g.High.String(), fmt.Sprintf("%s reached %s", cause, g.High)
	if !g.High.IsNumber() {
		up, rose = "above "+g.Low.String(), fmt.Sprintf("%s was above %s", cause, g.Low)
	}
	down, fell := "at "+g.Low.String(), fmt.Sprintf("%s was at or below %s", cause, g.Low)
	if !g.Low.IsNumber() {
		down, fell = "below "+g.High.String(), fmt.Sprintf("%s was below %s", cause, g.High)
	}
	leaving := func(to monitors.Kind) string {
		switch {
		case m.Notifies(l.Level) && !m.Notifies(to):
			return "clears"
		case !m.Notifies(l.Level) && m.Notifies(to):
			return "fires"
		}
		return "turns " + string(to)
	}
	switch l.Level {
	case monitors.High:
		return fmt.Sprintf("%s; %s %s", rose, leaving(monitors.Low), down)
	case monitors.Low:
		return fmt.Sprintf("%s; %s %s", fell, leaving(monitors.High), up)
	}
	return fmt.Sprintf("%s %s, %s %s", leaving(monitors.High), up, leaving(monitors.Low), down)
}

func derived(v monitors.Value, difference bool, bounds ...monitors.Value) string {
	if difference {
		return "a change of " + Show(v, bounds...)
	}
	return Show(v, bounds...)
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
