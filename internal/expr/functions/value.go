// Package functions is what expressions can do with values.
//
// Its vocabulary is tables: a new function is a row in [named], a new aggregate
// one in [Folds], and each row of units.All is a function too.
package functions

import (
	"bytes"
	"time"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Value is a JSON value, or one that was computed. An array or an object is
// only its Kind. The zero Value is Absent: the outcome of what failed.
type Value struct {
	// Text is a string's content, or another scalar as it was written. A
	// computed number has none; see [Env.Text].
	Text    []byte
	number  number.Number
	Kind    jsonscan.Kind
	reading reading
}

// A reading is what is known of a Value's text as a number.
type reading uint8

const (
	unread reading = iota
	numeric
	notNumeric
)

// Number returns n as a Value.
func Number(n number.Number) Value { return Value{Kind: jsonscan.Number, number: n, reading: numeric} }

// SetNumber makes v, which is absent, the number n. That is quicker than a copy.
func (v *Value) SetNumber(n number.Number) { v.Kind, v.number, v.reading = jsonscan.Number, n, numeric }

// Text returns text as a Value.
func Text(text []byte) Value { return Value{Kind: jsonscan.String, Text: text} }

var (
	yes = Value{Kind: jsonscan.True, Text: []byte("true"), reading: notNumeric}
	no  = Value{Kind: jsonscan.False, Text: []byte("false"), reading: notNumeric}
)

// Bool returns b as a Value.
func Bool(b bool) Value {
	if b {
		return yes
	}
	return no
}

// IsScalar reports whether v is a boolean, a number or a string.
func (v *Value) IsScalar() bool { return v.Kind > jsonscan.Null && v.Kind < jsonscan.Array }

// Number reads a number or a numeric string, once.
func (v *Value) Number() (number.Number, bool) {
	if v.reading == unread {
		var ok bool
		v.reading = notNumeric
		if v.number, ok = number.Parse(v.Text); ok {
			v.reading = numeric
		}
	}
	return v.number, v.reading == numeric
}

// Bool reads a boolean. Services quote them as they do numbers, and Python and .NET capitalise them.
func (v *Value) Bool() (b, ok bool) {
	switch len(v.Text) {
	case len("true"):
		return true, bytes.EqualFold(v.Text, yes.Text)
	case len("false"):
		return false, bytes.EqualFold(v.Text, no.Text)
	}
	return false, false
}

// Quantity reads a Number, or a Bool as 1 or 0.
func (v *Value) Quantity() (number.Number, bool) {
	if n, ok := v.Number(); ok {
		return n, true
	}
	b, ok := v.Bool()
	if b && ok {
		return number.Uint(1), true
	}
	return number.Number{}, ok
}

// A Type is what an operand must be, or what a result is known to be.
type Type uint8

// The types. Only a document tells what is Unknown.
const (
	Unknown Type = iota
	Numbers
	Texts
	Tests
)

// An Env is what a call needs besides its arguments.
type Env struct {
	// Scratch holds the texts that calls make, until its owner empties it.
	Scratch []byte
	Now     time.Time
	// MaxText bounds a text that a call makes, in bytes.
	MaxText int
	// Refusal says why the last call gave the zero Value.
	Refusal Refusal
}

// A Refusal is an argument that was not as Expected, or else a result of too great a Size.
type Refusal struct {
	Argument int
	Expected string
	Size     int
}

func (e *Env) refuse(argument int, expected string) Value {
	e.Refusal = Refusal{Argument: argument, Expected: expected}
	return Value{}
}

// Text returns a scalar's text, spelling it if it is a computed number.
func (e *Env) Text(v *Value) []byte {
	if v.Text == nil && v.Kind == jsonscan.Number {
		start := len(e.Scratch)
		e.Scratch = v.number.Append(e.Scratch)
		v.Text = e.Scratch[start:]
	}
	return v.Text
}

// Convert makes v fit for an argument of type t, if it can be.
func (e *Env) Convert(v *Value, t Type) bool {
	switch t {
	case Numbers:
		var ok bool
		v.number, ok = v.Quantity()
		return ok
	case Tests:
		n, ok := v.Quantity()
		if ok = ok && (n.IsZero() || n == number.Uint(1)); ok {
			*v = Bool(!n.IsZero())
		}
		return ok
	}
	e.Text(v)
	return v.IsScalar()
}
