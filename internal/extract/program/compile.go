package program

import (
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/index"
)

// A Source is a rule before it is compiled. Program says what each part is. All but Path may be empty.
type Source struct {
	Path                       *lang.Path
	Value, Read, Adjust, Until *lang.Expr
	Extras                     []*lang.Expr
	Labels                     []Label
	Fold                       *functions.Fold
	// Optional and Defaulted are set if the rule expects values to be missing.
	Optional, Defaulted bool
	WarnsOfNoMatch      bool
}

// A Label takes its value from the document.
type Label struct {
	Name      string
	Value     *lang.Expr
	Defaulted bool
}

type compiler struct {
	Program
	anchors []Anchor // by level
	// watching is set within a filter or a label, where a member that no element has is a warning. label is that label's name.
	watching bool
	label    string
	guards   []*Route // those that the rule expects may be missing
	// optional is the rule's, and defaulted is set where a default or ?? would replace a missing value.
	optional, defaulted bool
}

// Compile returns the program of a rule.
func Compile(s Source) *Program {
	c := &compiler{anchors: []Anchor{{}}, optional: s.Optional, defaulted: s.Defaulted}
	c.Path, _ = c.route(s.Path)
	for c.Fold = s.Fold; c.Fold != nil && s.Value != nil && s.Value.Op == lang.Remember; s.Value = s.Value.Args[0] {
		c.Calls = slices.Insert(c.Calls, 0, Call{s.Value.Trend, s.Value.Over, s.Value.Args[0].Op != lang.Remember})
		s.Adjust = nil // the scale applies to the calls' result
	}
	c.Value, c.Until, c.Read, c.Adjust = c.tree(s.Value), c.tree(s.Until), c.tree(s.Read), c.tree(s.Adjust)
	for _, e := range s.Extras {
		c.Extras = append(c.Extras, c.tree(e))
	}
	for _, l := range s.Labels {
		c.watching, c.label, c.defaulted = !l.Defaulted, l.Name, l.Defaulted || s.Defaulted
		c.Labels = append(c.Labels, c.tree(l.Value))
	}
	c.settleWatches()
	for _, step := range c.Path.Steps {
		if step.Filter != nil && s.WarnsOfNoMatch && s.Labels == nil && s.Fold == nil && !s.Optional {
			c.Picks = append(c.Picks, picks(step.Filter, step.Level)...)
		}
	}
	return new(c.Program)
}

func (c *compiler) depth() int { return len(c.anchors) - 1 }

// tree compiles what is evaluated once for each element of the innermost wildcard.
func (c *compiler) tree(e *lang.Expr) *Term {
	if e == nil {
		return nil
	}
	t := c.term(e)
	c.hoist(t, c.depth())
	return t
}

func (c *compiler) term(e *lang.Expr) *Term {
	t := &Term{Expr: *e, Memo: -1, uses: []int{0}, Skips: c.optional || c.defaulted, NeedsOne: c.defaulted}
	switch {
	case e.Op == lang.Call:
		c.MakesBytes = c.MakesBytes || e.Function.Name != "" && e.Function.Gives == functions.Texts
	case e.Op == lang.Found || e.Op == lang.Remember:
		t.uses = append(t.uses, c.depth())
	case e.Op == lang.Captured:
		t.uses = append(t.uses, e.Key.Level)
	case e.Path != nil:
		outer := len(c.anchors)
		t.Route, t.uses = c.route(e.Path)
		c.anchors, t.uses = c.anchors[:outer], slices.DeleteFunc(t.uses, func(level int) bool { return level >= outer })
		if inputs, ok := t.Route.inputs(t.Route.Level, outer-1); ok && !t.Route.Plain {
			t.Inputs, t.ID = inputs, len(c.Routes)
		}
		if c.Routes = append(c.Routes, t.Route); c.watching {
			t.Route.Label, c.Watched = c.label, append(c.Watched, t.Route)
		}
	}
	defaulted := c.defaulted
	for i, arg := range e.Args {
		c.defaulted = defaulted || e.Op == lang.Otherwise && i == 0
		t.Args = append(t.Args, c.term(arg))
		t.uses = append(t.uses, t.Args[i].uses...)
	}
	if c.defaulted = defaulted; e.Op == lang.Remember {
		t.Call, c.Arguments = len(c.Calls), append(c.Arguments, t.Args[0])
		c.Calls = append(c.Calls, Call{e.Trend, e.Over, e.Args[0].Op != lang.Remember && e.Find(lang.Fold) != nil})
	}
	slices.Sort(t.uses)
	t.uses = slices.Compact(t.uses)
	t.Level = t.uses[len(t.uses)-1]
	if t.Op == lang.Otherwise {
		c.guard(t.Args[0])
	} else if t.AsksForNull() {
		c.guard(t)
	}
	return t
}

// hoist marks what need not be evaluated again for each element at that depth.
// Without it, a rule that divides each of n values by a sum of n takes n² steps.
func (c *compiler) hoist(t *Term, depth int) {
	if t.Level < depth && t.Op != lang.Literal {
		t.Memo, depth = c.Memos, t.Level
		c.Memos++
	}
	for _, arg := range t.Args {
		c.hoist(arg, depth)
	}
}

// route leaves the anchors of p's wildcards in place, and returns the levels that it reads.
func (c *compiler) route(p *lang.Path) (*Route, []int) {
	r := &Route{Path: p, Steps: make([]Step, len(p.Steps)), depth: c.depth(), From: c.anchors[p.Level], Plain: true, Watch: -1}
	if r.indexed.Steps = index.Steps(p.Steps); r.From.Route != nil {
		r.indexed.From, r.indexed.After = &r.From.Route.indexed, r.From.Step
	}
	uses := []int{0, p.Level}
	for i := range r.Steps {
		s := &r.Steps[i]
		switch s.Step = r.indexed.Steps[i]; {
		case s.Key != nil:
			uses = append(uses, s.Key.Level)
		case s.Wildcard:
			r.Plain, r.Innermost, c.anchors = false, s.Level, append(c.anchors, Anchor{r, i})
			c.Levels = max(c.Levels, s.Level)
		}
		if filter := p.Steps[i].Filter; filter != nil {
			watching, label := c.watching, c.label
			c.watching, c.label = true, ""
			s.Filter, r.LastFilter = c.tree(filter), s
			c.watching, c.label = watching, label
			s.Joins, uses = joins(s.Filter, r.Level, s.Level), append(uses, s.Filter.uses...)
		}
	}
	return r, uses
}
