package extract

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The reference evaluator works on a generated tree, with math/big for the
// integers, and shares no code with the product.

// An outcome is an integer, a float, or a failure.
type outcome struct {
	integer *big.Int
	float   float64
	failure string
}

var limit64 = new(big.Int).Lsh(big.NewInt(1), 64)

func exactly(n *big.Int) outcome { return outcome{integer: n} }

func roughly(f float64) outcome {
	if f == math.Trunc(f) && math.Abs(f) < 1<<53 {
		return exactly(big.NewInt(int64(f)))
	}
	return outcome{float: f}
}

func truth(b bool) outcome { return exactly(big.NewInt(map[bool]int64{true: 1}[b])) }

func (o outcome) rough() float64 {
	if o.integer == nil {
		return o.float
	}
	f, _ := o.integer.Float64()
	return f
}

func (o outcome) rat() *big.Rat {
	if o.integer == nil {
		return new(big.Rat).SetFloat64(o.float)
	}
	return new(big.Rat).SetInt(o.integer)
}

// A formula is an expression's text, and what it gives in each document.
type formula struct {
	text string
	in   func(members map[string]string) outcome
}

var memberValues = []string{
	"0", "1", "-1", "2", "7", "-12", "0.5", "-2.25", `"3"`, "9007199254740993", "9223372036854775807", "-9223372036854775808",
	"18446744073709551615", `"18446744073709551614"`, "4294967296", "null", `"N/A"`, "",
}

