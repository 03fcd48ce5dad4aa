package series

import (
	"fmt"
	"runtime"
	"sync"
	"weak"

	"github.com/sidecar/sidecar/config"
)

// An outline is the part of a Shape that all the targets of a module share.
type outline struct {
	families  []family
	labelSets []labelSet
	windowed  bool
}

// A family is a target's metrics of one name. They have one type and one window.
type family struct {
	name    string
	metrics []metric
	// like is set if an element has the same labels here as in the family before, as in a table's columns.
	like bool
}

type metric struct {
	*config.Metric
	labelSet int
}

// A labelSet is the labels that a metric adds to its target's.
type labelSet struct {
	names []string // whose values come from the document
	fixed map[string]string
}

// outlines has those in use, by where their lists of metrics lie.
var outlines sync.Map

type listKey struct {
	first  **config.Metric
	length int
}

func outlineOf(metrics []*config.Metric) *outline {
	if len(metrics) == 0 {
		return new(outline)
	}
	key := listKey{&metrics[0], len(metrics)}
	if known, ok := outlines.Load(key); ok {
		if o := known.(weak.Pointer[outline]).Value(); o != nil {
			return o
		}
	}
	o := newOutline(metrics)
	entry := weak.Make(o)
	outlines.Store(key, entry)
	runtime.AddCleanup(o, func(key listKey) { outlines.CompareAndDelete(key, entry) }, key)
	return o
}

func newOutline(metrics []*config.Metric) *outline {
	o, families, sets := new(outline), map[string]int{}, map[string]int{}
	for _, c := range metrics {
		set := labelSet{c.Rule.LabelNames(), c.Labels}
		if c.Rule.Text {
			set.names = append(set.names, "value")
		}
		spelt := fmt.Sprintf("%q %q", set.names, set.fixed)
		if _, ok := sets[spelt]; !ok {
			sets[spelt], o.labelSets = len(o.labelSets), append(o.labelSets, set)
		}
		if _, ok := families[c.Name]; !ok {
			families[c.Name], o.families = len(o.families), append(o.families, family{name: c.Name})
		}
		f := &o.families[families[c.Name]]
		f.metrics, o.windowed = append(f.metrics, metric{c, sets[spelt]}), o.windowed || c.Window > 0
	}
	for i := 1; i < len(o.families); i++ {
		before, f := o.families[i-1].metrics, &o.families[i]
		a, b := before[0], f.metrics[0]
		f.like = len(before) == 1 && len(f.metrics) == 1 && !a.Rule.Text && !b.Rule.Text && a.labelSet == b.labelSet && b.Rule.LabelledLike(a.Rule)
	}
	return o
}
