package extract

import (
	"bytes"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
)

// labelEnd cannot occur in a label's value, which is UTF-8.
const labelEnd = 0xFF

// groups gathers the matches of a rule that share their labels.
type groups struct {
	keys    keySet
	list    []group
	key     []byte
	reached bool // the first wildcard found its array or object

	// A shadow is a lost match with unknown labels. It may belong to any group that agrees with the rest.
	shadows keySet
	harms   []harm   // of each shadow
	masks   []uint64 // the sets of unknown labels that they have
}

type group struct {
	total functions.Total
	harm
}

// A harm is what lost matches did to a group. A spoiled one had an unusable value: its total would be wrong.
type harm struct{ spoiled, missing bool }

func (h *harm) add(other harm) {
	h.spoiled, h.missing = h.spoiled || other.spoiled, h.missing || other.missing
}

func harmOf(lost Reason) harm { return harm{spoiled: lost == WrongType, missing: true} }

func (g *groups) reset() {
	g.keys.reset(4)
	g.shadows.reset(0)
	g.list, g.harms, g.masks, g.reached = g.list[:0], g.harms[:0], g.masks[:0], false
}

// spell leaves out the unknown labels, and tells them from empty ones.
func (g *groups) spell(labels [][]byte, unknown uint64) []byte {
	g.key = g.key[:0]
	for i, value := range labels {
		if unknown>>i&1 == 1 {
			value = []byte{labelEnd - 1}
		}
		g.key = append(append(g.key, value...), labelEnd)
	}
	return g.key
}

func (g *groups) find(labels [][]byte) *group {
	k, fresh := g.keys.add(g.spell(labels, 0))
	if fresh {
		g.list = append(g.list, group{})
	}
	return &g.list[k]
}

func (g *groups) add(fold *functions.Fold, s *Sample, lost Reason) {
	if into := g.find(s.Labels); lost != 0 {
		into.add(harmOf(lost))
	} else {
		fold.Add(&into.total, s.Number)
	}
}

func (g *groups) overshadow(s *Sample, lost Reason) {
	k, fresh := g.shadows.add(g.spell(s.Labels, s.Unknown))
	if fresh {
		g.harms = append(g.harms, harm{})
	}
	if g.harms[k].add(harmOf(lost)); !slices.Contains(g.masks, s.Unknown) {
		g.masks = append(g.masks, s.Unknown)
	}
}

func (r *Reader) flushGroups() {
	g, s := &r.groups, &r.sample
	if len(r.rule.Labels) == 0 && g.reached {
		g.find(nil)
	}
	for k := range g.list {
		r.env.Scratch = r.env.Scratch[:0]
		s.Labels, s.Unknown, s.Lost, s.Like = s.Labels[:0], 0, 0, -1
		for key := g.keys.key(k); len(key) > 0; {
			end := bytes.IndexByte(key, labelEnd)
			s.Labels, key = append(s.Labels, key[:end]), key[end+1:]
		}
		for _, unknown := range g.masks {
			if shadow := *g.shadows.find(g.spell(s.Labels, unknown)); shadow != 0 {
				g.list[k].add(g.harms[shadow-1])
			}
		}
		s.Partial = g.list[k].missing && r.rule.Default == nil
		if !r.inTime() || r.total(&g.list[k]) && !r.sink.Sample(s) {
			return
		}
	}
}

// total puts a group's outcome in r.sample, if it has one.
func (r *Reader) total(g *group) bool {
	switch {
	case g.spoiled:
		r.sample.Lost = WrongType
	case g.total.Count == 0 && r.rule.Default != nil:
		r.useFinal(*r.rule.Default)
	case g.total.Count == 0 && g.missing: // likelier a wrong path than a true zero
		r.sample.Lost = Missing
	default:
		n, ok := r.program.fold.Result(g.total)
		r.setNumber(n)
		return ok
	}
	return true
}