func readNumber(text string) outcome {
	if n, ok := new(big.Int).SetString(strings.Trim(text, `"`), 10); ok {
		return exactly(n)
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil {
		return roughly(f)
	}
	if text == "" || text == "null" {
		return outcome{failure: "missing"}
	}
	return outcome{failure: "type"}
}

// strict evaluates the operands in order, and stops at the first that fails.
func strict(text string, f func(a, b outcome) outcome, a, b formula) formula {
	return formula{text, func(m map[string]string) outcome {
		x := a.in(m)
		if x.failure != "" {
			return x
		}
		y := b.in(m)
		if y.failure != "" {
			return y
		}
		return f(x, y)
	}}
}

func arithmetic(op string, a, b outcome) outcome {
	if (op == "/" || op == "%") && b.rough() == 0 {
		return outcome{failure: "type"}
	}
	if a.integer != nil && b.integer != nil {
		n, remainder := new(big.Int), new(big.Int)
		switch op {
		case "+":
			n.Add(a.integer, b.integer)
		case "-":
			n.Sub(a.integer, b.integer)
		case "*":
			n.Mul(a.integer, b.integer)
		case "/":
			n.QuoRem(a.integer, b.integer, remainder)
		default:
			n.Rem(a.integer, b.integer)
		}
		if remainder.Sign() == 0 && n.CmpAbs(limit64) < 0 {
			return exactly(n)
		}
	}
	x, y := a.rough(), b.rough()
	if op == "*" && (a.integer == nil || b.integer == nil) { // as decimals, which has a property of its own
		return outcome{failure: "skip"}
	}
	return roughly(map[string]float64{"+": x + y, "-": x - y, "*": x * y, "/": x / y, "%": math.Mod(x, y)}[op])
}

func (g generator) number(depth int) formula {
	if depth == 0 {
		text := g.pick("a", "b", "c", "d", "0", "3", "-2", "18446744073709551615")
		if text[0] < 'a' {
			return formula{text, func(map[string]string) outcome { return readNumber(text) }}
		}
		// The sum makes a text that is no number an error here, not in what reads on.
		return formula{"(" + text + " + 0)", func(m map[string]string) outcome { return readNumber(m[text]) }}
	}
	a, b := g.number(depth-1), g.number(g.IntN(depth))
	switch op := g.pick("+", "-", "*", "/", "%", "+", "-", "??", "if", "min", "abs", "neg", "test"); op {
	case "??":
		return formula{"(" + a.text + " ?? " + b.text + ")", func(m map[string]string) outcome {
			if x := a.in(m); x.failure != "missing" {
				return x
			}
			return b.in(m)
		}}
	case "if":
		test := g.test(depth - 1)
		return formula{fmt.Sprintf("if(%s, %s, %s)", test.text, a.text, b.text), func(m map[string]string) outcome {
			if x := test.in(m); x.failure != "" {
				return x
			} else if x.rough() == 1 {
				return a.in(m)
			}
			return b.in(m)
		}}
	case "min":
		return strict("min("+a.text+","+b.text+")", func(x, y outcome) outcome { return map[bool]outcome{true: y, false: x}[y.rat().Cmp(x.rat()) < 0] }, a, b)
	case "abs", "neg":
		return strict(map[string]string{"abs": "abs(", "neg": "-("}[op]+a.text+")", func(x, _ outcome) outcome {
			if op == "abs" && x.rough() >= 0 {
				return x
			}
			return arithmetic("-", truth(false), x)
		}, a, a)
	case "test":
		test := g.test(depth - 1)
		return formula{"(" + test.text + " + 0)", test.in}
	default:
		return strict("("+a.text+" "+op+" "+b.text+")", func(x, y outcome) outcome { return arithmetic(op, x, y) }, a, b)
	}
}

func (g generator) test(depth int) formula {
	op := g.pick("==", "!=", "<", "<=", ">", ">=", "&&", "||")
	if op != "&&" && op != "||" {
		a, b := g.number(depth), g.number(g.IntN(depth+1))
		return strict("("+a.text+op+b.text+")", func(x, y outcome) outcome {
			order := x.rat().Cmp(y.rat())
			return truth(map[string]bool{"==": order == 0, "!=": order != 0, "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0}[op])
		}, a, b)
	}
	a, b := g.test(max(0, depth-1)), g.test(0)
	return formula{"(" + a.text + op + b.text + ")", func(m map[string]string) outcome {
		if x := a.in(m); x.failure != "" || (x.rough() == 1) == (op == "||") {
			return x
		}
		return b.in(m)
	}}
}

func TestExpressionsAgreeWithBigArithmetic(t *testing.T) {
	values := 0
	for seed := range uint64(6000) {
		g := generator{rand.New(rand.NewPCG(seed, 1))}
		f, members := g.number(1+g.IntN(3)), map[string]string{}
		var parts []string
		for _, name := range []string{"a", "b", "c", "d"} {
			if members[name] = g.pick(memberValues...); members[name] != "" {
				parts = append(parts, fmt.Sprintf("%q:%s", name, members[name]))
			}
		}
		want, doc := f.in(members), "{"+strings.Join(parts, ",")+"}"
		spelt := want.failure
		switch {
		case want.failure == "skip":
			continue
		case want.integer != nil:
			spelt, values = "[] "+want.integer.String(), values+1
		case want.failure == "":
			spelt = "[] " + strconv.FormatFloat(want.float, 'g', -1, 64)
		}
		if got := apply(t, exprRule(t, "$", f.text), doc, roomy).outcomes; !slices.Equal(got, []string{spelt}) {
			t.Fatalf("seed %d: %s in %s gives %q, want %s", seed, f.text, doc, got, spelt)
		}
	}
	if values < 2000 {
		t.Errorf("only %d exact values were compared; the generator has lost its aim", values)
	}
}

// The table that a join uses must find what a search in turn does. not(not(a == b)) is no join,
// and a test of n, which differs in each element, keeps an earlier search from being used again.
func TestALookupAgreesWithASearch(t *testing.T) {
	failed := string(AppendFault(nil, Failed, "500"))
	ids := []string{"1", "1.0", `"1"`, `"1.0"`, "-1", "0", `"x"`, `"\u0078"`, `""`, "true", `"True"`, "false", "null", "[]", "9007199254740993", "9007199254740992", "1e30", "NaN",
		"1000000000000000000000000000000", "1000000000000000000000000000001", `"01000000000000000000000000000001"`, failed}
	matches := 0
	for seed := range uint64(300) {
		g := generator{rand.New(rand.NewPCG(seed, 2))}
		list := func() string {
			var elements []string
			for i := range g.IntN(30) {
				elements = append(elements, fmt.Sprintf(`{"n":%d,%q:%s,"k":%d}`, i+1, g.pick("id", "id", "id", "other"), g.pick(ids...), g.IntN(2)))
			}
			return "[" + strings.Join(elements, ",") + "]"
		}
		doc := fmt.Sprintf(`{"groups":[{"left":%s,"right":%s},{"left":%s,"right":%s}]}`, list(), list(), list(), list())
		for _, form := range []string{"sum(^.right.*[%s].n)", "^.right.*[%s && k == ^.k].n ?? 0", "count($.groups.*.right.*[%s])", "sum($.groups.0.right.*[%s || k > ^.k].n)"} {
			equal, varies := "id == ^.id", "^.n"
			if strings.Contains(form, "groups.*") {
				equal, varies = "^.^.id == id", "^.^.n"
			}
			got := apply(t, exprRule(t, "groups.*.left.*", fmt.Sprintf(form, equal)), doc, roomy).outcomes
			want := apply(t, exprRule(t, "groups.*.left.*", fmt.Sprintf(form, "not(not("+equal+")) && "+varies+" > 0")), doc, roomy).outcomes
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: %s in %s\n got %q\nwant %q", seed, form, doc, got, want)
			}
			matches += len(slices.DeleteFunc(got, func(o string) bool { return o == "[] 0" }))
		}
	}
	if matches < 5000 {
		t.Errorf("only %d lookups found anything", matches)
	}
}
