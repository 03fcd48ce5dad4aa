package monitors

import (
	"errors"
	"fmt"
	"math"
	"time"
)

var (
	errNaN               = errors.New("NaN cannot be compared with a threshold")
	errRateAndDifference = errors.New("rate cannot be combined with difference; remove one")
)

// derive takes v as the last observation, and sets the number that a gauge or a range
// judges. There is none if a difference or a rate has nothing to compare v with.
func (s *State) derive(v Value, now time.Time, difference, rate bool) error {
	switch {
	case !v.IsNumber():
		return errors.New("a gauge or range monitor needs a number")
	case math.IsNaN(v.Float64()):
		return errNaN
	case rate && v.Float64() < 0:
		return fmt.Errorf("%s is negative, but rate needs a count that only grows; use difference for such values", v)
	}
	previous, elapsed := s.last, time.Duration(0)
	if s.last = v; rate {
		elapsed, s.lastAt = now.Sub(s.lastAt), now
	}
	switch {
	case !rate && !difference:
		s.derived = v
	case difference && s.based && s.healthy:
		s.derived = v.minus(previous)
	case difference || !s.based || elapsed <= 0:
		s.derived = Value{}
	case v.compare(previous) >= 0: // a rate may span failed polls, since it knows how long they took
		s.derived = Float(v.minus(previous).Float64() / elapsed.Seconds())
	default:
		s.derived = Float(v.Float64() / elapsed.Seconds())
	}
	if s.derived.IsNumber() && math.IsNaN(s.derived.Float64()) {
		return errNaN
	}
	return nil
}
