package lang

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// What ends a name in an expression. Signs of arithmetic do not: n-1 and req/s are names.
const (
	ownFilterStops = spaces + "=!<>&|()']"
	operandStops   = ownFilterStops + ",?"
)

type operator struct {
	token      string
	precedence int
	op         Op
	relation   Relation
	function   *functions.Function
}

const comparing = 3

// operators has a token before any that it begins with.
var operators = []operator{
	{token: "||", precedence: 1, op: Or},
	{token: "&&", precedence: 2, op: And},
	{token: "==", precedence: comparing, op: Compare, relation: Equal},
	{token: "!=", precedence: comparing, op: Compare, relation: Unequal},
	{token: "<=", precedence: comparing, op: Compare, relation: Less | Equal},
	{token: ">=", precedence: comparing, op: Compare, relation: Greater | Equal},
	{token: "<", precedence: comparing, op: Compare, relation: Less},
	{token: ">", precedence: comparing, op: Compare, relation: Greater},
	{token: "=~", precedence: comparing, op: Match, relation: Equal},
	{token: "!~", precedence: comparing, op: Match, relation: Unequal},
	{token: "??", precedence: 4, op: Otherwise},
	{token: "+", precedence: 5, op: Call, function: functions.Plus},
	{token: "-", precedence: 5, op: Call, function: functions.Minus},
	{token: "*", precedence: 6, op: Call, function: functions.Times},
	{token: "/", precedence: 6, op: Call, function: functions.Over},
	{token: "%", precedence: 6, op: Call, function: functions.Remainder},
}

// node completes e, which began at start and ends here.
func (p *parser) node(start int, e *Expr) *Expr {
	e.at, e.text, e.InFilter = start, strings.TrimRight(p.text[start:p.at], spaces), p.inFilter
	return e
}

// expression also takes the spaces around it.
func (p *parser) expression() *Expr { return p.binary(1) }

// binary parses operators of at least that precedence.
func (p *parser) binary(least int) *Expr {
	p.skipSpaces()
	start := p.at
	left, compared := p.unary(), false
	for {
		p.skipSpaces()
		at := p.at
		i := slices.IndexFunc(operators, func(o operator) bool { return p.sees(o.token) })
		if i < 0 || operators[i].precedence < least {
			return left
		}
		o := &operators[i]
		p.at += len(o.token)
		switch {
		case o.op == Call && (!p.isSpace(at-1) || p.at < len(p.text) && !p.isSpace(p.at)):
			p.failAt(at, "put a space on each side of this %s", o.token)
		case o.precedence == comparing && compared:
			p.failAt(at, "comparisons do not chain; write a < b && b < c")
		}
		compared = o.precedence == comparing
		left = p.operation(start, o, left, p.binary(o.precedence+1))
	}
}

func (p *parser) isSpace(at int) bool { return strings.IndexByte(spaces, p.text[at]) >= 0 }

func (p *parser) operation(start int, o *operator, left, right *Expr) *Expr {
	e := &Expr{Op: o.op, Relation: o.relation, Function: o.function, Args: []*Expr{left, right}}
	switch o.op {
	case And, Or:
		p.want(left, functions.Tests)
		p.want(right, functions.Tests)
		return p.join(start, o.op, left, right)
	case Compare, Match:
		p.comparison(e)
		return p.node(start, e)
	case Call:
		p.want(left, functions.Numbers)
		p.want(right, functions.Numbers)
	}
	if p.operators++; p.operators > maxOperators {
		p.fail("more than %d operators; split it into several rules", maxOperators)
	}
	return p.node(start, e)
}

// join keeps a chain of && or of || flat, however long it is.
func (p *parser) join(start int, op Op, left, right *Expr) *Expr {
	if left.Op != op {
		left = &Expr{Op: op, Args: []*Expr{left}}
	}
	left.Args = append(left.Args, right)
	return p.node(start, left)
}

func (p *parser) comparison(e *Expr) {
	left, right := e.Args[0], e.Args[1]
	if p.err == nil && p.inFilter && left.Op == Literal && right.Op == Literal {
		// Two constants would be pointless: in "a.b"==1 or 0=="x" the left one is a step.
		again := *p
		again.at = left.at
		e.Args[0], p.err = again.relative(), again.err
	}
	if e.Op == Compare {
		p.checkComparison(e)
		return
	}
	if !right.Is(jsonscan.String) {
		p.failAt(right.at, `=~ needs a regular expression in "double quotes"`)
	}
	var err error
	if e.Pattern, err = regexp.Compile(string(right.Value.Text)); err != nil {
		p.failAt(right.at, "%v", err)
	}
	e.Args = e.Args[:1]
}

