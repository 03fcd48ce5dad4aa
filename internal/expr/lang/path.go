package lang

import (
	"regexp"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

// marker takes c if it stands alone, so that $ref and @timestamp stay names.
func (p *parser) marker(c byte) bool {
	next := p.at + 1
	if !p.sees(string(c)) || !p.endsAt(next) && p.text[next] != '.' && p.text[next] != '[' {
		return false
	}
	p.at = next
	return true
}

// relative parses a path that starts from a wildcard's element, or a {key} alone.
func (p *parser) relative() *Expr {
	start, outer, own := p.at, p.scope, p.own
	path, anchored := &Path{Level: outer.depth}, false
	switch {
	case p.marker('$'):
		path.Level, anchored = outer.root, true
	case p.marker('@'):
		anchored = true
	default:
		for p.marker('^') {
			if path.Level--; path.Level < outer.root {
				p.failAt(p.at-1, "there is no wildcard left for this ^ to leave; remove it, or start at the root with $.")
			}
			anchored = !p.takes(".")
		}
	}
	p.own = false
	p.steps(path, anchored)
	p.scope, p.own, path.text = outer, own, p.text[start:p.at]
	if len(path.Steps) == 1 && path.Steps[0].Key != nil && p.text[start] == '{' {
		return p.node(start, &Expr{Op: Captured, Key: *path.Steps[0].Key})
	}
	return p.node(start, &Expr{Op: Read, Path: path})
}

// steps parses up to the first thing that cannot go on a path. After an anchor
// there may be no step at all.
func (p *parser) steps(path *Path, anchored bool) {
	for first := !anchored; p.err == nil; first = false {
		var s Step
		switch {
		case p.takes("["):
			s = p.bracket()
		case first || p.takes("."):
			s = p.segment()
		default:
			return
		}
		if s.Wildcard {
			p.scope.enter(&s, s.Name)
			s.Filter = p.filters()
			path.tail = p.at
		}
		if path.Steps = append(path.Steps, s); len(path.Steps) > maxSteps {
			p.fail("more than %d steps, which no document can match", maxSteps)
		}
	}
}

func plainStep(name string) Step {
	s := Step{Name: name, Plain: true}
	s.Index, s.Indexes = IndexOf(name)
	return s
}

func (p *parser) segment() Step {
	switch {
	case p.takes("["):
		return p.bracket()
	case p.takes("*"):
		return Step{Wildcard: true}
	case p.sees(`"`):
		return Step{Name: p.quoted()}
	case p.takes("{~"):
		return p.keyPattern()
	case p.takes("{"):
		return p.braces()
	}
	name := p.rest()
	if n := strings.IndexAny(name, `.[]{}*"`+p.stops); n >= 0 {
		name = name[:n]
	}
	switch {
	case name == "":
		p.fail("a name is missing here; write a path such as heap.used, or $ for the whole document")
	case name != strings.TrimSpace(name):
		p.fail(`%q begins or ends with a space; remove it, or put the name in "double quotes"`, name)
	default:
		p.at += len(name)
	}
	return plainStep(name)
}

// braces parses `name}`: in a rule's own path a wildcard, and elsewhere the key that one took.
func (p *parser) braces() Step {
	start := p.at
	name, after, closed := strings.Cut(p.rest(), "}")
	key, known := p.scope.find(name)
	switch {
	case !closed:
		p.fail("this { is never closed; write {label}")
	case !IsLabelName(name) && !isHidden(name):
		p.fail("%q is not a label name; between { and } goes the label that takes each key, as in queues.{queue}.size", name)
	case p.own && known && isHidden(name):
		p.fail("an earlier wildcard is named %s too; rename one", name)
	case !p.own && !known && !strings.HasPrefix(after, "["):
		p.fail("no wildcard of the path is named %s; %s", name, p.knownKeys(name))
	default:
		p.at = start + len(name) + 1
	}
	if known && !p.own {
		return Step{Name: "{" + name + "}", Key: &key}
	}
	return Step{Wildcard: true, Name: name}
}

func (p *parser) knownKeys(wanted string) string {
	var names []string
	for _, c := range p.scope.names {
		names = append(names, c.Name)
	}
	if names == nil {
		return "name one, as in items.{" + wanted + "}, or write * for the first match"
	}
	return spelling.Hint(wanted, names)
}

// keyPattern parses `"regex"}`.
func (p *parser) keyPattern() Step {
	start := p.at
	if !p.sees(`"`) {
		p.fail(`expected a regular expression in "double quotes", as in {~"^route/(?<route>.+)"}`)
		return Step{}
	}
	re, err := regexp.Compile(p.quoted())
	if err != nil {
		p.failAt(start, "%v", err)
		return Step{}
	}
	keys := keyPattern{re}
	for _, name := range keys.Names() {
		if !IsLabelName(name) && !isHidden(name) {
			p.failAt(start, "the group %q is not a label name; begin it with a letter", name)
		}
	}
	if !p.takes("}") {
		p.fail("expected } here")
	}
	return Step{Wildcard: true, Keys: keys}
}

// bracket parses what follows a [ that is not a filter's.
func (p *parser) bracket() Step {
	start := p.at
	s, ok := p.selector()
	inside, _, _ := strings.Cut(p.text[start:], "]")
	switch {
	case ok:
	case strings.HasPrefix(inside, "'"):
		p.failAt(start, `a name goes in double quotes; write [%q]`, strings.Trim(inside, "'"))
	case LooksLikeQuantity(inside) && strings.Trim(inside, "0123456789.,:") != "" && p.nesting > 0:
		p.failAt(start, `a length of time is a second argument, as in rate(x, %q)`, inside)
	default:
		p.failAt(start, `expected [0], [-1], [*] or ["name"]; a filter follows a wildcard, as in items.*[state=="up"]`)
	}
	return s
}

// selector parses `0]`, `*]`, `]` or `"name"]`.
func (p *parser) selector() (Step, bool) {
	if p.sees(`"`) {
		s := Step{Name: p.quoted()}
		return s, p.takes("]")
	}
	if list := p.takes("]"); list || p.takes("*]") {
		return Step{Wildcard: true, List: list}, true
	}
	inside, _, closed := strings.Cut(p.rest(), "]")
	s := plainStep(inside)
	if s.Plain = false; !closed || !s.Indexes {
		return s, false
	}
	p.at += len(inside) + 1
	return s, true
}

// filters parses those that follow a wildcard, if any.
func (p *parser) filters() *Expr {
	var all *Expr
	for start := p.at; p.sees("["); {
		ahead := *p
		ahead.at++
		if _, isStep := ahead.selector(); isStep {
			break
		}
		p.at++
		if f := p.filter(); all == nil {
			all = f
		} else {
			all = p.join(start, And, all, f)
		}
	}
	return all
}

func (p *parser) filter() *Expr {
	stops, inFilter := p.stops, p.inFilter
	if p.stops, p.inFilter = operandStops, true; p.own {
		p.stops = ownFilterStops
	} else {
		defer p.nest()()
	}
	f := p.expression()
	if !p.takes("]") {
		p.expectOperator("] or an operator")
	}
	if f.Op == Read && strings.Trim(f.text, "0123456789:,-") == "" {
		p.failAt(f.at, "there are no slices; name the wildcard and filter on its index, as in items.{__i}[{__i} < 3]")
	}
	p.want(f, functions.Tests)
	p.stops, p.inFilter = stops, inFilter
	return f
}
