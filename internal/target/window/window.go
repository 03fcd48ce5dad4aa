// Package window remembers a number's recent values in constant memory.
//
// Time is cut into quarters of the window. A [Ring] summarises values, and a [Growth] a count's
// increases, over all of the window and up to a quarter more. A [Table] has one for each series.
package window

import (
	"math"
	"time"
)

const slots = 5

// A Clock measures time for one window, from its first use.
type Clock struct {
	width, quarter time.Duration
	start          time.Time
	// The values of one reply share their time, so most calls repeat the last.
	now     time.Time
	elapsed time.Duration
}

// NewClock returns the clock for a window of that width.
func NewClock(width time.Duration) Clock { return Clock{width: width, quarter: max(1, (width+3)/4)} }

// Reach returns how far back the window may reach.
func (c *Clock) Reach() time.Duration { return c.width + c.quarter }

// Time returns now on c.
func (c *Clock) Time(now time.Time) time.Duration {
	if now != c.now { // Equal would cost what this saves
		if c.start.IsZero() {
			c.start = now
		}
		c.now, c.elapsed = now, now.Sub(c.start)
	}
	return c.elapsed
}

// A Quarter is a time on a Clock. It wraps, so only differences count.
type Quarter uint32

// Quarter returns the one that now is in.
func (c *Clock) Quarter(now time.Time) Quarter { return Quarter(max(0, c.Time(now)) / c.quarter) }

// A Ring has one number's values, in 144 bytes. The zero Ring has none.
type Ring struct {
	slots  [slots]struct{ min, max, sum float64 } // the latest quarter first
	counts [slots]uint32
	latest Quarter
}

// shrink keeps a sum of the largest floats finite. As a power of two, it rounds nothing.
const shrink = 0x1p-40

// Add takes in a value of quarter q, which is not before the last one's. It leaves NaN out.
func (r *Ring) Add(q Quarter, v float64) {
	if q != r.latest {
		r.advance(q)
	}
	switch s := &r.slots[0]; {
	case v != v:
		return
	case r.counts[0] == 0:
		s.min, s.max, s.sum = v, v, v*shrink
	default:
		if s.sum += v * shrink; v < s.min {
			s.min = v
		} else if v > s.max {
			s.max = v
		}
	}
	r.counts[0]++
}

func (r *Ring) advance(q Quarter) {
	n := min(q-r.latest, slots)
	copy(r.slots[n:], r.slots[:])
	copy(r.counts[n:], r.counts[:])
	clear(r.counts[:n])
	r.latest = q
}

// Summary covers the window that ends at the last Add. With no values in it, all three are NaN.
func (r *Ring) Summary() (least, greatest, mean float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	sum, count := 0.0, uint64(0)
	for i := range r.slots {
		if r.counts[i] == 0 {
			continue
		}
		// The built-in min and max are slower, since they mind NaN.
		s := &r.slots[i]
		if s.min < least {
			least = s.min
		}
		if s.max > greatest {
			greatest = s.max
		}
		sum, count = sum+s.sum, count+uint64(r.counts[i])
	}
	switch mean = sum / (float64(count) * shrink); {
	case count == 0:
		return mean, mean, mean
	case mean < least: // by rounding, as for three times 0.1
		mean = least
	case mean > greatest:
		mean = greatest
	}
	return least, greatest, mean
}
