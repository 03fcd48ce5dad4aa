package lang

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A PathError is a mistake in a path, a filter or a template.
type PathError struct {
	Column  int // in characters, from 1
	Message string
}

func (e *PathError) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Message) }

// maxSteps keeps the recursion over a path shallow.
const maxSteps = jsonscan.MaxDepth

// ParsePath parses a rule's own path, which starts at the root and may have wildcards.
func ParsePath(text string) (*Path, error) {
	p := parser{text: text}
	path := &Path{Text: text}
	p.steps(path, p.marker('$'), true)
	path.doubts = p.doubts
	return p.finish(path)
}

// ParseRelative parses a path without wildcards that is read from a match of owner.
func ParseRelative(text string, owner *Path) (*Path, error) {
	p := parser{text: text}
	return p.finish(p.relative(owner.wildcards))
}

// A parser keeps its first error and then consumes nothing more.
type parser struct {
	text    string
	at      int
	stops   string // what else ends a plain name here
	nesting int
	err     *PathError
	doubts  []string
}

func (p *parser) finish(path *Path) (*Path, error) {
	if p.at < len(p.text) {
		p.fail(`unexpected %q; separate steps with dots, and put a name that holds it in "double quotes"`, p.rune())
	}
	if p.err != nil {
		return nil, p.err
	}
	return path, nil
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = &PathError{utf8.RuneCountInString(p.text[:p.at]) + 1, fmt.Sprintf(format, args...)}
	}
	p.at = len(p.text)
}

func (p *parser) rune() rune {
	r, _ := utf8.DecodeRuneInString(p.text[p.at:])
	return r
}

func (p *parser) sees(s string) bool { return strings.HasPrefix(p.text[p.at:], s) }

func (p *parser) takes(s string) bool {
	if !p.sees(s) {
		return false
	}
	p.at += len(s)
	return true
}

// marker takes c if it stands alone, so that $ref and @timestamp stay names.
func (p *parser) marker(c byte) bool {
	rest := p.text[p.at:]
	if rest == "" || rest[0] != c || len(rest) > 1 && !strings.Contains(".["+p.stops, rest[1:2]) {
		return false
	}
	p.at++
	return true
}

func (p *parser) relative(level int) *Path {
	start, anchored := p.at, false
	path := &Path{Level: level}
	switch {
	case p.marker('$'):
		path.Level, anchored = 0, true
	case p.marker('@'):
		anchored = true
	default:
		for p.marker('^') {
			if path.Level--; path.Level < 0 {
				p.at--
				p.fail("there is no wildcard left for this ^ to leave; remove it, or start at the root with $.")
				return path
			}
			anchored = !p.takes(".")
		}
	}
	p.steps(path, anchored, false)
	path.Text = p.text[start:p.at]
	return path
}

// steps parses up to the first thing that cannot go on a path. After an anchor
// there may be no step at all.
func (p *parser) steps(path *Path, anchored, wildcards bool) {
	for first := !anchored; p.err == nil; first = false {
		start := p.at
		var s Step
		switch {
		case p.takes("["):
			s = p.bracket()
		case first || p.takes("."):
			start = p.at
			s = p.segment()
		default:
			joinNames(path.Steps)
			return
		}
		if s.Wildcard {
			if !wildcards {
				p.at = start
				p.fail("this path must name one value, so it cannot have a wildcard; use a name or an index")
			}
			path.wildcards++
			s.Filter = p.filterAfterWildcard(path.wildcards)
		}
		if path.Steps = append(path.Steps, s); len(path.Steps) > maxSteps {
			p.fail("more than %d steps, which no document can match", maxSteps)
		}
	}
}

func (p *parser) segment() Step {
	switch {
	case p.takes("["):
		return p.bracket()
	case p.takes("*"):
		return Step{Wildcard: true}
	case p.sees(`"`):
		return Step{Name: p.quoted()}
	case p.takes("{"):
		return p.capture()
	}
	n := strings.IndexAny(p.text[p.at:], `.[]{}*"`+p.stops)
	if n < 0 {
		n = len(p.text) - p.at
	}
	name := p.text[p.at : p.at+n]
	switch {
	case name == "":
		p.fail("a name is missing here; write a path such as heap.used, or $ for the whole document")
	case name != strings.TrimSpace(name):
		p.fail(`%q begins or ends with a space; remove it, or put the name in "double quotes"`, name)
	default:
		p.at += n
	}
	return PlainStep(name)
}

func (p *parser) capture() Step {
	label, _, closed := strings.Cut(p.text[p.at:], "}")
	switch {
	case !closed:
		p.fail("this { is never closed; write {label}")
	case !IsLabelName(label):
		p.fail("%q is not a label name; between { and } goes the label that takes each key, as in queues.{queue}.size", label)
	default:
		p.at += len(label) + 1
	}
	return Step{Wildcard: true, Capture: label}
}

// bracket parses what follows a [ that is not a filter's.
func (p *parser) bracket() Step {
	start := p.at
	s, ok := p.selector()
	if !ok {
		p.at = start
		p.fail(`expected [0], [-1], [*] or ["name"]; a filter follows a wildcard, as in items.*[state=="up"]`)
	}
	return s
}

// selector parses `0]`, `*]` or `"name"]`.
func (p *parser) selector() (Step, bool) {
	if p.sees(`"`) {
		s := Step{Name: p.quoted()}
		return s, p.takes("]")
	}
	inside, _, closed := strings.Cut(p.text[p.at:], "]")
	s := PlainStep(inside)
	s.Plain, s.Wildcard = false, inside == "*"
	if !closed || !s.Indexes && !s.Wildcard {
		return s, false
	}
	p.at += len(inside) + 1
	return s, true
}

func (p *parser) quoted() string {
	s := jsonscan.Scanner{Src: []byte(p.text[p.at:])}
	end, _ := s.String(0)
	if end < 0 {
		p.fail(`this quoted text is not closed, or has a bad escape; it is a JSON string, so write \\ for a backslash`)
		return ""
	}
	p.at += end
	return string(jsonscan.Unescape(nil, s.Src[1:end-1]))
}

// IsLabelName reports whether every version of Prometheus takes s as a label's name.
func IsLabelName(s string) bool {
	for i, c := range []byte(s) {
		if letter := c|0x20 >= 'a' && c|0x20 <= 'z'; !letter && c != '_' && (i == 0 || c-'0' > 9) {
			return false
		}
	}
	return s != "" && !strings.HasPrefix(s, "__")
}
