package monitors

import (
	"math"
	"strconv"

	"github.com/sidecar/sidecar/internal/expr/number"
)

type valueKind uint8

const (
	noValue valueKind = iota
	numeric
	text
	// The outcomes of Tests.
	met
	unmet
	neither
)

// A Value is a number or a text. Integers are exact over both the signed and
// the unsigned 64-bit range. The zero Value is no value at all.
type Value struct {
	text string
	// A number.Number in its parts: whole, it would make a Value too large for registers.
	bits uint64
	form number.Form
	kind valueKind
}

// Exact returns n as a Value. It is for the sidecar's own packages, which share that type.
func Exact(n number.Number) Value {
	bits, form := n.Parts()
	return Value{kind: numeric, bits: bits, form: form}
}

func (v Value) number() number.Number { return number.FromParts(v.bits, v.form) }

// Uint returns n as a Value.
func Uint(n uint64) Value { return Exact(number.Uint(n)) }

// Int returns n as a Value.
func Int(n int64) Value { return Exact(number.Int(n)) }

// Float returns f as a Value.
func Float(f float64) Value { return Exact(number.Float(f)) }

// Text returns s as a Value.
func Text(s string) Value { return Value{kind: text, text: s} }

// IsNumber reports whether v is an integer or a float.
func (v Value) IsNumber() bool { return v.kind == numeric }

// IsText reports whether v is a text.
func (v Value) IsText() bool { return v.kind == text }

// Float64 returns the nearest float, or NaN if v is not a number.
func (v Value) Float64() float64 {
	if v.kind != numeric {
		return math.NaN()
	}
	return v.number().Float()
}

// String returns a text as it is, and a number with all its digits.
func (v Value) String() string {
	if v.kind != numeric {
		return v.text
	}
	if _, _, exact := v.number().Integer(); !exact {
		if abs := math.Abs(v.Float64()); abs >= 1e-6 && abs < 1e21 {
			return strconv.FormatFloat(v.Float64(), 'f', -1, 64)
		}
	}
	return v.number().String()
}

// whole returns v as an integer, if it is one: 1e18 is, 5.5 is not.
func (v Value) whole() (Value, bool) {
	if n, ok := v.number().Whole(); ok && v.IsNumber() {
		return Exact(n), true
	}
	return v, false
}

func (v Value) compare(w Value) int { return v.number().Compare(w.number()) }

// minus is exact whenever both numbers are whole and the result fits.
func (v Value) minus(w Value) Value {
	v, _ = v.whole()
	w, _ = w.whole()
	return Exact(v.number().Minus(w.number()))
}
