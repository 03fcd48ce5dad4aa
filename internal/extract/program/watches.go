package program

import (
	"slices"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// guard notes that the rule is ready for what t reads to be missing.
func (c *compiler) guard(t *Term) {
	if t.Route != nil {
		c.guards = append(c.guards, t.Route)
	}
	for _, arg := range t.Args {
		c.guard(arg)
	}
}

// settleWatches keeps the routes whose absence would be a surprise.
func (c *compiler) settleWatches() {
	guarded := map[prefix]bool{}
	for _, p := range c.guards {
		guarded[p.prefix(len(p.Steps))] = true
	}
	c.Watched = slices.DeleteFunc(c.Watched, func(p *Route) bool {
		for n := 1; n <= len(p.Steps) && len(guarded) > 0; n++ {
			if guarded[p.prefix(n)] {
				return true
			}
		}
		return c.optional || len(p.Steps) == 0
	})
	for i, p := range c.Watched {
		p.Watch = i
		// A step by key needs the current element of a wildcard, which may be set later.
		if p.From.Route == nil || !p.Plain || slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Key != nil }) {
			continue
		}
		if s := &p.From.Route.Steps[p.From.Step]; p.Label != "" {
			s.Labelling = append(s.Labelling, p)
		} else if p.depth == p.Level {
			s.Compared = append(s.Compared, p)
		}
	}
}

// A prefix is the first steps of a route.
type prefix struct {
	from  Anchor
	names string
}

func (p *Route) prefix(n int) prefix {
	g := prefix{from: p.From}
	for _, s := range p.Steps[:n] {
		g.names += s.Name + "."
	}
	return g
}

// picks returns the Picks of a filter at that level.
func picks(filter *Term, level int) (all []Pick) {
	for _, test := range filter.conjuncts() {
		for i := 0; test.Op == lang.Compare && test.Relation == lang.Equal && i < 2; i++ {
			if test.Args[i].Level == level && test.Args[1-i].Is(jsonscan.String) {
				all = append(all, Pick{test, test.Args[i], level})
			}
		}
	}
	return all
}
