package history_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

func TestSentences(t *testing.T) {
	for _, c := range []struct{ monitor, values, want string }{
		{"gauge: {high: 0.9, low: 0.7}", "0.8", "normal: fires at 0.9, turns low at 0.7"},
		{"gauge: {high: 0.9, low: 0.7}", "0.94 0.8", "high: 0.94 reached 0.9; clears at 0.7"},
		{"gauge: {high: 0.9, low: 0.7}", "0.94 0.5", "low: 0.5 was at or below 0.7; fires at 0.9"},
		{"gauge: {high: 0.9, low: 0.7, notify_high: true, notify_low: true}", "1", "high: 1 reached 0.9; turns low at 0.7"},
		{"gauge: {high: 0.9}", "0.912345678", "high: 0.912346 reached 0.9; clears below 0.9"},
		{"gauge: {high: 0.9}", "0.89999999", "low: 0.89999999 was below 0.9; fires at 0.9"},
		{"gauge: {low: 5}", "3", "low: 3 was at or below 5; clears above 5"},
		{"gauge: {low: 5}", "6", "high: 6 was above 5; fires at 5"},
		{"gauge: {high: 10, difference: true}", "1 21", "high: a change of 20 reached 10; clears below 10"},
		{"gauge: {high: 10}, keep_firing_for: 1m", "11 1", "low: 1 was below 10; fires at 10; keep_firing_for holds it for 1m"},
		{"gauge: {high: 5, rate: true}", "1 21", "high: 20 a second reached 5; clears below 5"},
		{"gauge: {high: 5}, for: 1m", "1 7", "low: 1 was below 5; fires at 5; turns high if the present value lasts for 1m"},
		{"counter: {threshold: 100}", "5", "normal: fires at 100"},
		{"counter: {threshold: 100}", "130", "threshold: 130 reached 100; clears when the counter restarts"},
		{"counter: {threshold: 100}", "130 2", "normal: fires at 100"},
		{"counter: {threshold: 100, offset: 50}", "170", "threshold: 170 reached 100; next at 200"},
		{"counter: {threshold: 10, difference: true}", "0 15", "threshold: a change of 15 reached 10; clears below 10"},
		{"counter: {threshold: 10, difference: true}, keep_firing_for: 1m", "0 15 16", "threshold: a change of 15 reached 10; keep_firing_for holds it for 1m"},
		{"counter: {threshold: 18446744073709551613}", "18446744073709551614",
			"threshold: 18446744073709551614 reached 18446744073709551613; clears when the counter restarts"},
		{"string: {compare: UP}", `"UP"`, `match: the value is "UP"`},
		{"string: {one_of: [UP, OK]}", `"a\nb"`, `differ: "a\nb" is not "UP" or "OK"`},
		{"string: {compare: UP}, confirm: 2", `"UP"`, "normal: no confirmed value yet"},
		{`version: {at_least: "4.2"}`, `"4.1.7"`, `incompatible: "4.1.7" is older than 4.2`},
		{`version: {at_least: "4.2"}`, `"4.10"`, `compatible: "4.10" is at least 4.2`},
	} {
		s := newStory(t, nil, "path: v, "+c.monitor)
		s.tell(strings.Fields(c.values)...)
		var got string
		s.Inspect(func(i alarm.Instance) { got = history.Level(i) + ": " + history.Why(i) })
		if got != c.want {
			t.Errorf("%s after %s:\n got %s\nwant %s", c.monitor, c.values, got, c.want)
		}
	}
}

func TestAConditionsSentence(t *testing.T) {
	for _, c := range []struct{ tests, values, want string }{
		{"when: v > 5", "1", "unmet: v is 1; fires when v > 5"},
		{"when: v > 5", "1 7 8", "met: v is 7; clears when v > 5 is false"},
		{"when: v > 5, until: v < 2", "3", "normal: fires when v > 5"},
		{"when: v > 5, until: v < 2", "7 3", "met: v is 7; clears when v < 2"},
	} {
		s := newStory(t, new(history.Budget), "condition: {"+c.tests+"}")
		s.tell(strings.Fields(c.values)...)
		s.Inspect(func(i alarm.Instance) {
			points := history.Points(i)
			if got := history.Level(i) + ": " + history.Why(i); got != c.want || points[len(points)-1].Level() != i.State.Latch().Level {
				t.Errorf("%s after %s:\n got %s\nwant %s", c.tests, c.values, got, c.want)
			}
		})
	}
}

func TestShow(t *testing.T) {
	for want, v := range map[string]monitors.Value{
		"":                                   {},
		"-9223372036854775807":               monitors.Int(-math.MaxInt64),
		"0.333333":                           monitors.Float(1.0 / 3),
		"0.0000333333":                       monitors.Float(1.0 / 30000),
		"33333333.3":                         monitors.Float(1e8 / 3),
		"3.33333e+29":                        monitors.Float(1e30 / 3),
		"+Inf":                               monitors.Float(math.Inf(1)),
		`"\u202e"`:                           monitors.Text("\u202e"),
		`"` + strings.Repeat("é", 80) + `…"`: monitors.Text(strings.Repeat("é", 81)),
	} {
		if got := history.Show(v); got != want {
			t.Errorf("Show(%s) = %s, want %s", v, got, want)
		}
	}
}
