package suggest

import (
	"bytes"
	"fmt"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// A walker proposes rules. It visits like values together, so that a path is
// proposed once, in view of everything that it finds.
//
// Every visit ends in a rule, in further visits, or in leave. That is how no
// number is dropped in silence.
type walker struct {
	tree.Document
	draft.Draft
	labelled []place // numbers that were taken for labels
	labelsOf map[*draft.Rule][]label
}

// Why numbers are left out.
const (
	identifying = "These identify something, and measure nothing"
	clock       = "The time of writing"
	inexact     = "A less exact form of a number beside it"
	mixed       = "Not always a number; use map or otherwise"
	ambiguous   = "The comma may mean either; use parse: decimal_comma or decimal_point"
	oddOnes     = "Where it is of another kind than in most elements"
	anonymous   = "Nothing identifies the elements; use aggregate"
	churning    = "The elements seem to come and go; use aggregate"
	tooMany     = "Too many for a series each; use a filter or aggregate"
	earlier     = "All but the last, since they look like a history"
	pastRules   = "Past the most rules that suggest writes"
	unread      = "Past what suggest reads of a document; ask the service for less"
)

func (w *walker) add(p place, r *draft.Rule) {
	if w.labelsOf == nil {
		w.labelsOf = map[*draft.Rule][]label{}
	}
	if p.by != nil {
		r.Words, r.Full = r.Words.Without("value").Then(p.by), r.Full.Then(p.by)
	}
	w.Rules, w.labelsOf[r] = append(w.Rules, r), p.labels
}

// leave lists p as left out, if there may be a number in it.
func (w *walker) leave(p place, why string) {
	if p.Values.Some(func(n *tree.Node) bool {
		if n.IsScalar() {
			return meaning.IsNumber(n) || (why == inexact || why == ambiguous || why == clock) && n.IsString()
		}
		return bytes.ContainsAny(n.Raw, "0123456789") || bytes.Contains(n.Raw, []byte("NaN")) || bytes.Contains(n.Raw, []byte("Infinity"))
	}) {
		w.LeaveOut(p.where(), why)
	}
}

func (w *walker) root(root *tree.Node, subject words.List) {
	// An API's envelope says whether the rest can be trusted.
	if w.TextAt(root, "status") == "success" && w.Find(root, "data") != nil {
		w.Require = `status == "success"`
	}
	w.visit(place{Clues: meaning.Clues{Values: tree.Nodes{root}}, subject: subject})
}

// lines visits JSON lines. Unless something identifies each, they are taken for a
// log, whose last line is the news.
func (w *walker) lines(doc []byte, subject words.List) {
	all, last := tree.Lines(doc)
	p := place{Clues: meaning.Clues{Values: tree.Nodes{all}}, subject: subject}
	if _, identified := w.identify(p, []tree.Nodes{w.Open(all)}, false); identified && !all.IsPartial() {
		w.visit(p)
		return
	}
	p.trail = words.List{"lines"}
	w.count(p, false)
	p.trail = nil
	w.LeaveOut("$.*", earlier)
	w.visit(p.step("-1", nil, tree.Nodes{last}))
}

func (w *walker) visit(p place) {
	kinds := []struct {
		values tree.Nodes
		visit  func(place)
	}{
		{p.Values.Filter((*tree.Node).IsScalar), w.scalars},
		{p.Values.Filter((*tree.Node).IsObject), w.objects},
		{p.Values.Filter((*tree.Node).IsArray), w.arrays},
	}
	// A path that ends at an object is an error, but one that goes on from a scalar only finds nothing.
	best := 0
	if len(kinds[1].values)+len(kinds[2].values) > 0 {
		if best = 1; len(kinds[2].values) > len(kinds[1].values) {
			best = 2
		}
	}
	for i, kind := range kinds {
		switch part := p.only(kind.values); {
		case len(kind.values) == 0:
		case i != best:
			w.leave(part, oddOnes)
		case len(w.Rules) >= maxRules:
			w.leave(part, pastRules)
		case i > 0 && p.Depth >= maxDepth:
			w.leave(part, fmt.Sprintf("Over %d levels deep", maxDepth))
		default:
			kind.visit(part)
		}
	}
}

// children returns those of all the values at p. If they are too many to export, it leaves p out.
func (w *walker) children(p place) (all tree.Nodes, few bool) {
	for _, n := range p.Values {
		if all = append(all, w.Open(n)...); n.IsPartial() && w.IsSpent() {
			w.leave(p, unread)
			return all, false
		} else if n.IsPartial() || len(all) > tree.MaxChildren {
			w.leave(p, tooMany)
			return all, false
		}
	}
	return all, true
}
