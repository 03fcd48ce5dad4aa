package extract

import (
	"cmp"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A program is a rule's trees, with what the evaluator needs to know about them.
type program struct {
	path *route
	// A match's value is that of value, or else what path found. read turns it into
	// a number, and adjust scales that. Each takes the one before as lang.Found, and may be nil.
	value, read, adjust *term
	until               *term
	extras              []*term
	labels              []*term
	fold                *functions.Fold

	// calls are those of remembering functions, inner ones first. They apply to
	// their arguments at each match or, under an aggregate, to each group's total.
	calls     []Call
	arguments []*term

	routes  []*route // all but path
	watched []*route // those that may be misspelt unnoticed
	picks   []pick   // those of path, if it is to warn that none passes
	levels  int
	memos   int
	// plain is set if a match's value is what the path finds.
	plain bool
	// makesBytes is set if a text may not be UTF-8 even though the document is.
	makesBytes bool
}

// A term is an expression with its place in the rule.
type term struct {
	lang.Expr
	args  []*term
	route *route
	// uses lists the levels whose elements it depends on, and level is the innermost.
	uses  []int
	level int
	// memo numbers a term that is needed more often than its level changes; -1 for others.
	memo int
	// inputs, if not nil, are all that a search takes from the elements around it, so that it need run only once for the same values.
	inputs []*term
	id     int // tells apart the searches that have inputs
	call   int // its position in program.calls, if it is one
	// skips is set if an aggregate function goes on without the matches that are missing, and
	// needsOne if it is missing itself when they all are.
	skips, needsOne bool
}

// A route is a path with its place in the rule.
type route struct {
	*lang.Path
	steps []step
	level int
	depth int    // the level of the innermost wildcard around it
	from  anchor // the wildcard whose element it starts at
	plain bool   // it has no wildcard
	watch int    // its position in program.watched, or -1
	label string // the label that reads it, if no filter does

	innermost  int   // the level of its last wildcard
	lastFilter *step // the last that has one
}

// An anchor is a step of a route. The zero anchor is the root.
type anchor struct {
	route *route
	step  int
}

type step struct {
	lang.Step
	// names are the members that may match at this step, longest first.
	names  []candidate
	filter *term
	// joins are equalities that the filter needs, by which its elements can be looked up.
	joins []join
	// compared and labelling are watched routes that start at its element.
	compared, labelling []*route
}

type candidate struct {
	name
	steps int // how many steps it covers
}

// A join's inner side depends only on a wildcard's element, and its outer side not at all.
type join struct{ inner, outer *term }

type compiler struct {
	program
	anchors []anchor // by level
	// watching is set within a filter or a label, and label names the latter.
	watching bool
	label    string
	guards   []*route // those that the rule expects may be missing
	// optional is the rule's, and defaulted is set where a default or ?? stands by.
	optional, defaulted bool
}

func (r *Rule) compiled() *program {
	if r.program != nil {
		return r.program
	}
	c := &compiler{anchors: []anchor{{}}, optional: r.Optional, defaulted: r.Default != nil}
	c.path, _ = c.route(r.Path)
	c.fold = functions.FoldNamed(r.Aggregate)
	e := cmp.Or(r.Expr, r.When)
	for ; c.fold != nil && e != nil && e.Op == lang.Remember; e = e.Args[0] {
		c.calls = slices.Insert(c.calls, 0, Call{e.Trend, e.Over, e.Args[0].Op != lang.Remember})
	}
	if c.calls == nil {
		c.read, c.adjust = c.tree(r.reading()), c.tree(r.adjustment())
	}
	c.value, c.until = c.tree(e), c.tree(r.Until)
	if b := r.Bucket; b != nil {
		c.extras = []*term{c.tree(b.Le), c.tree(b.Sum), c.tree(b.Count)}
	}
	for _, l := range r.Labels {
		c.watching, c.label, c.defaulted = l.fallback == nil, l.Name, l.fallback != nil || r.Default != nil
		c.labels = append(c.labels, c.tree(l.value))
	}
	c.settleWatches(r.Optional)
	for _, s := range c.path.steps {
		if s.filter != nil && r.WarnsOfNoMatch && len(r.Labels) == 0 && c.fold == nil && !r.Optional {
			c.picks = append(c.picks, picks(s.filter, s.Level)...)
		}
	}
	c.plain = c.value == nil && c.read == nil && c.adjust == nil && c.extras == nil && r.Constant == nil && (c.fold == nil || !r.Text)
	r.program = new(c.program)
	return r.program
}

// reading is the tree of regex, map and parse.
func (r *Rule) reading() *lang.Expr {
	e := &lang.Expr{Op: lang.Found}
	if r.Regex != nil {
		e = lang.Apply(functions.Search(r.Regex, false), e)
	}
	if r.Map != nil {
		entries := map[string]functions.Value{}
		for text, n := range r.Map {
			entries[text] = functions.Number(n)
		}
		e = lang.Apply(functions.Table(entries, false), e)
	} else if r.Parse != "" {
		e = lang.Apply(functions.Named(r.Parse), e)
	}
	return unlessFound(e)
}

// adjustment is the tree of scale and divide_by.
func (r *Rule) adjustment() *lang.Expr {
	e := &lang.Expr{Op: lang.Found}
	if r.Scale != nil {
		e = lang.Apply(functions.Times, e, lang.Constant(functions.Number(*r.Scale)))
	}
	if r.DivideBy != nil {
		e = lang.Apply(functions.ShareOf, e, r.DivideBy)
	}
	return unlessFound(e)
}

func unlessFound(e *lang.Expr) *lang.Expr {
	if e.Op == lang.Found {
		return nil
	}
	return e
}

func (c *compiler) depth() int { return len(c.anchors) - 1 }

// tree compiles what is evaluated once for each element of the innermost wildcard.
func (c *compiler) tree(e *lang.Expr) *term {
	if e == nil {
		return nil
	}
	t := c.term(e)
	c.hoist(t, c.depth())
	return t
}

func (c *compiler) term(e *lang.Expr) *term {
	t := &term{Expr: *e, memo: -1, uses: []int{0}, skips: c.optional || c.defaulted, needsOne: c.defaulted}
	switch {
	case e.Op == lang.Call:
		c.makesBytes = c.makesBytes || e.Function.Name != "" && e.Function.Gives == functions.Texts
	case e.Op == lang.Found || e.Op == lang.Remember:
		t.uses = append(t.uses, c.depth())
	case e.Op == lang.Captured:
		t.uses = append(t.uses, e.Key.Level)
	case e.Path != nil:
		outer := len(c.anchors)
		t.route, t.uses = c.route(e.Path)
		c.anchors, t.uses = c.anchors[:outer], slices.DeleteFunc(t.uses, func(level int) bool { return level >= outer })
		if inputs, ok := t.route.inputs(t.route.level, outer-1); ok && !t.route.plain {
			t.inputs, t.id = inputs, len(c.routes)
		}
		if c.routes = append(c.routes, t.route); c.watching {
			t.route.label, c.watched = c.label, append(c.watched, t.route)
		}
	}
	defaulted := c.defaulted
	for i, arg := range e.Args {
		c.defaulted = defaulted || e.Op == lang.Otherwise && i == 0
		t.args = append(t.args, c.term(arg))
		t.uses = append(t.uses, t.args[i].uses...)
	}
	if c.defaulted = defaulted; e.Op == lang.Remember {
		t.call, c.arguments = len(c.calls), append(c.arguments, t.args[0])
		c.calls = append(c.calls, Call{e.Trend, e.Over, e.Args[0].Op != lang.Remember && e.Find(lang.Fold) != nil})
	}
	slices.Sort(t.uses)
	t.uses = slices.Compact(t.uses)
	t.level = t.uses[len(t.uses)-1]
	if t.Op == lang.Otherwise {
		c.guard(t.args[0])
	} else if t.asksForNull() {
		c.guard(t)
	}
	return t
}

// asksForNull reports whether t is x == null or x != null.
func (t *term) asksForNull() bool {
	return t.Op == lang.Compare && !t.orders() && (t.args[0].Is(jsonscan.Null) || t.args[1].Is(jsonscan.Null))
}

// conjuncts returns the tests that must all hold for t to.
func (t *term) conjuncts() (all []*term) {
	if t.Op != lang.And {
		return []*term{t}
	}
	for _, arg := range t.args {
		all = append(all, arg.conjuncts()...)
	}
	return all
}

func (t *term) orders() bool { return t.Relation != lang.Equal && t.Relation != lang.Unequal }

// hoist marks what need not be evaluated again for each element at that depth.
// Without it, a rule that divides each of n values by a sum of n takes n² steps.
func (c *compiler) hoist(t *term, depth int) {
	if t.level < depth && t.Op != lang.Literal {
		t.memo, depth = c.memos, t.level
		c.memos++
	}
	for _, arg := range t.args {
		c.hoist(arg, depth)
	}
}

// route leaves the anchors of p's wildcards in place, and returns the levels that it reads.
func (c *compiler) route(p *lang.Path) (*route, []int) {
	r := &route{Path: p, steps: make([]step, len(p.Steps)), level: p.Level, depth: c.depth(), from: c.anchors[p.Level], plain: true, watch: -1}
	uses := []int{0, p.Level}
	for i := range r.steps {
		s := &r.steps[i]
		switch s.Step = p.Steps[i]; {
		case s.Key != nil:
			uses = append(uses, s.Key.Level)
		case !s.Wildcard:
			s.names = candidates(p.Steps[i:])
		default:
			r.plain, r.innermost, c.anchors = false, s.Level, append(c.anchors, anchor{r, i})
			c.levels = max(c.levels, s.Level)
		}
		if s.Filter != nil {
			watching, label := c.watching, c.label
			c.watching, c.label = true, ""
			s.filter, r.lastFilter = c.tree(s.Filter), s
			c.watching, c.label = watching, label
			s.joins, uses = joins(s.filter, r.level, s.Level), append(uses, s.filter.uses...)
		}
	}
	return r, uses
}

// maxJoin bounds the steps in one dotted name, and so a step's candidates.
const maxJoin = 32

// candidates lists the dotted names that the first of steps can begin.
func candidates(steps []lang.Step) []candidate {
	all := []candidate{{newName(steps[0].Name), 1}}
	for n := 1; steps[0].Plain && n < min(len(steps), maxJoin) && steps[n].Plain; n++ {
		all = append(all, candidate{newName(all[n-1].text + "." + steps[n].Name), n + 1})
	}
	slices.Reverse(all)
	return all
}
