package monitors

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"
)

// A Range watches a number that should stay between two bounds. Past one it is
// Above or Below, and fires. It is Inside again once it is within both by Margin.
type Range struct {
	// One of Min and Max may be left out, and so may Margin.
	Min, Max, Margin Value
	// Difference and Rate are as in a Gauge.
	Difference, Rate bool
}

func (r *Range) validate() error {
	for _, n := range []Value{r.Min, r.Max, r.Margin} {
		if n != (Value{}) && math.IsNaN(n.Float64()) {
			return errors.New("min, max and margin must be numbers")
		}
	}
	both := r.Min.IsNumber() && r.Max.IsNumber()
	switch low, high := r.Clears(); {
	case !r.Min.IsNumber() && !r.Max.IsNumber():
		return errors.New("a range needs a bound; add min, max or both")
	case r.Rate && r.Difference:
		return errRateAndDifference
	case r.Margin.Float64() < 0 || math.IsInf(r.Margin.Float64(), 1):
		return fmt.Errorf("margin is %s; write how far inside a bound the value must be to clear, 0 or more", r.Margin)
	case both && r.Min.compare(r.Max) > 0:
		return fmt.Errorf("min (%s) is above max (%s); swap them", r.Min, r.Max)
	case both && low.compare(high) > 0:
		return fmt.Errorf("no value is inside both %s and %s by a margin of %s, so the alarm could never clear; make margin at most %s",
			r.Min, r.Max, r.Margin, Float(shifted(r.Max, r.Min, -1).Float64()/2))
	}
	return nil
}

// Clears returns the least and the greatest value that end an alarm. Where r has no bound there is none.
func (r *Range) Clears() (low, high Value) {
	return shifted(r.Min, r.Margin, 1), shifted(r.Max, r.Margin, -1)
}

// shifted returns bound + sign*by, for the decimals that they were written as: as
// floats, 0.3 - 0.1 is 0.19999999999999998, so 0.2 would not clear.
func shifted(bound, by Value, sign int) Value {
	if !bound.IsNumber() || !by.IsNumber() {
		return bound
	}
	if sign > 0 {
		by = Exact(by.number().Negated())
	}
	var buffer [32]byte
	places := 0
	for _, v := range []Value{bound, by} {
		_, fraction, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], v.Float64(), 'f', -1, 64), []byte("."))
		places = max(places, len(fraction))
	}
	if places == 0 {
		return bound.minus(by)
	}
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], bound.minus(by).Float64(), 'f', places, 64)), 64)
	return Float(rounded)
}

func (r *Range) notifies(k Kind) bool {
	return k == Above && r.Max.IsNumber() || k == Below && r.Min.IsNumber()
}

func (r *Range) identity() string {
	return fmt.Sprintln("range", r.Min, r.Max, r.Margin, r.Difference, r.Rate)
}

func (r *Range) observe(m *Monitor, s *State, v Value, now time.Time) (Event, error) {
	if err := s.derive(v, now, r.Difference, r.Rate); err != nil || !s.derived.IsNumber() {
		return Event{}, err
	}
	want, trigger := outside(s.derived, r.Min, r.Max)
	if want == Inside && r.notifies(s.latch.Level) {
		low, high := r.Clears()
		if near, _ := outside(s.derived, low, high); near != Inside {
			want = ""
		}
	}
	return m.move(s, want, s.derived, trigger, now), nil
}

// outside returns where v lies, and the bound that it is past.
func outside(v, low, high Value) (Kind, Value) {
	switch {
	case high.IsNumber() && v.compare(high) > 0:
		return Above, high
	case low.IsNumber() && v.compare(low) < 0:
		return Below, low
	}
	return Inside, Value{}
}
