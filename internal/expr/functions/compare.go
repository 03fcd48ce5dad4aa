package functions

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"math"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Equal compares two strings as text, so that "1.10" is not "1.1". A number or
// a boolean also equals a string that spells it.
func Equal(a, b *Value) bool {
	switch {
	case a.Kind == jsonscan.String && b.Kind == jsonscan.String:
		return bytes.Equal(a.Text, b.Text)
	case a.Kind == jsonscan.Number || b.Kind == jsonscan.Number:
		order, ordered := orderNumbers(a, b)
		return ordered && order == 0
	case a.Kind == jsonscan.Null:
		return b.Kind == jsonscan.Null
	}
	x, xOK := a.Bool()
	y, yOK := b.Bool()
	return xOK && yOK && x == y
}

// Order orders numbers and numeric strings by value, and other strings as text.
// One of each has no order, unless asText says that the user quoted one.
func Order(a, b *Value, asText bool) (order int, ordered bool) {
	if order, ordered = orderNumbers(a, b); ordered {
		return order, true
	}
	if a.Kind != jsonscan.String || b.Kind != jsonscan.String || !asText && (a.reading == numeric || b.reading == numeric) {
		return 0, false
	}
	return bytes.Compare(a.Text, b.Text), true
}

func orderNumbers(a, b *Value) (order int, ordered bool) {
	x, xOK := a.Number()
	y, yOK := b.Number()
	if !xOK || !yOK || x.IsNaN() || y.IsNaN() {
		return 0, false
	}
	if order = x.Compare(y); order == 0 && isLong(x) { // as floats, two long ids may be the same
		if p, q := digitsOf(a), digitsOf(b); p != nil && q != nil {
			order = cmp.Or(cmp.Compare(len(p), len(q)), bytes.Compare(p, q)) * cmp.Compare(x.Float(), 0)
		}
	}
	return order, true
}

// isLong reports whether n is beyond the integers that a Number holds exactly.
func isLong(n number.Number) bool {
	_, _, exact := n.Integer()
	return !exact && math.Abs(n.Float()) >= 1<<64
}

// digitsOf returns the significant digits of an integer that is written out, or else nil.
func digitsOf(v *Value) []byte {
	digits, _ := number.CutSign(v.Text)
	if bytes.ContainsFunc(digits, func(c rune) bool { return c < '0' || c > '9' }) {
		return nil
	}
	return bytes.TrimLeft(digits, "0")
}

// Hash is the same for values that are Equal, and for a boolean and its number.
// A number such as 1e30 has none, since it equals many that are written out.
func Hash(seed maphash.Seed, v *Value) (hash uint64, ok bool) {
	n, ok := v.Quantity()
	if !ok {
		return maphash.Bytes(seed, v.Text), true
	} else if isLong(n) {
		digits := digitsOf(v)
		return maphash.Bytes(seed, digits), digits != nil
	}
	n, _ = n.Whole()
	bits, negative, _ := n.Integer()
	if negative {
		bits = ^bits
	}
	return maphash.Comparable(seed, bits), true
}
