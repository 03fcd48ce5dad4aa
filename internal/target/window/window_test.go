package window

import (
	"math"
	"slices"
	"testing"
	"time"
	"unsafe"

	"pgregory.net/rapid"
)

// A summary is that of the values since some time between one window ago and a quarter more.
func TestASummaryCoversTheWindow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := time.Duration(rapid.IntRange(1, 25).Draw(t, "quarter")) * 4 * time.Second
		clock, now := NewClock(width), time.Unix(1e9, 0)
		var r Ring
		var times []time.Time
		var values []float64
		for range rapid.IntRange(1, 60).Draw(t, "polls") {
			now = now.Add(time.Duration(rapid.IntRange(0, 40).Draw(t, "gap")) * time.Second)
			v := float64(rapid.IntRange(-1000, 1000).Draw(t, "value"))
			times, values = append(times, now), append(values, v)
			r.Add(clock.Quarter(now), v)

			least, greatest, mean := r.Summary()
			fits, sum := false, 0.0
			for i := len(values) - 1; i >= 0 && now.Sub(times[i]) < width+width/4; i-- {
				sum += values[i]
				whole := i == 0 || now.Sub(times[i-1]) > width
				fits = fits || whole && least == slices.Min(values[i:]) && greatest == slices.Max(values[i:]) && mean == sum/float64(len(values)-i)
			}
			if !fits {
				t.Fatalf("got %v, %v and %v of %v", least, greatest, mean, values)
			}
		}
	})
}

func TestAwkwardValues(t *testing.T) {
	nan, inf, most := math.NaN(), math.Inf(1), math.MaxFloat64
	for _, c := range []struct{ values, want []float64 }{
		{[]float64{nan}, []float64{nan, nan, nan}},
		{[]float64{nan, 1, nan, 3}, []float64{1, 3, 2}},
		{[]float64{0.1, 0.1, 0.1}, []float64{0.1, 0.1, 0.1}},
		{[]float64{most, most, 0, 0}, []float64{0, most, most / 2}},
		{[]float64{1, inf}, []float64{1, inf, inf}},
	} {
		var r Ring
		for _, v := range c.values {
			r.Add(0, v)
		}
		if least, greatest, mean := r.Summary(); slices.Compare([]float64{least, greatest, mean}, c.want) != 0 {
			t.Errorf("%v: got %v, %v and %v", c.values, least, greatest, mean)
		}
	}
}

func TestQuartersWrap(t *testing.T) {
	var r Ring
	r.Add(math.MaxUint32, 9)
	r.Add(3, 1)
	if _, greatest, _ := r.Summary(); greatest != 9 || unsafe.Sizeof(r) != 144 {
		t.Errorf("got %+v", r)
	}
}
