package lang

import (
	"fmt"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

// Type returns what e is known to give before any document is read.
func (e *Expr) Type() functions.Type {
	switch {
	case e.Op == Call:
		return e.Function.Gives
	case e.Op == Fold || e.Op == Remember || e.Is(jsonscan.Number):
		return functions.Numbers
	case e.Is(jsonscan.String):
		return functions.Texts
	case e.Op == Compare || e.Op == Match || e.Op == And || e.Op == Or || e.Is(jsonscan.True) || e.Is(jsonscan.False):
		return functions.Tests
	}
	return functions.Unknown
}

// want fails if e can never be a t.
func (p *parser) want(e *Expr, t functions.Type) {
	switch {
	case p.err != nil:
	case e.Op == Literal && t == functions.Tests:
		p.failAt(e.at, "%s is a constant, but a test is needed here; compare something with it", e)
	case e.Is(jsonscan.Null) && t != functions.Unknown:
		p.failAt(e.at, "null is no value to compute with; write x != null to test that x is there")
	default:
		p.wantOutcomes(e, t)
	}
}

func (p *parser) wantOutcomes(e *Expr, t functions.Type) {
	switch {
	case e.Op == If || e.Op == Otherwise:
		for _, outcome := range e.Args[len(e.Args)-2:] {
			p.wantOutcomes(outcome, t)
		}
	case t == functions.Numbers && e.Is(jsonscan.String):
		p.failAt(e.at, "%s is text, but a number is needed here; write [%[1]s] for the member of that name, or concat(a, b) to join texts", e)
	case t == functions.Tests && e.Is(jsonscan.String), t == functions.Tests && e.Type() == functions.Numbers && e.Op != Literal:
		p.failAt(e.at, "%s is not a test; compare it with something, using == != < <= > >= =~ or !~", e)
	}
}

// resolve checks a call against the function of that name.
func (p *parser) resolve(at int, name string, args []*Expr) *Expr {
	f, fold := functions.Named(name), functions.FoldNamed(name)
	switch {
	case p.err != nil:
	case slices.Contains(trendNames, name):
		return p.trend(at, Trend(slices.Index(trendNames, name)), args)
	case name == "if" && len(args) == 3:
		p.want(args[0], functions.Tests)
		return &Expr{Op: If, Args: args}
	case name == "if":
		p.failAt(at, "if has %d arguments here; write if(test, a, b)", len(args))
	case fold != nil && len(args) == 1 && args[0].Op == Read && args[0].Path.Wildcards() > 0:
		return &Expr{Op: Fold, Fold: fold, Path: args[0].Path}
	case fold != nil && len(args) == 1 && args[0].Op == Remember:
		p.failAt(at, "%s cannot take %s(), which gives one value; put the %[1]s inside it, as in rate(sum(shards.*.docs))", name, args[0].Trend)
	case fold != nil && f == nil:
		p.failAt(at, "%s takes one path with a wildcard, as in %[1]s(shards.*.docs)", name)
	case f == nil:
		known := slices.Concat(functions.Names(), functions.FoldNames(), trendNames, []string{"if"})
		p.failAt(at, "unknown function %q; %s", name, spelling.Hint(name, slices.Compact(slices.Sorted(slices.Values(known)))))
	case fold != nil && (len(args) < f.Least || slices.ContainsFunc(args, takesAnyMatch)):
		p.failAt(at, "%s takes two or more values, or one path with a wildcard; write %s or %[1]s(shards.*.docs)", name, f.Usage)
	case len(args) < f.Least || len(args) > f.Most:
		p.failAt(at, "wrong number of arguments: %s has %d here; write %s", name, len(args), f.Usage)
	default:
		for _, arg := range args {
			p.want(arg, f.Takes)
		}
		return Apply(f, args...)
	}
	return &Expr{}
}

// takesAnyMatch reports whether e has a wildcard with nothing to choose its first match by.
func takesAnyMatch(e *Expr) bool {
	return e.Op == Read && slices.ContainsFunc(e.Path.Steps, func(s Step) bool { return s.Wildcard && s.Filter == nil && s.Keys == nil })
}

func (p *parser) checkComparison(e *Expr) {
	left, right := e.Args[0], e.Args[1]
	for i, side := range e.Args {
		other := e.Args[1-i]
		if _, numeric := side.Value.Number(); side.Is(jsonscan.String) && !numeric && other.Op != Literal && other.Type() == functions.Numbers {
			p.failAt(side.at, "%s is text, but %s is a number; write a number, [%[1]s] for the member of that name, or a unit such as duration(%[1]s)", side, other)
		}
	}
	if right.Op != Read || right.text == "" || p.err != nil {
		return
	}
	switch word := right.text; {
	case p.inFilter && left.Op != Literal && (e.Relation == Equal || e.Relation == Unequal) && IsLabelName(word):
		p.warnings = append(p.warnings, fmt.Sprintf("the filter compares with the member %[1]s; write %[1]q for the text, or @.%[1]s for the member", word))
	case LooksLikeQuantity(word):
		p.warnings = append(p.warnings, fmt.Sprintf("%[1]s is read as a member's name; write a plain number, or @.%[1]s for the member", word))
	}
}

// LooksLikeQuantity reports whether a name is more likely a number with a unit or a separator.
func LooksLikeQuantity(name string) bool {
	return name != "" && name[0]-'0' <= 9 && slices.ContainsFunc(units.All, func(u units.Unit) bool {
		_, ok := u.Read([]byte(name))
		return ok && u.Name != "hex"
	})
}
