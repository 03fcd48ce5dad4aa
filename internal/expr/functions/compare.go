package functions

import (
	"bytes"
	"hash/maphash"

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
	return x.Compare(y), true
}

// Hash is the same for values that are Equal, and for a boolean and its number.
func Hash(seed maphash.Seed, v *Value) uint64 {
	n, ok := v.Quantity()
	if !ok {
		return maphash.Bytes(seed, v.Text)
	}
	n, _ = n.Whole()
	bits, negative, _ := n.Integer()
	if negative {
		bits = ^bits
	}
	return maphash.Comparable(seed, bits)
}
