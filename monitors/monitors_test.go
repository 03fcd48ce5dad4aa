package monitors

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The traces recorded from the JDK run through the whole program, in cmd/sidecar.

var outage Value

// trace observes one value a second. It spells each poll as its event, or a
// dot, with a ! while the monitor fires.
func trace(m Monitor, s *State, values ...Value) string {
	var polls []string
	for i, v := range values {
		var e Event
		if v == outage {
			e = s.Fail(TargetFailed)
		} else {
			e, _ = m.Observe(s, v, time.Unix(int64(i), 0))
		}
		poll := "."
		switch e.Kind {
		case "":
		case Error:
			poll = string(e.Reason)
		default:
			poll = fmt.Sprintf("%s(%s/%s)", e.Kind, e.Value, e.Trigger)
		}
		if s.Firing() {
			poll += "!"
		}
		polls = append(polls, poll)
	}
	return strings.Join(polls, " ")
}

// ints takes -1 for an outage.
func ints(ns ...int64) []Value {
	values := make([]Value, len(ns))
	for i, n := range ns {
		if n != -1 {
			values[i] = Int(n)
		}
	}
	return values
}

func texts(ss ...string) []Value {
	values := make([]Value, len(ss))
	for i, s := range ss {
		values[i] = Text(s)
	}
	return values
}

