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
		{"gauge: {high: 0.9, low: 0.7}", "0.8", "normal: fires at 0.9 or more"},
		{"gauge: {high: 0.9, low: 0.7}", "0.94 0.8", "high: rose to 0.94 (threshold 0.9); clears at 0.7"},
		{"gauge: {high: 0.9, low: 0.7}", "0.94 0.5 0", "low: fires at 0.9 or more"},
		{"gauge: {high: 0.9, low: 0.7, notify_high: true, notify_low: true}", "1", "high: rose to 1 (threshold 0.9); never clears, since notify_high and notify_low are both on"},
		{"gauge: {high: 0.9}", "0.912345678", "high: rose to 0.912346 (threshold 0.9); clears below 0.9"},
		{"gauge: {high: 0.9}", "0.90000001", "high: rose to 0.90000001 (threshold 0.9); clears below 0.9"},
		{"gauge: {low: 5}", "3", "low: fell to 3 (threshold 5); clears above 5"},
		{"gauge: {low: 5}", "6", "high: fires at 5 or less"},
		{"gauge: {high: 5, notify_low: true}", "6", "high: fires below 5"},
		{"gauge: {high: 5, notify_low: true}", "4", "low: fell to 4 (threshold 5); clears at 5"},
		{"gauge: {high: 10, difference: true}", "1 21", "high: changed by 20 (threshold 10); clears below 10"},
		{"gauge: {high: 10}, keep_firing_for: 1m", "11 1", "low: the cause is gone; keep_firing_for holds the alarm for 1m"},
		{"gauge: {high: 5, rate: true}", "1 21", "high: rose to 20 a second (threshold 5); clears below 5"},
		{"gauge: {high: 5}, for: 1m", "1 7", "low: about to fire, if this lasts for 1m"},
		{"range: {min: 18, max: 27, margin: 1}", "20", "inside: fires below 18 or above 27"},
		{"range: {min: 18, max: 27, margin: 1}", "28 26.5", "above: rose to 28 (threshold 27); clears at 26"},
		{"range: {min: 18, margin: 1}", "17", "below: fell to 17 (threshold 18); clears at 19"},
		{"counter: {threshold: 100}", "5", "normal: fires at 100"},
		{"counter: {threshold: 100}", "130", "threshold: rose to 130 (threshold 100); clears when the counter restarts"},
		{"counter: {threshold: 100}", "130 2", "normal: fires at 100"},
		{"counter: {threshold: 100, offset: 50}", "170", "threshold: rose to 170 (threshold 100); fires again at 200"},
		{"counter: {threshold: 10, difference: true}", "0 15", "threshold: changed by 15 (threshold 10); clears below 10"},
		{"counter: {threshold: 10, difference: true}, keep_firing_for: 1m", "0 15 16", "threshold: changed by 15 (threshold 10); keep_firing_for holds the alarm for 1m"},
		{"counter: {threshold: 18446744073709551613}", "18446744073709551614",
			"threshold: rose to 18446744073709551614 (threshold 18446744073709551613); clears when the counter restarts"},
		{"string: {compare: UP}", `"UP"`, `match: fires unless it is "UP"`},
		{"string: {one_of: [UP, OK]}", `"a\nb"`, `differ: became "a\nb"; clears at "UP" or "OK"`},
		{"string: {compare: DOWN, notify_match: true}", `"DOWN"`, `match: became "DOWN"; clears when it is anything but "DOWN"`},
		{"string: {compare: UP}, confirm: 2", `"UP"`, `normal: fires unless it is "UP"`},
		{`version: {at_least: "4.2"}`, `"4.1.7"`, `incompatible: became "4.1.7"; clears at 4.2 or later`},
		{`version: {at_least: "4.2"}`, `"4.10"`, `compatible: fires on a version before 4.2`},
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
		{"when: v > 5", "1", "unmet: fires when v > 5"},
		{"when: v > 5", "1 7 8", "met: when it began, v is 7"},
		{"when: " + strings.Repeat("v > 5 && ", 9) + "v > 6", "1", "unmet: fires when its condition holds"},
		{"when: v > 5, until: v < 2", "3", "normal: fires when v > 5"},
		{"when: v > 5, until: v < 2", "7 3", "met: when it began, v is 7; clears when v < 2"},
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