func (p *parser) unary() *Expr {
	start := p.at
	if v, ok := p.literal(); ok {
		return p.node(start, Constant(v))
	}
	switch name, isCall := callAt(p.rest()); {
	case p.sees("?("):
		p.fail(`this is JSONPath; write the filter as [state=="up"]`)
	case p.sees("'"):
		p.fail(`a text goes in "double quotes"`)
	case p.sees("!") && !p.sees("!=") && !p.sees("!~"):
		p.fail("write not(test) for the opposite of a test")
	case p.takes("("):
		defer p.nest()()
		e := p.expression()
		if !p.takes(")") {
			p.expectOperator(")")
		}
		return e
	case p.seesNegation():
		p.at++
		defer p.nest()()
		p.skipSpaces()
		operand := p.unary()
		p.want(operand, functions.Numbers)
		return p.node(start, Apply(functions.Negate, operand))
	case isCall:
		return p.call(name)
	case p.endsAt(p.at):
		p.fail(`expected a path, a number, "a text", true, false or null here`)
	}
	e := p.relative()
	if !p.own && e.text != "" && strings.Trim(e.text, "0123456789.+-/%") == "" && strings.ContainsAny(e.text, "+-/%") {
		p.failAt(start, `%s is not a number; put a space on each side of an operator, write a share as 0.9, or a member as ["%[1]s"]`, e.text)
	}
	return e
}

func (p *parser) seesNegation() bool {
	after, ok := strings.CutPrefix(p.rest(), "-")
	if !ok || !p.own {
		return ok
	}
	// Only where the - cannot be a name, or the start of one.
	_, isCall := callAt(after)
	next := strings.TrimLeft(after, spaces)
	return isCall || next != "" && (next[0] == '(' || next[0] == '{' || next != after && !strings.Contains(ownFilterStops, next[:1]))
}

// literal takes a JSON scalar, unless it goes on as "a b".c and 0.name do.
func (p *parser) literal() (functions.Value, bool) {
	start, v := p.at, functions.Value{}
	if p.sees(`"`) {
		v = functions.Text([]byte(p.quoted()))
	} else {
		s := jsonscan.Scanner{Src: []byte(p.text[start:min(len(p.text), start+maxLength)])}
		if end, kind := s.Atom(0); end > 0 {
			v, p.at = functions.Value{Kind: kind, Text: []byte(p.text[start : start+end])}, start+end
		}
	}
	if v.Kind == jsonscan.Absent || !p.endsAt(p.at) {
		p.at = start
		return v, false
	}
	return v, true
}

// callAt returns the name of the function whose call text begins with.
func callAt(text string) (string, bool) {
	end := strings.IndexFunc(text, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	if end <= 0 {
		return "", false
	}
	return text[:end], strings.HasPrefix(strings.TrimLeft(text[end:], spaces), "(")
}

func (p *parser) call(name string) *Expr {
	defer p.nest()()
	start, stops, own := p.at, p.stops, p.own
	if p.err != nil {
		return &Expr{}
	}
	p.at += strings.IndexByte(p.rest(), '(') + 1
	p.stops, p.own = operandStops, false
	var args []*Expr
	for p.skipSpaces(); p.err == nil && !p.takes(")"); {
		if len(args) > 0 && !p.takes(",") {
			p.expectOperator("a comma or )")
		}
		args = append(args, p.expression())
	}
	p.stops, p.own = stops, own
	return p.node(start, p.resolve(start, name, args))
}

// expectOperator fails at something that cannot follow an operand, with the likeliest fix.
func (p *parser) expectOperator(what string) {
	word, _, _ := strings.Cut(strings.ToLower(p.rest()), " ")
	before := strings.TrimRight(p.text[:p.at], spaces)
	switch {
	case p.at == len(p.text):
		p.fail("expected %s here", what)
	case p.sees("="):
		p.fail("expected one of == != < <= > >= =~ !~ here")
	case word == "and" || word == "or" || p.sees("&") || p.sees("|"):
		p.fail("expected %s here; write && for and, || for or", what)
	case p.sees("?"):
		p.fail("expected %s here; write if(test, a, b) for a choice", what)
	case p.sees(","):
		p.fail("expected %s here; write a number with a decimal point and no separators, as in 1000.5", what)
	case strings.TrimRight(before, "+-/%") != before:
		p.failAt(len(before)-1, "put a space on each side of this %s", before[len(before)-1:])
	case unicode.IsLetter(p.rune()):
		p.fail(`expected %s here; a name with a space is written ["heap used"]`, what)
	default:
		p.fail("expected %s here", what)
	}
}
