package lang

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

const (
	filterStops      = " \t\r\n=!<>&|()'"
	maxFilterNesting = 100
)

// filterAfterWildcard parses the filters, if any, on the wildcard at level.
func (p *parser) filterAfterWildcard(level int) *Filter {
	var all *Filter
	for p.sees("[") {
		ahead := *p
		ahead.at++
		if _, isStep := ahead.selector(); isStep {
			break
		}
		p.at++
		p.stops = filterStops
		f := p.either(level)
		p.stops = ""
		if !p.takes("]") {
			p.fail("expected ], && or || here")
		}
		if all != nil {
			f = &Filter{Op: "&&", Terms: []*Filter{all, f}}
		}
		all = f
	}
	return all
}

func (p *parser) spaces() {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], " \t\r\n"))
}

func (p *parser) either(level int) *Filter {
	return p.chain("||", func() *Filter {
		return p.chain("&&", func() *Filter { return p.term(level) })
	})
}

func (p *parser) chain(op string, term func() *Filter) *Filter {
	terms := []*Filter{term()}
	for p.spaces(); p.takes(op); p.spaces() {
		terms = append(terms, term())
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return &Filter{Op: op, Terms: terms}
}

func (p *parser) term(level int) *Filter {
	p.spaces()
	if p.sees("?(") {
		p.fail(`this is JSONPath; write the filter as [state=="up"]`)
	}
	if !p.takes("(") {
		return p.comparison(level)
	}
	if p.nesting++; p.nesting > maxFilterNesting {
		p.fail("parentheses nest more than %d deep", maxFilterNesting)
	}
	f := p.either(level)
	p.nesting--
	if !p.takes(")") {
		p.fail("expected ) here")
	}
	return f
}

func (p *parser) comparison(level int) *Filter {
	left := *p
	f := &Filter{Left: p.operand(level)}
	p.spaces()
	for _, op := range []string{"==", "!=", "<=", ">=", "=~", "<", ">"} {
		if p.takes(op) {
			f.Op = op
			break
		}
	}
	if f.Op == "" {
		p.fail("expected one of == != < <= > >= =~ here; to test that x is present, write x!=null")
	}
	p.spaces()
	right := p.at
	f.Right = p.operand(level)
	if p.err != nil {
		return f
	}
	if f.Left.Path == nil && f.Right.Path == nil {
		// Two constants would be pointless: in "a.b"==1 or 0=="x" the left one is a step.
		f.Left = Operand{Path: left.relative(level)}
		p.err = left.err
	}
	if word := f.Right.Path; word != nil && f.Left.Path != nil && (f.Op == "==" || f.Op == "!=") && IsLabelName(word.Text) {
		p.doubts = append(p.doubts, fmt.Sprintf("the filter compares with the member %[1]s; write %[1]q for the text, or @.%[1]s for the member", word.Text))
	}
	if f.Op == "=~" {
		p.pattern(f, right)
	}
	return f
}

func (p *parser) pattern(f *Filter, at int) {
	if f.Right.Path != nil || f.Right.Literal.Kind != jsonscan.String {
		p.at = at
		p.fail(`=~ needs a regular expression in "double quotes"`)
		return
	}
	var err error
	if f.Pattern, err = regexp.Compile(string(f.Right.Literal.Text)); err != nil {
		p.at = at
		p.fail("%v", err)
	}
}

func (p *parser) operand(level int) Operand {
	if p.sees("'") {
		p.fail(`a text goes in "double quotes"`)
	}
	start := p.at
	if literal, ok := p.literal(); ok {
		if p.at == len(p.text) || strings.Contains("]"+filterStops, p.text[p.at:p.at+1]) {
			return Operand{Literal: literal}
		}
		p.at = start // it goes on, as "a b".c and 0.Name do
	}
	if p.at == len(p.text) || strings.Contains("]"+filterStops, p.text[p.at:p.at+1]) {
		p.fail(`expected a path, a number, "a text", true, false or null here`)
	}
	return Operand{Path: p.relative(level)}
}

func (p *parser) literal() (Scalar, bool) {
	if p.sees(`"`) {
		return Scalar{jsonscan.String, []byte(p.quoted())}, true
	}
	s := jsonscan.Scanner{Src: []byte(p.text[p.at:])}
	end, k := s.Atom(0)
	if end < 0 {
		return Scalar{}, false
	}
	p.at += end
	return Scalar{k, s.Src[:end]}, true
}
