package lang

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// An Error is a mistake in a path, an expression or a template.
type Error struct {
	Column  int // in characters, from 1
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Message) }

// The limits keep the recursion over a tree shallow.
const (
	maxSteps     = jsonscan.MaxDepth
	maxNesting   = 100
	maxOperators = 1000
	maxLength    = 4096 // of an expression, in characters
)

// ParsePath parses a rule's own path, which starts at the root.
func ParsePath(text string) (*Path, error) { return ParsePathWithin(text, &Path{}) }

// ParsePathWithin parses a rule's own path, whose root is each match of outer.
func ParsePathWithin(text string, outer *Path) (*Path, error) {
	p := parser{text: text, scope: outer.scope, own: true}
	path := &Path{text: text, Steps: slices.Clone(outer.Steps)}
	anchored := p.marker('$')
	if outer.Within() != nil { // the root is a wildcard's element, so a filter may follow it
		if filter := p.filters(); filter != nil {
			path.Steps[1].Filter, path.tail, anchored = filter, p.at, true
		}
	}
	p.steps(path, anchored)
	if path.scope, path.warnings = p.scope, p.warnings; !p.endOfPath() {
		return nil, p.err
	}
	return path, nil
}

// ParseRelative parses a path or a {key} that is read from a match of owner.
func ParseRelative(text string, owner *Path) (*Expr, error) {
	p := parser{text: text, scope: owner.scope}
	e := p.relative()
	p.endOfPath()
	return p.finish(e)
}

// ParseExpr parses an expression that is read from a match of owner, and must be able to give a t.
func ParseExpr(text string, owner *Path, t functions.Type) (*Expr, error) {
	p := parser{text: text, scope: owner.scope, stops: operandStops}
	if utf8.RuneCountInString(text) > maxLength {
		return nil, &Error{maxLength + 1, fmt.Sprintf("an expression may have %d characters; split it into several rules", maxLength)}
	}
	e := p.expression()
	if p.at < len(text) {
		p.expectOperator("an operator")
	}
	p.want(e, t)
	return p.finish(e)
}

// ParseTemplate parses text mixed with {paths} relative to owner. {{ and }} stand for braces.
func ParseTemplate(template string, owner *Path) (*Expr, error) {
	p := parser{text: template, scope: owner.scope, stops: "}"}
	whole := Apply(functions.Template)
	var fixed []byte
	for p.at < len(template) {
		switch {
		case p.takes("{{") || p.takes("}}"):
			fixed = append(fixed, template[p.at-1])
		case p.takes("{"):
			whole.Args, fixed = append(whole.Args, Constant(functions.Text(fixed)), p.relative()), nil
			if !p.takes("}") {
				p.fail("expected } here; write {{ for a plain brace")
			}
		case p.sees("}"):
			p.fail("this } closes nothing; write }} for a plain brace")
		default:
			fixed = append(fixed, template[p.at])
			p.at++
		}
	}
	whole.Args, whole.text = append(whole.Args, Constant(functions.Text(fixed))), template
	return p.finish(whole)
}

// A parser keeps its first error and then consumes nothing more.
type parser struct {
	text  string
	at    int
	scope scope
	// stops is what else ends a plain name here.
	stops string
	// own is set in a rule's own path and directly in its filters. There a name
	// may hold , and ?, or begin with -, as it could before there were expressions.
	own                bool
	inFilter           bool
	nesting, operators int
	err                *Error
	warnings           []string
}

func (p *parser) endOfPath() bool {
	if p.at < len(p.text) {
		p.fail(`unexpected %q; separate steps with dots, and put a name that holds it in "double quotes"`, p.rune())
	}
	return p.err == nil
}

func (p *parser) finish(e *Expr) (*Expr, error) {
	if p.err != nil {
		return nil, p.err
	}
	e.warnings = p.warnings
	return e, nil
}

func (p *parser) fail(format string, args ...any) { p.failAt(p.at, format, args...) }

func (p *parser) failAt(at int, format string, args ...any) {
	if p.err == nil {
		p.err = &Error{utf8.RuneCountInString(p.text[:at]) + 1, fmt.Sprintf(format, args...)}
	}
	p.at = len(p.text)
}

func (p *parser) rest() string { return p.text[p.at:] }

func (p *parser) rune() rune {
	r, _ := utf8.DecodeRuneInString(p.rest())
	return r
}

func (p *parser) sees(s string) bool { return strings.HasPrefix(p.rest(), s) }

func (p *parser) takes(s string) bool {
	if !p.sees(s) {
		return false
	}
	p.at += len(s)
	return true
}

const spaces = " \t\r\n"

func (p *parser) skipSpaces() { p.at = len(p.text) - len(strings.TrimLeft(p.rest(), spaces)) }

// endsAt reports whether an operand that reaches to that offset goes no further.
func (p *parser) endsAt(at int) bool {
	return at == len(p.text) || strings.IndexByte(p.stops, p.text[at]) >= 0
}

// nest counts one more level until the function that it returns is called.
func (p *parser) nest() (leave func()) {
	if p.nesting++; p.nesting > maxNesting {
		p.fail("parentheses, calls and filters nest more than %d deep", maxNesting)
	}
	return func() { p.nesting-- }
}

func (p *parser) quoted() string {
	s := jsonscan.Scanner{Src: []byte(p.rest())}
	end, _ := s.String(0)
	if end < 0 {
		p.fail(`this quoted text is not closed, or has a bad escape; it is a JSON string, so write \\ for a backslash`)
		return ""
	}
	p.at += end
	return string(jsonscan.Value(s.Src[:end]).Text())
}
