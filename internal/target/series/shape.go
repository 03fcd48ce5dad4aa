// Package series keeps a target's metrics from poll to poll.
//
// A [Shape] is the metrics, compiled. A [Frame] is their samples at one poll. A
// [Layout] groups the frames of many targets for a scrape.
package series

import (
	"slices"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/exposition"
)

// A Shape is the layout of a target's metrics, with its constant labels but no values. It never changes.
type Shape struct {
	*outline
	templates []exposition.Template // for each of the outline's label sets
}

// NewShape compiles metrics whose series all have the labels in constants.
func NewShape(metrics []*config.Metric, constants map[string]string) *Shape {
	s := &Shape{outline: outlineOf(metrics)}
	for _, set := range s.labelSets {
		s.templates = append(s.templates, exposition.NewTemplate(set.names, constants, set.fixed))
	}
	return s
}

// match returns, for each of s's families, its place in old, or -1 if it is new or has changed.
func (s *Shape) match(old *Shape) []int {
	positions := map[string]int{}
	for i := 0; old != nil && i < len(old.families); i++ {
		positions[old.families[i].name] = i
	}
	same := func(a, b metric) bool {
		return a.Type == b.Type && a.Window == b.Window && (a.Buckets == nil || *a.Buckets == *b.Buckets) && slices.Equal(a.States, b.States) &&
			slices.Equal(old.templates[a.labelSet], s.templates[b.labelSet]) && a.Rule.Identity() == b.Rule.Identity()
	}
	places := make([]int, len(s.families))
	for n, f := range s.families {
		i, ok := positions[f.name]
		if places[n] = -1; ok && slices.EqualFunc(old.families[i].metrics, f.metrics, same) {
			places[n] = i
		}
	}
	return places
}
