package monitors

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

// story observes one value a second, and spells each event with its second. An empty Value is a failed poll.
func story(t *testing.T, m Monitor, s *State, values ...Value) string {
	t.Helper()
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	var told []string
	for n, v := range values {
		was, e := s.Firing(), Event{}
		if v == (Value{}) {
			s.Fail(TargetFailed)
		} else {
			e, _ = m.Observe(s, v, time.Unix(int64(n), 0))
		}
		if e.Kind != "" {
			told = append(told, fmt.Sprintf("%d:%s=%s", n, e.Kind, e.Value))
		} else if was && !s.Firing() {
			told = append(told, fmt.Sprintf("%d:clear", n))
		}
	}
	return strings.Join(told, " ")
}

func counts(values ...int64) (all []Value) {
	for _, n := range values {
		if all = append(all, Int(n)); n == failed {
			all[len(all)-1] = Value{}
		}
	}
	return all
}

const failed = math.MinInt64

func TestRateForAndConditions(t *testing.T) {
	rate, heap := &Gauge{High: Int(100), Low: Int(50), NotifyHigh: true, Rate: true}, &Gauge{High: Int(90), Low: Int(70), NotifyHigh: true}
	when, between, until := Tests(true, false, "why"), Tests(false, false, ""), Tests(false, true, "")
	for _, c := range []struct {
		name   string
		m      Monitor
		values []Value
		want   string
	}{
		{"a rate needs two polls", Monitor{Gauge: rate}, counts(5000, 5120, 5130), "1:high=120 2:clear"},
		{"a rate spans failed polls", Monitor{Gauge: rate}, counts(0, failed, failed, 270, failed, 570), "5:high=150"},
		{"a decrease is a restart", Monitor{Gauge: rate}, counts(5000, 40, 0, 200), "3:high=200"},
		{"a rate refuses what is no count", Monitor{Gauge: rate}, counts(500, -1, 520), "1:error="},
		{"for waits", Monitor{Gauge: heap, For: 2 * time.Second}, counts(95, 96, 97, 10), "2:high=97 3:clear"},
		{"the band is not the cause", Monitor{Gauge: heap, For: 2 * time.Second}, counts(95, 95, 80, 95, 95, 95), "5:high=95"},
		{"an error starts the wait again", Monitor{Gauge: heap, For: 2 * time.Second}, counts(95, 95, failed, 95, 95, 95), "5:high=95"},
		{"for and confirm both hold", Monitor{Gauge: heap, For: time.Second, Confirm: 4}, counts(95, 95, 95, 95), "3:high=95"},
		{"a lingering alarm does not wait", Monitor{Gauge: heap, For: 2 * time.Second, KeepFiringFor: 2 * time.Second}, counts(95, 95, 95, 0, 95, 95, 95), "2:high=95 4:high=95"},
		{"a condition", Monitor{Condition: &Condition{}}, []Value{between, when, between, {}, when, until, when}, "1:met=why 5:clear 6:met=why"},
		{"a condition waits", Monitor{Condition: &Condition{}, For: time.Second}, []Value{when, between, when, when, until}, "3:met=why 4:clear"},
		{"a condition needs its tests", Monitor{Condition: &Condition{}}, counts(1), "0:error="},
		{"a boolean in any case", Monitor{String: &String{OneOf: []string{"True", "UP"}, AnyCase: []string{"True"}, NotifyDiffer: true}},
			[]Value{Text("true"), Text("True"), Text("up")}, "2:differ=up"},
	} {
		if got := story(t, c.m, new(State), c.values...); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAnotherSourceIsNoChange(t *testing.T) {
	for _, m := range []Monitor{
		{Gauge: &Gauge{High: Int(100), NotifyHigh: true, Difference: true}},
		{Gauge: &Gauge{High: Int(100), NotifyHigh: true, Rate: true}},
		{Counter: &Counter{Threshold: 100, Difference: true}},
	} {
		var s State
		story(t, m, &s, Int(10))
		s.Rebase()
		if e, _ := m.Observe(&s, Int(500_000), time.Unix(1, 0)); e.Kind != "" || s.Derived().IsNumber() {
			t.Errorf("%s gives %v", m.Identity(), e)
		}
		if e, _ := m.Observe(&s, Int(500_200), time.Unix(2, 0)); e.Value != Int(200) {
			t.Errorf("%s then gives %v", m.Identity(), e)
		}
	}
}
