// Package number is the one type of number that every stage shares: exact while
// it is an integer that fits 64 bits, a float otherwise.
package number

import (
	"cmp"
	"math"
	"strconv"
)

// A Number is a float, or an integer of either sign whose magnitude fits 64
// bits. The zero Number is 0.
type Number struct {
	bits     uint64 // an integer's magnitude, or a float's bits
	isFloat  bool
	negative bool
}

// Signed returns the integer of that magnitude.
func Signed(magnitude uint64, negative bool) Number {
	return Number{bits: magnitude, negative: negative && magnitude != 0}
}

// Uint returns n as a Number.
func Uint(n uint64) Number { return Number{bits: n} }

// Int returns n as a Number.
func Int(n int64) Number {
	if n < 0 {
		return Signed(-uint64(n), true)
	}
	return Uint(uint64(n))
}

// exactFloats is where floats stop holding every integer.
const exactFloats = 1 << 53

// Float returns f, as an integer where it can stand for no other.
func Float(f float64) Number {
	if f == math.Trunc(f) && math.Abs(f) < exactFloats {
		return Signed(uint64(math.Abs(f)), f < 0)
	}
	return Number{bits: math.Float64bits(f), isFloat: true}
}

// Integer returns n's magnitude and sign, if it is an exact integer.
func (n Number) Integer() (magnitude uint64, negative, ok bool) {
	return n.bits, n.negative, !n.isFloat
}

// Parts returns all that n consists of, for a struct that must be small enough for registers.
func (n Number) Parts() (bits uint64, form Form) {
	if n.isFloat {
		return n.bits, floating
	} else if n.negative {
		return n.bits, below
	}
	return n.bits, 0
}

// A Form says how to read a Number's bits.
type Form uint8

const (
	below Form = iota + 1
	floating
)

// FromParts undoes Parts.
func FromParts(bits uint64, form Form) Number {
	return Number{bits: bits, negative: form == below, isFloat: form == floating}
}

// Whole returns n as an exact integer, also if it is a large float that equals one.
func (n Number) Whole() (Number, bool) {
	if !n.isFloat {
		return n, true
	}
	if f := n.Float(); f == math.Trunc(f) && math.Abs(f) < 1<<64 {
		return Signed(uint64(math.Abs(f)), f < 0), true
	}
	return n, false
}

// Float returns the float nearest to n.
func (n Number) Float() float64 {
	switch {
	case n.isFloat:
		return math.Float64frombits(n.bits)
	case n.negative:
		return -float64(n.bits)
	}
	return float64(n.bits)
}

// IsNaN reports whether n is not a number.
func (n Number) IsNaN() bool { return n.isFloat && math.IsNaN(n.Float()) }

// IsZero reports whether n is 0.
func (n Number) IsZero() bool { return n == Number{} }

func (n Number) String() string { return string(n.Append(nil)) }

// Append appends an integer's every digit, or a float's shortest form.
func (n Number) Append(dst []byte) []byte {
	if n.isFloat {
		return strconv.AppendFloat(dst, n.Float(), 'g', -1, 64)
	}
	if n.negative {
		dst = append(dst, '-')
	}
	return strconv.AppendUint(dst, n.bits, 10)
}

// Compare orders two numbers exactly. Neither may be NaN.
func (n Number) Compare(m Number) int {
	// Rounding keeps order, so floats that differ settle it.
	if c := cmp.Compare(n.Float(), m.Float()); c != 0 {
		return c
	}
	a, aWhole := n.Whole()
	b, bWhole := m.Whole()
	var c int
	switch {
	case aWhole && bWhole:
		c = cmp.Compare(a.bits, b.bits)
	case aWhole: // m is 2^64, to which n only rounds
		c = -1
	case bWhole:
		c = 1
	}
	if n.Float() < 0 {
		return -c
	}
	return c
}
