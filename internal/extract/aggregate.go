package extract

import (
	"bytes"
	"cmp"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/keyset"
)

// labelEnd cannot occur in a label's value, which is UTF-8.
const labelEnd = 0xFF

// groups gathers the matches of a rule that share their labels.
type groups struct {
	keys    keyset.Set
	list    []group
	key     []byte
	reached bool // the first wildcard found its array or object

	gaps    Gaps     // the lost matches that have unknown labels
	damages []damage // of each gap
}

type group struct {
	total functions.Total
	trace trace
	damage
}

// A damage records how the matches of a group were lost.
type damage struct {
	missing bool
	spoiled Reason // if one was unusable or unknown, so that the total would be wrong
}

func (d *damage) add(other damage) {
	d.missing, d.spoiled = d.missing || other.missing, cmp.Or(d.spoiled, other.spoiled)
}

func damageOf(lost Reason) damage {
	if lost == Missing {
		return damage{missing: true}
	}
	return damage{spoiled: lost}
}

func (g *groups) reset() {
	g.keys.Reset(4)
	g.gaps.Reset()
	g.list, g.damages, g.reached = g.list[:0], g.damages[:0], false
}

// size returns about how many bytes g uses.
func (g *groups) size() int { return g.keys.Size() + g.gaps.keys.Size() + 56*len(g.list) }

// spell joins labels, less the unknown ones.
func (g *groups) spell(labels [][]byte, unknown uint64) []byte {
	g.key = g.key[:0]
	for i, value := range labels {
		if unknown>>i&1 == 0 {
			g.key = append(append(g.key, value...), labelEnd)
		}
	}
	return g.key
}

func (g *groups) find(labels [][]byte) *group {
	k, fresh := g.keys.Add(g.spell(labels, 0))
	if fresh {
		g.list = append(g.list, group{})
	}
	return &g.list[k]
}

func (r *Reader) addToGroup(lost Reason) {
	if into := r.groups.find(r.sample.Labels); lost != 0 {
		into.add(damageOf(lost))
	} else {
		r.program.Fold.Add(&into.total, r.sample.Number)
		into.trace.add(r.trace)
		into.trace.addMatches(r.program.Fold, 1)
	}
}

func (g *groups) addGap(s *Sample, lost Reason) {
	k, fresh := g.gaps.Add(g.spell(s.Labels, s.Unknown), s.Unknown)
	if fresh {
		g.damages = append(g.damages, damage{})
	}
	g.damages[k].add(damageOf(lost))
}

// flushGroups gives the sink a sample for each group.
func (r *Reader) flushGroups() {
	g, s := &r.groups, &r.sample
	if len(r.rule.Labels) == 0 && g.reached {
		g.find(nil)
	}
	for k := range g.list {
		one := &g.list[k]
		r.env.Scratch = r.env.Scratch[:0]
		s.Labels, s.Unknown, s.Lost, s.Like = s.Labels[:0], 0, 0, -1
		for key := g.keys.Key(k); len(key) > 0; {
			end := bytes.IndexByte(key, labelEnd)
			s.Labels, key = append(s.Labels, key[:end]), key[end+1:]
		}
		for gap := range g.gaps.Covering(func(unknown uint64) []byte { return g.spell(s.Labels, unknown) }) {
			one.add(g.damages[gap])
		}
		s.Partial, s.At, s.Matches = one.missing && r.rule.Default == nil, r.timeOf(one.trace), one.trace.matches
		if !r.inTime() || r.total(one) && !r.sink.Sample(s) {
			return
		}
	}
}

// total puts a group's outcome in r.sample, if it has one.
func (r *Reader) total(g *group) bool {
	switch s := &r.sample; {
	case g.spoiled != 0:
		s.Lost = g.spoiled.reported()
	case g.total.Count == 0 && r.rule.Default != nil:
		r.useFinal(*r.rule.Default)
	case g.total.Count == 0 && g.missing, // likelier a wrong path than a true zero
		s.Partial && r.program.Calls != nil:
		s.Lost = Missing
	default:
		n, ok := r.program.Fold.Result(g.total)
		if ok && r.program.Calls != nil {
			result := r.rememberTotal(n, g.trace)
			n, s.Lost = result.value, result.lost
		}
		r.setNumber(n)
		return ok
	}
	return true
}
