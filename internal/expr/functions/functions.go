package functions

import (
	"math"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Function makes one value of others. It allocates nothing once Env.Scratch has grown.
type Function struct {
	Name string
	// Usage shows a call, for messages.
	Usage        string
	Least, Most  int // arguments
	Takes, Gives Type
	// Quiet makes an argument that it cannot use count as missing, not as an error.
	Quiet bool
	// Call gets arguments that Env.Convert has accepted. For the zero Value, it sets Env.Refusal.
	Call func(e *Env, args []Value) Value
}

// Many is the Most of a function that takes any number of arguments.
const Many = math.MaxInt

// named holds the functions that are called by name, apart from the units.
var named = []*Function{
	ofNumber("abs", number.Number.Abs),
	ofNumber("floor", func(n number.Number) number.Number { return n.Rounded(math.Floor) }),
	ofNumber("ceil", func(n number.Number) number.Number { return n.Rounded(math.Ceil) }),
	ofNumber("round", func(n number.Number) number.Number { return n.Rounded(math.Round) }),
	ofNumbers("min", least),
	ofNumbers("max", greatest),
	{Name: "concat", Usage: "concat(a, b, ...)", Least: 2, Most: Many, Takes: Texts, Gives: Texts, Call: concat},
	{Name: "lower", Usage: "lower(text)", Least: 1, Most: 1, Takes: Texts, Gives: Texts, Call: lower},
	{Name: "replace", Usage: "replace(text, old, new)", Least: 3, Most: 3, Takes: Texts, Gives: Texts, Call: replace},
	{Name: "base64", Usage: "base64(text)", Least: 1, Most: 1, Takes: Texts, Gives: Texts, Call: fromBase64},
	{Name: "length", Usage: "length(text)", Least: 1, Most: 1, Takes: Texts, Gives: Numbers, Call: func(_ *Env, args []Value) Value {
		return Number(number.Int(int64(utf8.RuneCount(args[0].Text))))
	}},
	{Name: "word", Usage: "word(text, position)", Least: 2, Most: 2, Takes: Texts, Gives: Texts, Call: word},
	{Name: "age", Usage: "age(time)", Least: 1, Most: 1, Takes: Texts, Gives: Numbers, Call: age},
	{Name: "not", Usage: "not(test)", Least: 1, Most: 1, Takes: Tests, Gives: Tests, Call: func(_ *Env, args []Value) Value {
		return Bool(args[0].Kind == jsonscan.False)
	}},
}

// The operators of arithmetic.
var (
	Negate    = ofNumber("-", number.Number.Negated)
	Plus      = ofNumbers("+", number.Number.Plus)
	Minus     = ofNumbers("-", number.Number.Minus)
	Times     = ofNumbers("*", number.Number.Times)
	Over      = dividing("/", number.Number.Over, number.Number.IsZero, "a number to divide by")
	Remainder = dividing("%", number.Number.Remainder, number.Number.IsZero, "a number to divide by")
	// ShareOf is divide_by, whose divisor is a capacity. Services write -1 where there is none.
	ShareOf = dividing("/", number.Number.Over, func(n number.Number) bool { return !(n.Float() > 0) }, "a positive number to divide by")
)

// Named returns the function of that name, or nil.
func Named(name string) *Function {
	for _, f := range named {
		if f.Name == name {
			return f
		}
	}
	for i := range units.All {
		if u := &units.All[i]; u.Name == name {
			return ofUnit(u)
		}
	}
	return nil
}

// Names lists what Named knows.
func Names() []string {
	var names []string
	for _, f := range named {
		names = append(names, f.Name)
	}
	return append(names, units.Names()...)
}

func ofNumber(name string, f func(number.Number) number.Number) *Function {
	return &Function{Name: name, Usage: name + "(number)", Least: 1, Most: 1, Takes: Numbers, Gives: Numbers, Call: func(_ *Env, args []Value) Value {
		return Number(f(args[0].number))
	}}
}

func ofNumbers(name string, f func(a, b number.Number) number.Number) *Function {
	return &Function{Name: name, Usage: name + "(a, b, ...)", Least: 2, Most: Many, Takes: Numbers, Gives: Numbers, Call: func(_ *Env, args []Value) Value {
		n := args[0].number
		for i := 1; i < len(args); i++ {
			n = f(n, args[i].number)
		}
		return Number(n)
	}}
}

func dividing(name string, f func(a, b number.Number) number.Number, unfit func(number.Number) bool, expected string) *Function {
	return &Function{Name: name, Takes: Numbers, Gives: Numbers, Call: func(e *Env, args []Value) Value {
		if unfit(args[1].number) {
			return e.refuse(1, expected)
		}
		return Number(f(args[0].number, args[1].number))
	}}
}

func ofUnit(u *units.Unit) *Function {
	return &Function{Name: u.Name, Usage: u.Name + "(text)", Least: 1, Most: 1, Takes: Texts, Gives: Numbers, Call: func(e *Env, args []Value) Value {
		n, ok := u.Read(args[0].Text)
		if u.Numeral && args[0].Kind == jsonscan.Number {
			n, ok = args[0].Number()
		}
		if !ok {
			return e.refuse(0, u.Expected)
		}
		return Number(n)
	}}
}

func age(e *Env, args []Value) Value {
	const tooLate = 1e11 // as seconds the year 5138, as milliseconds 1973
	t, isNumber := args[0].Number()
	if isNumber && !(math.Abs(t.Float()) < tooLate) {
		return e.refuse(0, "a time in Unix seconds; for milliseconds, write age(t / 1000)")
	}
	if !isNumber {
		var expected string
		if t, expected = units.Parse("timestamp", args[0].Text); expected != "" {
			return e.refuse(0, "Unix seconds or an unambiguous time, such as 2026-01-31T12:00:00Z")
		}
	}
	// To the millisecond, since a float of Unix seconds has noise in the later digits.
	return Number(number.Float((float64(e.Now.UnixMilli()) - math.Round(t.Float()*1000)) / 1000))
}
