package extract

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
func (p *parser) filterAfterWildcard(level int) *filter {
	var all *filter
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
			f = &filter{op: "&&", terms: []*filter{all, f}}
		}
		all = f
	}
	return all
}

func (p *parser) spaces() {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], " \t\r\n"))
}

func (p *parser) either(level int) *filter {
	return p.chain("||", func() *filter {
		return p.chain("&&", func() *filter { return p.term(level) })
	})
}

func (p *parser) chain(op string, term func() *filter) *filter {
	terms := []*filter{term()}
	for p.spaces(); p.takes(op); p.spaces() {
		terms = append(terms, term())
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return &filter{op: op, terms: terms}
}

func (p *parser) term(level int) *filter {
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

func (p *parser) comparison(level int) *filter {
	left := *p
	f := &filter{left: p.operand(level)}
	p.spaces()
	for _, op := range []string{"==", "!=", "<=", ">=", "=~", "<", ">"} {
		if p.takes(op) {
			f.op = op
			break
		}
	}
	if f.op == "" {
		p.fail("expected one of == != < <= > >= =~ here; to test that x is present, write x!=null")
	}
	p.spaces()
	right := p.at
	f.right = p.operand(level)
	if p.err != nil {
		return f
	}
	if f.left.path == nil && f.right.path == nil {
		// Two constants would be pointless: in "a.b"==1 or 0=="x" the left one is a step.
		f.left = operand{path: left.relative(level)}
		p.err = left.err
	}
	if word := f.right.path; word != nil && f.left.path != nil && (f.op == "==" || f.op == "!=") && IsLabelName(word.text) {
		p.doubts = append(p.doubts, fmt.Sprintf("the filter compares with the member %[1]s; write %[1]q for the text, or @.%[1]s for the member", word.text))
	}
	if f.op == "=~" {
		p.pattern(f, right)
	}
	return f
}

func (p *parser) pattern(f *filter, at int) {
	if f.right.path != nil || f.right.literal.kind != jsonscan.String {
		p.at = at
		p.fail(`=~ needs a regular expression in "double quotes"`)
		return
	}
	var err error
	if f.pattern, err = regexp.Compile(string(f.right.literal.text)); err != nil {
		p.at = at
		p.fail("%v", err)
	}
}

func (p *parser) operand(level int) operand {
	if p.sees("'") {
		p.fail(`a text goes in "double quotes"`)
	}
	start := p.at
	if literal, ok := p.literal(); ok {
		if p.at == len(p.text) || strings.Contains("]"+filterStops, p.text[p.at:p.at+1]) {
			return operand{literal: literal}
		}
		p.at = start // it goes on, as "a b".c and 0.name do
	}
	if p.at == len(p.text) || strings.Contains("]"+filterStops, p.text[p.at:p.at+1]) {
		p.fail(`expected a path, a number, "a text", true, false or null here`)
	}
	return operand{path: p.relative(level)}
}

func (p *parser) literal() (scalar, bool) {
	if p.sees(`"`) {
		return scalar{jsonscan.String, []byte(p.quoted())}, true
	}
	s := jsonscan.Scanner{Src: []byte(p.text[p.at:])}
	end, k := s.Atom(0)
	if end < 0 {
		return scalar{}, false
	}
	p.at += end
	return scalar{k, s.Src[:end]}, true
}
