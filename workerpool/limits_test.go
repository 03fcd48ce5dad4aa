package workerpool

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

// Positional Limits in these tests read: min, max, min_free, max_free, increment, queue.

func TestValidate(t *testing.T) {
	for _, tc := range []struct {
		limits Limits
		want   string
	}{
		{DefaultLimits(), ""},
		{Limits{0, 1, 0, 0, 1, 0}, ""},
		{Limits{1, 4, 4, 99, 99, Unbounded}, ""},
		{Limits{2, 2, 9, 0, 1, 0}, ""},
		{Limits{}, "max (0) allows no worker; use 1 or more"},
		{Limits{-1, 4, 1, 2, 1, 0}, "min (-1) is negative; use 0 or more"},
		{Limits{1, 4, -1, 2, 1, 0}, "min_free (-1) is negative; use 0 or more"},
		{Limits{4, 4, 1, -1, 1, 0}, "max_free (-1) is negative; use 0 or more"},
		{Limits{1, 4, 1, 2, 0, 0}, "increment (0) adds no worker; use 1 or more"},
		{Limits{1, 4, 1, 2, 1, -2}, "queue (-2) is below -1; use 0 or more, or -1 for no bound"},
		{Limits{5, 4, 1, 2, 1, 0}, "min (5) is above max (4); lower min or raise max"},
		{Limits{1, 4, 5, 8, 1, 0}, "min_free (5) is above max (4); lower min_free or raise max"},
		{Limits{1, 4, 3, 2, 1, 0}, "min_free (3) is above max_free (2); lower min_free or raise max_free"},
	} {
		got := ""
		if err := tc.limits.Validate(); err != nil {
			got = err.Error()
		}
		if got != tc.want {
			t.Errorf("%+v: got %q, want %q", tc.limits, got, tc.want)
		}
	}
}

func TestWith(t *testing.T) {
	base := Limits{4, 10, 3, 6, 2, 5}
	for _, tc := range []struct {
		from  Limits
		which Limit
		n     int
		want  Limits
	}{
		{base, Min, 12, Limits{12, 12, 3, 6, 2, 5}},
		{base, Max, 2, Limits{2, 2, 3, 6, 2, 5}},
		{Limits{0, 10, 3, 6, 2, 5}, Max, 2, Limits{0, 2, 2, 6, 2, 5}},
		{base, MinFree, 12, Limits{4, 12, 12, 12, 2, 5}},
		{base, MaxFree, 1, Limits{4, 10, 1, 1, 2, 5}},
		{base, Increment, math.MaxInt, Limits{4, 10, 3, 6, math.MaxInt, 5}},
		{base, Queue, Unbounded, Limits{4, 10, 3, 6, 2, Unbounded}},
		{Limits{2, 2, 1, 1, 1, 0}, MinFree, 9, Limits{2, 2, 9, 1, 1, 0}},
		{Limits{2, 2, 9, 1, 1, 0}, Max, 3, Limits{2, 3, 1, 1, 1, 0}},
	} {
		if got, err := tc.from.With(tc.which, tc.n); err != nil || got != tc.want {
			t.Errorf("%+v.With(%d, %d) = %+v, %v; want %+v", tc.from, tc.which, tc.n, got, err, tc.want)
		}
	}
	if got, err := base.With(Queue+1, 1); err == nil || got != base {
		t.Errorf("an unknown limit gave %+v, %v", got, err)
	}
}

func TestWithMovesJustEnough(t *testing.T) {
	lowest := Limits{0, 1, 0, 0, 1, Unbounded}
	rapid.Check(t, func(t *rapid.T) {
		from := validLimits().Draw(t, "from")
		which, n := anyLimit().Draw(t, "which"), rapid.IntRange(-3, 12).Draw(t, "n")
		got, err := from.With(which, n)
		if n < *field(&lowest, which) {
			if err == nil || got != from {
				t.Fatalf("out of range, yet got %+v, %v", got, err)
			}
			return
		}
		if err != nil || got.Validate() != nil || *field(&got, which) != n {
			t.Fatalf("got %+v, %v", got, err)
		}
		for other := Min; other <= Queue; other++ {
			moved := *field(&got, other) - *field(&from, other)
			if other == which || moved == 0 {
				continue
			}
			nearer := got
			*field(&nearer, other) -= max(-1, min(moved, 1))
			if nearer.Validate() == nil {
				t.Fatalf("got %+v, but %+v is valid and nearer", got, nearer)
			}
		}
	})
}

func field(l *Limits, which Limit) *int {
	return [...]*int{&l.Min, &l.Max, &l.MinFree, &l.MaxFree, &l.Increment, &l.Queue}[which]
}

func anyLimit() *rapid.Generator[Limit] {
	return rapid.SampledFrom([]Limit{Min, Max, MinFree, MaxFree, Increment, Queue})
}

func validLimits() *rapid.Generator[Limits] {
	return rapid.Custom(func(t *rapid.T) Limits {
		var l Limits
		l.Max = rapid.IntRange(1, 8).Draw(t, "max")
		l.Min = rapid.IntRange(0, l.Max).Draw(t, "min")
		l.MaxFree = rapid.IntRange(0, 10).Draw(t, "max_free")
		mostFree := min(l.Max, l.MaxFree)
		if l.Min == l.Max {
			mostFree = 10
		}
		l.MinFree = rapid.IntRange(0, mostFree).Draw(t, "min_free")
		l.Increment = rapid.IntRange(1, 10).Draw(t, "increment")
		l.Queue = rapid.IntRange(Unbounded, 6).Draw(t, "queue")
		return l
	})
}