func TestTraces(t *testing.T) {
	band := &Gauge{High: Int(9), Low: Int(7), NotifyHigh: true}
	const top = math.MaxUint64
	for _, c := range []struct {
		name    string
		monitor Monitor
		values  []Value
		want    string
	}{
		{"hysteresis", Monitor{Gauge: band}, ints(8, 9, 8, 10, 7, 8), ". high(9/9)! .! .! . ."},
		{"an outage holds firing", Monitor{Gauge: band}, ints(9, -1, -1, 8, 0, -1), "high(9/9)! target! .! .! . target"},
		{"confirm applies both ways", Monitor{Gauge: band, Confirm: 2}, ints(9, 9, 0, 8, 0, 0), ". high(9/9)! .! .! .! ."},
		{"an outage breaks a streak", Monitor{Gauge: band, Confirm: 2}, ints(9, -1, 9, 9), ". target . high(9/9)!"},
		{"keep firing", Monitor{Gauge: band, KeepFiringFor: 2 * time.Second}, ints(9, 0, 9, 0, 0, 0), "high(9/9)! .! high(9/9)! .! .! ."},
		{"keep firing outlasts an outage", Monitor{Gauge: band, KeepFiringFor: time.Second}, ints(9, 0, -1, -1, 0), "high(9/9)! .! target! .! ."},
		{"only high, both flags", Monitor{Gauge: &Gauge{High: Int(5), NotifyHigh: true, NotifyLow: true}}, ints(5, 5, 4), "high(5/5)! .! low(4/5)!"},
		{"NaN", Monitor{Gauge: band}, []Value{Int(9), Float(math.NaN()), Text("9"), Float(math.Inf(-1))}, "high(9/9)! type! .! ."},
		{"the change of an infinity", Monitor{Gauge: &Gauge{High: Int(1), Difference: true}}, []Value{Float(math.Inf(1)), Float(math.Inf(1))}, ". type"},
		{"a gauge is exact", Monitor{Gauge: &Gauge{High: Uint(1<<53 + 1), NotifyHigh: true}}, []Value{Float(1 << 53), Uint(1<<53 + 1)}, ". high(9007199254740993/9007199254740993)!"},
		{"a counter fires until it restarts", Monitor{Counter: &Counter{Threshold: 5}}, ints(5, 6, 2, 7), "threshold(5/5)! .! . threshold(7/5)!"},
		{"a stepping counter fires for one poll", Monitor{Counter: &Counter{Threshold: 5, Offset: 5}}, ints(12, 13, 15), "threshold(12/5)! . threshold(15/15)!"},
		{"a difference holds firing until it has a value", Monitor{Counter: &Counter{Threshold: 5, Difference: true}}, ints(0, 9, -1, 99, 99), ". threshold(9/5)! target! .! ."},
		{"a fall that no wrap explains", Monitor{Counter: &Counter{Threshold: 1, Modulus: 10, Difference: true}}, ints(500, 3), ". threshold(3/1)!"},
		{"the last step before 2^64", Monitor{Counter: &Counter{Threshold: top - 1, Offset: 10}}, []Value{Uint(top - 1), Uint(top), Uint(0)},
			"threshold(18446744073709551614/18446744073709551614)! .! ."},
		{"strings", Monitor{String: &String{OneOf: []string{"a", "1"}, NotifyDiffer: true}}, append(texts("x", "y", "a"), Int(1)), "differ(x/a, 1)! .! . ."},
		{"versions", Monitor{Version: &Version{AtLeast: "1.10"}}, texts("1.010", "99999999999999999999999", "V1.9+b", "latest", "1..2", "1.10.0.0"), ". . incompatible(V1.9+b/1.10)! type! .! ."},
	} {
		t.Run(c.name, func(t *testing.T) {
			if err := c.monitor.Validate(); err != nil {
				t.Fatal(err)
			}
			if got := trace(c.monitor, new(State), c.values...); got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestARestoredStateGoesOn(t *testing.T) {
	m := Monitor{Counter: &Counter{Threshold: 100, Offset: 100}}
	var before State
	trace(m, &before, Int(950))
	for value, want := range map[int64]string{960: ".", 1000: "threshold(1000/1000)!", 130: "threshold(130/100)!"} {
		after := Restore(before.Latch(), before.Last())
		if got := trace(m, &after, Int(value)); got != want {
			t.Errorf("at %d: got %s, want %s", value, got, want)
		}
	}
}

func TestTheLatchChangesOnlyAtTransitions(t *testing.T) {
	for _, m := range []Monitor{
		{Gauge: &Gauge{High: Int(5), NotifyHigh: true}, KeepFiringFor: time.Hour},
		{Counter: &Counter{Threshold: 5}},
		{Counter: &Counter{Threshold: 5, Difference: true}},
	} {
		var s State
		trace(m, &s, ints(10, 20)...)
		before := s.Latch()
		if trace(m, &s, ints(31, 45, -1, 60, 80)...); s.Latch() != before || !before.Firing {
			t.Errorf("%+v became %+v", before, s.Latch())
		}
	}
}

func TestValidate(t *testing.T) {
	for want, m := range map[string]Monitor{
		"exactly one":       {Counter: &Counter{}, Gauge: &Gauge{}},
		"negative":          {Counter: &Counter{}, Confirm: -1},
		"not apply":         {Counter: &Counter{}, Confirm: 2},
		"never reached":     {Counter: &Counter{Threshold: 11, Modulus: 10}},
		"needs a threshold": {Gauge: &Gauge{}},
		"must be numbers":   {Gauge: &Gauge{High: Float(math.NaN())}},
		"swap them":         {Gauge: &Gauge{High: Uint(1 << 60), Low: Uint(1<<60 + 1)}},
		"compare or one_of": {String: &String{}},
		"not a version":     {Version: &Version{AtLeast: "4.x"}},
	} {
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNumbersAgreeWithBigArithmetic(t *testing.T) {
	edges := rapid.SampledFrom([]float64{0, 0.5, 1 << 53, 1<<53 + 2, 1 << 63, -(1 << 63), 1 << 64, -(1 << 64), 1e30})
	near := rapid.Custom(func(t *rapid.T) uint64 {
		return rapid.SampledFrom([]uint64{0, 1 << 53, 1 << 63}).Draw(t, "edge") + uint64(rapid.IntRange(-3, 3).Draw(t, "by"))
	})
	numbers := rapid.OneOf(rapid.Map(near, Uint), rapid.Map(near, func(n uint64) Value { return Int(int64(n)) }), rapid.Map(edges, Float))
	isInteger := func(v Value) bool { _, _, ok := v.number().Integer(); return ok }
	exact := func(v Value) *big.Rat {
		if !isInteger(v) {
			return new(big.Rat).SetFloat64(v.Float64())
		}
		r, _ := new(big.Rat).SetString(v.String())
		return r
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			a, b := numbers.Draw(t, "a"), numbers.Draw(t, "b")
			if got, want := a.compare(b), exact(a).Cmp(exact(b)); got != want {
				t.Fatalf("%s against %s: got %d, want %d", a, b, got, want)
			}
			want := new(big.Rat).Sub(exact(a), exact(b))
			if fits := want.Num().BitLen() <= 64; isInteger(a) && isInteger(b) && fits && exact(a.minus(b)).Cmp(want) != 0 {
				t.Fatalf("%s - %s: got %s", a, b, a.minus(b))
			}
		}
	})
}
