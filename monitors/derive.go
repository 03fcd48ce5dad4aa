package monitors

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sidecar/sidecar/internal/target/window"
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
	previous := s.last
	s.last, s.hasLast, s.derived = v.number(), true, Value{}
	switch {
	case !rate && !difference:
		s.derived = v
	case difference && s.based && s.healthy:
		s.derived = v.minus(Exact(previous))
	case rate && s.based && now.After(s.at): // it may span failed polls, since it knows how long they took
		s.derived = Float(window.Increase(previous, s.last).Float() / now.Sub(s.at).Seconds())
	}
	if s.derived.IsNumber() && math.IsNaN(s.derived.Float64()) {
		return errNaN
	}
	return nil
}
