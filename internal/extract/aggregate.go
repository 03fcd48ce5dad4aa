package extract

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/number"
)

// Aggregates lists the values of Rule.Aggregate.
var Aggregates = []string{"sum", "min", "max", "avg", "count"}

// labelEnd cannot occur in a label's value, which is UTF-8.
const labelEnd = 0xFF

// groups gathers the matches of a rule that share their labels.
type groups struct {
	keys    keySet
	list    []group
	key     []byte
	reached bool // the first wildcard found its array or object
}

type group struct {
	value number.Number
	count uint64
	// spoiled marks a group with an unusable value: its total would be wrong.
	spoiled, missing bool
}

func (g *groups) reset() {
	g.keys.reset(4)
	g.list, g.reached = g.list[:0], false
}

func (g *groups) find(labels [][]byte) *group {
	g.key = g.key[:0]
	for _, value := range labels {
		g.key = append(append(g.key, value...), labelEnd)
	}
	k, fresh := g.keys.add(g.key)
	if fresh {
		g.list = append(g.list, group{})
	}
	return &g.list[k]
}

func (g *groups) add(rule *Rule, s *Sample, lost Reason) {
	into := g.find(s.Labels)
	if lost != 0 {
		into.spoiled = into.spoiled || lost == WrongType
		into.missing = true
		return
	}
	into.count++
	switch n := s.Number; {
	case into.count == 1 || n.IsNaN():
		into.value = n
	case into.value.IsNaN():
	case rule.Aggregate == "sum" || rule.Aggregate == "avg":
		into.value = into.value.Plus(n)
	case rule.Aggregate == "min" && n.Compare(into.value) < 0, rule.Aggregate == "max" && n.Compare(into.value) > 0:
		into.value = n
	}
}

func (r *Reader) flushGroups() {
	g, s := &r.groups, &r.sample
	if len(r.rule.Labels) == 0 && g.reached {
		g.find(nil)
	}
	for k := range g.list {
		r.scratch = r.scratch[:0]
		s.Labels, s.Unknown, s.Lost = s.Labels[:0], 0, 0
		s.Partial = g.list[k].missing && r.rule.Default == nil
		for key := g.keys.key(k); len(key) > 0; {
			end := bytes.IndexByte(key, labelEnd)
			s.Labels, key = append(s.Labels, key[:end]), key[end+1:]
		}
		if r.total(&g.list[k]) && !r.sink.Sample(s) {
			return
		}
	}
}

// total puts a group's outcome in r.sample, if it has one.
func (r *Reader) total(g *group) bool {
	rule := r.rule
	switch {
	case g.spoiled:
		r.sample.Lost = WrongType
	case g.count == 0 && rule.Default != nil:
		r.useDefault()
	case g.count == 0 && g.missing: // likelier a wrong path than a true zero
		r.sample.Lost = Missing
	case rule.Aggregate == "count":
		r.setNumber(number.Uint(g.count))
	case g.count == 0 && rule.Aggregate != "sum":
		return false
	case rule.Aggregate == "avg":
		r.setNumber(g.value.Over(number.Uint(g.count)))
	default:
		r.setNumber(g.value)
	}
	return true
}
