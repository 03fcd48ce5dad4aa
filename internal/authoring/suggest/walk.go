package suggest

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// These bound the time taken and the size of the result, whatever the document.
const (
	maxDepth     = 16
	maxRules     = 2000
	maxOmissions = 300
)

// A walker proposes rules. It visits like values together, so that a path is
// proposed once, in view of everything that it finds. Every visit ends in a rule,
// in further visits, or in leave, so that no number is dropped in silence.
type walker struct {
	draft.Draft
	proposals []*proposal
	omissions []omission
}

// A proposal is a rule with what is needed to name and rank it.
type proposal struct {
	draft.Rule
	at          place
	words, unit words.List // for its name
	likeCounter bool       // by its name, which leaves doubt
	down        bool       // a monitor that is right to fire
	moved, fell bool       // between polls
}

// An omission is a place with numbers that no rule reads.
type omission struct{ where, why string }

// Why numbers are left out.
const (
	needless      = "Identifiers, earlier values, and rounded forms of other numbers"
	mixed         = "Not always a number; use map, parse or otherwise"
	notUnderstood = "Lists that suggest does not understand"
	churning      = "The elements seem to come and go; use aggregate"
	tooMany       = "Too many for a series each; use a filter or aggregate"
	pastLimits    = "Past what suggest reads of a document; ask the service for less"
)

// add proposes a gauge for the values at p, for the caller to amend.
func (w *walker) add(p place) *proposal {
	r := &proposal{Rule: p.rule(), words: p.above.Then(p.key), at: p}
	w.proposals = append(w.proposals, r)
	return r
}

// leave lists p as left out, if there may be a number in it.
func (w *walker) leave(p place, why string) {
	o := omission{strings.TrimSpace(p.mbean + " " + p.spell(p.path)), why}
	if len(w.omissions) < maxOmissions && !slices.Contains(w.omissions, o) &&
		p.values.some(func(n *node) bool { return n.isNumber() || !n.isScalar() && bytes.ContainsAny(n.raw, "0123456789") }) {
		w.omissions = append(w.omissions, o)
	}
}

func (w *walker) visit(p place) {
	objects, arrays := filter(p.values, (*node).isObject), filter(p.values, (*node).isArray)
	// A path that ends at an object is an error, but one that goes on from a scalar only finds nothing.
	chosen, visit := filter(p.values, (*node).isScalar), w.scalars
	if len(arrays) > len(objects) {
		chosen, visit = arrays, w.arrays
	} else if len(objects) > 0 {
		chosen, visit = objects, w.objects
	}
	if len(w.proposals) >= maxRules || p.depth > maxDepth {
		w.leave(p, pastLimits)
	} else if len(chosen) > 0 {
		w.leave(p.only(filter(p.values, func(n *node) bool { return n.isObject() != chosen[0].isObject() || n.isArray() != chosen[0].isArray() })), mixed)
		visit(p.only(chosen))
	}
}

// scalars proposes what suits the numbers, booleans or texts at p.
func (w *walker) scalars(p place) {
	const identifiers words.Set = "id pid uid gid uuid guid port hash sha checksum zip phone name leader"
	_, hasExactTwin := p.sibling(func(s field) bool { // as "size": "1kb" has in size_in_bytes
		return p.values[0].isName() && isUnit(s.words.Last()) && slices.Equal(withoutUnit(s.words), p.key)
	})
	switch {
	case p.path == "status" && w.Require != "":
	case p.values.every((*node).isBool):
		w.add(p)
		w.monitor(p)
	case p.isLabel(), hasExactTwin, draft.IsSecret(p.key) && p.values.some((*node).isString),
		identifiers.Has(p.key.Last()) && !words.Set("by per").HasAny(p.key):
		w.leave(p, needless)
	// The likes of indexVersion count up, and would give a new series each time.
	case p.key.Last() == "version" && (len(p.key) == 1 || p.values.every((*node).isString)) && p.values.every(func(n *node) bool { return len(n.raw) <= maxKey }):
		w.add(p).Type = "info"
	case p.parser().name != "" || p.values.every(func(n *node) bool { return n.isBool() || n.isNumber() }):
		w.add(p).measure()
		w.offerMonitor(p)
	case w.monitor(p):
	case p.isState():
		w.add(p).Type = "info"
	default:
		w.leave(p, mixed)
	}
}

// exposed visits a page in Prometheus's format. Prometheus can scrape that itself, so
// this proposes only what a scrape misses: alarms, and a window on each gauge.
func (w *walker) exposed(root place) {
	w.Remarks = append(slices.Clip(w.Remarks), "Keep scraping this page. These rules add only what happens between scrapes; for a counter's alarm, use rate().")
	families := root.values.fields()
	for i, f := range families {
		p := root.member(families, i)
		if samples, few := p.values.children(); !few || len(w.proposals) >= maxRules {
			w.leave(p, tooMany)
		} else if !words.Set("total count sum bucket created info").Has(f.words.Last()) {
			labels, _ := w.identify(p)
			fields := samples.fields()
			r := w.add(p.each("*", samples, labels).member(fields, slices.IndexFunc(fields, func(f field) bool { return f.key == "value" })))
			if r.words, r.at.key, r.Window = f.words, f.words, "1m"; words.Set("up healthy").Has(f.words.Last()) {
				r.Window, r.Alarm, r.down = "", &draft.Alarm{When: draft.Below, Limit: "0"}, true
			}
		}
	}
}
