package watch

import (
	"fmt"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/monitors"
)

// A gathering is the extract.Sink of one poll. Samples go into the next
// snapshot; monitors' observations wait here until the whole poll is known good.
type gathering struct {
	from   *extract.Reader
	target *Target
	next   *Snapshot
	now    time.Time
	room   int // series left under max_series

	// The rule being applied is this metric's or, if that is nil, this monitor's.
	attribute string
	metric    *metric
	monitor   *monitor
	found     *findings

	identities identities
	labels     []byte
	values     [][]byte
	text       []byte
	findings   []findings // for each monitor
}

type findings struct {
	observations []observation
	gaps         []gap
	gapAt        map[gapKey]int
}

type observation struct {
	key   expo.Labels
	value monitors.Value
}

// A gap is where an observation should have been. If some of its labels are
// unknown, it stands for every instance that agrees with the others.
type gap struct {
	gapKey
	reason monitors.Reason
	// live: an instance that it stands for was observed anyway. holds: one is held by it.
	live, holds bool
}

type gapKey struct {
	key     expo.Labels
	unknown uint64
}

func (w *workspace) gather(t *Target, next *Snapshot, now time.Time) error {
	g := &w.gathering
	g.from, g.target, g.next, g.now, g.room = &w.reader, t, next, now, t.shape.config.MaxSeries
	for i, f := range t.shape.families {
		previous, _ := t.current.family(i)
		g.identities.start(previous)
		for j := range f.metrics {
			g.attribute, g.metric = f.name, &f.metrics[j]
			if err := g.apply(g.metric.Rule); err != nil {
				return err
			}
		}
		next.ends = append(next.ends, int32(len(next.labels)))
	}
	for i, m := range t.monitors {
		if i == len(g.findings) {
			g.findings = append(g.findings, findings{})
		}
		g.identities.start(m.keys)
		g.attribute, g.metric, g.monitor, g.found = m.config.Name, nil, m, &g.findings[i]
		if err := g.apply(m.config.Rule); err != nil {
			return err
		}
	}
	return nil
}

func (g *gathering) apply(rule *extract.Rule) error {
	if g.from.Apply(rule, g); g.room >= 0 {
		return nil
	}
	return &fetch.Error{Reason: fetch.Limit, Stage: fetch.Parsing, Message: fmt.Sprintf(
		"%s takes the target over %d series; filter or aggregate it, or raise max_series", g.attribute, g.target.shape.config.MaxSeries)}
}

// forget drops every reference to the target, and returns about how many bytes g holds.
func (g *gathering) forget() int {
	g.identities.start(nil)
	g.target, g.next, g.metric, g.monitor = nil, nil, nil, nil
	clear(g.values[:cap(g.values)])
	size := 64 * g.identities.peak
	for i := range g.findings {
		f := &g.findings[i]
		clear(f.observations)
		clear(f.gaps)
		clear(f.gapAt)
		f.observations, f.gaps = f.observations[:0], f.gaps[:0]
		size += 56*cap(f.observations) + 96*cap(f.gaps)
	}
	return size
}

// Problem implements extract.Sink.
func (g *gathering) Problem(reason extract.Reason) {
	g.report(string(reasonOf(reason)), g.from.Explain)
}

func (g *gathering) report(reason string, explain func() string) {
	g.target.noteProblem(cause{g.attribute, reason}, g.now, explain)
}

func reasonOf(r extract.Reason) monitors.Reason {
	if r == extract.Missing {
		return monitors.Missing
	}
	return monitors.WrongType
}

// Sample implements extract.Sink.
func (g *gathering) Sample(s *extract.Sample) bool {
	// Where the past matters, a dip in a total would end an alarm or look like a restart.
	if s.Partial && s.Lost == 0 && (g.metric == nil || g.metric.Type == "counter") {
		s.Lost = extract.Missing
	}
	switch {
	case g.metric == nil:
		g.observe(s)
	case s.Lost != 0:
	case g.metric.States != nil:
		g.addStates(s)
	case g.metric.Rule.Text:
		g.values = append(append(g.values[:0], s.Labels...), s.Text)
		g.add(g.values, 1)
	default:
		g.add(s.Labels, s.Number.Float())
	}
	return g.room >= 0
}

func (g *gathering) add(labels [][]byte, value float64) bool {
	g.labels = g.metric.template.Append(g.labels[:0], labels)
	id, ok := g.identify(g.metric.Rule, labels)
	if ok {
		g.next.labels, g.next.values = append(g.next.labels, id), append(g.next.values, value)
	}
	return ok
}

func (g *gathering) identify(rule *extract.Rule, values [][]byte) (expo.Labels, bool) {
	id, ok := g.identities.take(g.labels)
	if ok {
		g.room--
		return id, true
	}
	g.report(duplicate, func() string {
		fix := "add a label that tells them apart, or aggregate"
		for i, label := range rule.Labels {
			if len(values[i]) == 0 {
				fix = "the path of label " + label.Name + " finds no text, so check it"
			}
		}
		return fmt.Sprintf("more than one value has the labels {%s}, and the first is kept; %s", id, fix)
	})
	return id, false
}

func (g *gathering) addStates(s *extract.Sample) {
	known := false
	for _, state := range g.metric.States {
		g.text = append(g.text[:0], state...)
		g.values = append(append(g.values[:0], s.Labels...), g.text)
		current := state == string(s.Text)
		if !g.add(g.values, expo.Bool(current)) {
			return
		}
		known = known || current
	}
	if !known {
		g.report(string(monitors.WrongType), func() string {
			return fmt.Sprintf("%.60q is none of %s, so every state is 0; add it to states", s.Text, strings.Join(g.metric.States, ", "))
		})
	}
}

func (g *gathering) observe(s *extract.Sample) {
	g.labels = g.monitor.template.Append(g.labels[:0], s.Labels)
	f := g.found
	if s.Lost == 0 {
		if key, ok := g.identify(g.monitor.config.Rule, s.Labels); ok {
			f.observations = append(f.observations, observation{key, g.value(s)})
		}
		return
	}
	if _, known := f.gapAt[gapKey{expo.Labels(g.labels), s.Unknown}]; !known {
		if f.gapAt == nil {
			f.gapAt = map[gapKey]int{}
		}
		key := gapKey{expo.Labels(g.labels), s.Unknown}
		f.gapAt[key] = len(f.gaps)
		f.gaps = append(f.gaps, gap{gapKey: key, reason: reasonOf(s.Lost)})
		g.room--
	}
}

func (g *gathering) value(s *extract.Sample) monitors.Value {
	if g.monitor.config.Rule.Text {
		// A text rarely changes, so the last one can usually be shared.
		if i := len(g.found.observations); i < len(g.monitor.instances) {
			if last := g.monitor.instances[i].state.Derived(); last.IsText() && last.String() == string(s.Text) {
				return last
			}
		}
		return monitors.Text(string(s.Text))
	}
	return monitors.Exact(s.Number)
}
