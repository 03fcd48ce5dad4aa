package status

import (
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

func TestPlots(t *testing.T) {
	for name, c := range map[string]struct {
		monitor string
		values  []string // one a second; empty for a failed poll
		want    plot
	}{
		"a gauge, with a gap while it fires": {"gauge: {high: 30, low: 12}", []string{"0", "36", "", "18"}, plot{
			Line: "M0 42h0L25 6M75 24h0", Limits: "M0 12H100M0 30H100", Band: &band{12, 18}, Labels: []label{{12, "30"}, {30, "12"}},
			Runs:  []run{{X: 75, Width: 25, Firing: true}, {X: 50, Width: 25, Firing: true, NoValue: true}, {X: 25, Width: 25, Firing: true}},
			Marks: []mark{{25, 6, false}, {50, 6, true}},
		}},
		"a counter steps its threshold": {"counter: {threshold: 18, offset: 18}, keep_firing_for: 0s", []string{"0", "9", "18", "27"}, plot{
			Line: "M0 42h0L25 33L50 24L75 15", Limits: "M0 24H50V6H100", Labels: []label{{6, "36"}},
			Runs: []run{{X: 50, Width: 25, Firing: true}}, Marks: []mark{{50, 24, false}},
		}},
		"a string is a strip": {"string: {compare: UP}", []string{`"UP"`, `"UP"`, `"no"`, ""}, plot{
			Strip: true, Marks: []mark{{50, 6, false}, {75, 6, true}},
			Runs: []run{{X: 75, Width: 25, Firing: true, NoValue: true}, {X: 50, Width: 25, Firing: true, Word: "firing"}, {Width: 50, Word: "OK"}},
		}},
		"extremes stay in the frame, and labels apart": {"gauge: {high: 2, low: 1, notify_high: false, notify_low: false}", []string{"1e308", "-1e308", "Infinity", "-Infinity"}, plot{
			Line: "M0 6h0L25 42L50 6L75 42", Limits: "M0 24H100M0 24H100", Band: &band{24, 0}, Labels: []label{{18.5, "2"}, {29.5, "1"}},
		}},
		"a range has both bounds, and those of its critical tier": {"range: {min: 12, max: 24}, critical: {min: 0, max: 36}", []string{"18", "18", "18", "18"}, plot{
			Line: "M0 24h0L25 24L50 24L75 24", Limits: "M0 30H100M0 18H100", Critical: "M0 42H100M0 6H100", Labels: []label{{6, "36"}, {18, "24"}, {30, "12"}, {42, "0"}},
		}},
		"a flat line at its threshold": {"gauge: {low: 5}", []string{"5", "5", "5", "5"}, plot{
			Line: "M0 24h0L25 24L50 24L75 24", Limits: "M0 24H100", Labels: []label{{24, "5"}},
			Runs: []run{{Width: 100, Firing: true}}, Marks: []mark{{0, 24, false}},
		}},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, "targets: [{name: app, url: 'http://127.0.0.1/', monitors: [{name: m, path: v, "+c.monitor+"}]}]")
			for _, v := range c.values {
				if v != "" {
					v = `{"v":` + v + `}`
				}
				s.poll("app", v)
				pass(time.Second)
			}
			var got *plot
			s.byName["app"].Inspect(func(i alarm.Instance) {
				if shown(i) {
					got = newPlot(keepRow(i), time.Now())
				}
			})
			if c.want.Span, c.want.Polls = "4s", 4; !reflect.DeepEqual(*got, c.want) {
				t.Errorf("%s:\n got %+v\nwant %+v", name, *got, c.want)
			}
		})
	}
}

func TestALabelIsExactOrAName(t *testing.T) {
	for want, v := range map[string]monitors.Value{
		"0.9": monitors.Float(0.9), "1000000": monitors.Uint(1e6), "25e9": monitors.Uint(25e9), "high": monitors.Uint(1 << 30),
	} {
		if got := shortLabel(v, "high"); got != want {
			t.Errorf("%s is labelled %s, want %s", v, got, want)
		}
	}
}
