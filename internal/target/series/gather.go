package series

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// A Gatherer is the scratch memory for filling a frame. The zero Gatherer is ready for use.
type Gatherer struct {
	pass     *samples.Pass
	next     *Frame
	metric   *metric // whose rule is being applied
	template exposition.Template
	values   [][]byte
	text     []byte
	// elements has those of the family's series. like and likeLabels are of the family before, if they can be used.
	// Without that, a poll and scrape of the table workload in bench/compare.py take 20% more CPU.
	elements, like []int32
	likeLabels     []exposition.Labels

	histograms histograms
}

// Gather fills next from the document of pass. Series that previous has too share its strings.
func (g *Gatherer) Gather(pass *samples.Pass, previous, next *Frame) error {
	g.pass, g.next = pass, next
	for i, f := range next.shape.families {
		if g.like, g.elements = g.elements, g.like[:0]; f.like && pass.Clean() {
			g.likeLabels = next.family(i - 1).labels
		} else {
			g.like = g.like[:0]
		}
		pass.Begin(f.name, previous.family(i).labels)
		first := len(next.labels)
		for j := range f.metrics {
			g.metric = &f.metrics[j]
			g.template = next.shape.templates[g.metric.labelSet]
			if err := g.apply(); err != nil {
				return err
			}
		}
		if g.metric.Window > 0 {
			next.reserve(3 * (len(next.labels) - first))
		}
		pass.End()
		next.endFamily()
	}
	next.labelBytes = pass.LabelBytes()
	return nil
}

func (g *Gatherer) apply() error {
	if g.metric.Buckets != nil {
		return g.histograms.gather(g.pass, g.metric, g.template, g.next)
	}
	return g.pass.ApplyLike(g.metric.Rule, g, g.like)
}

// Forget drops every reference to the target, and returns about how many bytes g holds.
func (g *Gatherer) Forget() int {
	g.pass, g.next, g.metric, g.likeLabels = nil, nil, nil, nil
	clear(g.values[:cap(g.values)])
	return cap(g.text) + 4*(cap(g.elements)+cap(g.like)) + g.histograms.forget()
}

// Receive implements samples.Receiver.
func (g *Gatherer) Receive(s *extract.Sample) {
	switch {
	case s.Lost == extract.NotYet:
		g.pass.Spend(1) // it is remembered, and will be a series
	case s.Lost != 0:
	case s.Partial && g.metric.Type == "counter": // a dip in the total would look like a restart
	case g.metric.Rule.Bucket != nil:
		g.addSummary(s)
	case g.metric.States != nil:
		g.addStates(s)
	case g.metric.Rule.Text:
		g.values = append(append(g.values[:0], s.Labels...), s.Text)
		g.add(g.values, 1)
	case s.Like < 0:
		if g.add(s.Labels, s.Number.Float()) {
			g.elements = append(g.elements, s.Element)
		}
	case g.pass.Repeat(g.likeLabels[s.Like]):
		g.keep(g.likeLabels[s.Like], s.Number.Float())
		g.elements = append(g.elements, s.Element)
	}
}

func (g *Gatherer) add(labels [][]byte, value float64) bool {
	id, ok := g.pass.Identify(g.metric.Rule, g.template, labels)
	if ok {
		g.keep(id, value)
	}
	return ok
}

func (g *Gatherer) keep(labels exposition.Labels, value float64) {
	if g.next.add(labels, value); g.metric.Window > 0 {
		g.pass.Spend(3)
	}
}

// addSummary stores a histogram with no bounds.
func (g *Gatherer) addSummary(s *extract.Sample) {
	count, sum := s.Number.Float(), math.NaN()
	if extra := s.Extras[1]; extra.Lost == 0 {
		sum = extra.Number.Float()
	}
	if !isCount(count) {
		g.pass.Report(samples.WrongType, func() string {
			return fmt.Sprintf("a summary's count is %v, which is not a whole number from 0 up", count)
		})
	} else if g.add(s.Labels, 0) {
		g.pass.Spend(1)
		g.next.extras = append(g.next.extras, sum, count)
	}
}

func (g *Gatherer) addStates(s *extract.Sample) {
	known, listed := false, slices.ContainsFunc(g.metric.States, func(state string) bool { return state == string(s.Text) })
	for _, state := range g.metric.States {
		g.text = append(g.text[:0], state...)
		g.values = append(append(g.values[:0], s.Labels...), g.text)
		current := state == string(s.Text) || !listed && !known && isBoolean(state) && bytes.EqualFold(g.text, s.Text)
		if !g.add(g.values, exposition.Bool(current)) {
			return
		}
		known = known || current
	}
	if !known {
		g.pass.Report(samples.WrongType, func() string {
			return fmt.Sprintf("%s is none of %s, so every state is 0; add it to states", g.pass.Quote(s.Text), strings.Join(g.metric.States, ", "))
		})
	}
}

// isBoolean reports whether a state is one that YAML and JSON spell in different cases.
func isBoolean(state string) bool {
	return strings.EqualFold(state, "true") || strings.EqualFold(state, "false")
}
