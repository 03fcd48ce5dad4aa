package monitors

import (
	"cmp"
	"math"
	"math/bits"
	"strconv"
)

type valueKind uint8

const (
	noValue valueKind = iota
	integer
	float
	text
)

// A Value is an integer, a float or a text. Integers are exact over both the
// signed and the unsigned 64-bit range. The zero Value is no value at all.
type Value struct {
	text     string
	bits     uint64 // an integer's magnitude, or a float's bits
	kind     valueKind
	negative bool
}

// Uint returns n as a Value.
func Uint(n uint64) Value { return Value{kind: integer, bits: n} }

// Int returns n as a Value.
func Int(n int64) Value {
	if n < 0 {
		return Value{kind: integer, bits: -uint64(n), negative: true}
	}
	return Uint(uint64(n))
}

// Float returns f as a Value.
func Float(f float64) Value { return Value{kind: float, bits: math.Float64bits(f)} }

// Text returns s as a Value.
func Text(s string) Value { return Value{kind: text, text: s} }

// IsNumber reports whether v is an integer or a float.
func (v Value) IsNumber() bool { return v.kind == integer || v.kind == float }

// IsText reports whether v is a text.
func (v Value) IsText() bool { return v.kind == text }

// Float64 returns the nearest float, or NaN if v is not a number.
func (v Value) Float64() float64 {
	switch {
	case v.kind == float:
		return math.Float64frombits(v.bits)
	case v.kind != integer:
		return math.NaN()
	case v.negative:
		return -float64(v.bits)
	}
	return float64(v.bits)
}

// String returns a text as it is, and a number with all its digits.
func (v Value) String() string {
	switch {
	case v.kind == float:
		f := v.Float64()
		if abs := math.Abs(f); abs >= 1e-6 && abs < 1e21 {
			return strconv.FormatFloat(f, 'f', -1, 64)
		}
		return strconv.FormatFloat(f, 'g', -1, 64)
	case v.kind != integer:
		return v.text
	case v.negative:
		return "-" + strconv.FormatUint(v.bits, 10)
	}
	return strconv.FormatUint(v.bits, 10)
}

// whole returns v as an integer, if it is one: 5.0 is, 5.5 is not.
func (v Value) whole() (Value, bool) {
	if v.kind != float {
		return v, v.kind == integer
	}
	f := v.Float64()
	if f != math.Trunc(f) || math.Abs(f) >= 1<<64 {
		return v, false
	}
	return Value{kind: integer, bits: uint64(math.Abs(f)), negative: f < 0}, true
}

// compare orders two numbers exactly. Neither may be NaN.
func (v Value) compare(w Value) int {
	// Rounding keeps order, so floats that differ settle it.
	if c := cmp.Compare(v.Float64(), w.Float64()); c != 0 {
		return c
	}
	a, aWhole := v.whole()
	b, bWhole := w.whole()
	var c int
	switch {
	case aWhole && bWhole:
		c = cmp.Compare(a.bits, b.bits)
	case aWhole: // w is 2^64, to which v only rounds
		c = -1
	case bWhole:
		c = 1
	}
	if v.Float64() < 0 {
		return -c
	}
	return c
}

// minus is exact whenever both numbers are whole and the result fits.
func (v Value) minus(w Value) Value {
	a, aWhole := v.whole()
	b, bWhole := w.whole()
	switch {
	case !aWhole || !bWhole:
	case a.negative != b.negative:
		if sum, carry := bits.Add64(a.bits, b.bits, 0); carry == 0 {
			return Value{kind: integer, bits: sum, negative: a.negative}
		}
	case a.bits >= b.bits:
		return Value{kind: integer, bits: a.bits - b.bits, negative: a.negative && a.bits != b.bits}
	default:
		return Value{kind: integer, bits: b.bits - a.bits, negative: !a.negative}
	}
	return Float(v.Float64() - w.Float64())
}
