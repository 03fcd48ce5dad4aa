// Package series keeps a target's metrics from poll to poll.
//
// A [Shape] is the metrics, compiled. A [Frame] is their samples at one poll. A
// [Layout] groups the frames of many targets for a scrape.
package series

import (
	"slices"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
)

// A Shape is a target's metrics by name. It never changes.
type Shape struct {
	families []family
	windowed bool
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
	template expo.Template
}

// NewShape compiles metrics whose series all have the labels in constants.
func NewShape(metrics []*config.Metric, constants map[string]string) *Shape {
	s := &Shape{}
	plain := expo.NewTemplate(nil, constants)
	positions := map[string]int{}
	for _, c := range metrics {
		names, template := c.Rule.LabelNames(), plain
		if c.Rule.Text {
			names = append(names, "value")
		}
		if len(names)+len(c.Labels) > 0 {
			template = expo.NewTemplate(names, constants, c.Labels)
		}
		if _, ok := positions[c.Name]; !ok {
			positions[c.Name] = len(s.families)
			s.families = append(s.families, family{name: c.Name})
		}
		s.windowed = s.windowed || c.Window > 0
		f := &s.families[positions[c.Name]]
		f.metrics = append(f.metrics, metric{c, template})
	}
	for i := 1; i < len(s.families); i++ {
		before, f := s.families[i-1].metrics, &s.families[i]
		a, b := before[0], f.metrics[0]
		f.like = len(before) == 1 && len(f.metrics) == 1 && !a.Rule.Text && !b.Rule.Text && slices.Equal(a.template, b.template) && b.Rule.LabelledLike(a.Rule)
	}
	return s
}

// match returns, for each of s's families, its place in old, or -1 if it is new or has changed.
func (s *Shape) match(old *Shape) []int {
	positions := map[string]int{}
	for i := 0; old != nil && i < len(old.families); i++ {
		positions[old.families[i].name] = i
	}
	places := make([]int, len(s.families))
	for n, f := range s.families {
		i, ok := positions[f.name]
		if places[n] = -1; ok && slices.EqualFunc(old.families[i].metrics, f.metrics, sameMetric) {
			places[n] = i
		}
	}
	return places
}

func sameMetric(a, b metric) bool {
	return a.Type == b.Type && a.Window == b.Window && (a.Buckets == nil || *a.Buckets == *b.Buckets) &&
		slices.Equal(a.States, b.States) && slices.Equal(a.template, b.template) && a.Rule.Identity() == b.Rule.Identity()
}
