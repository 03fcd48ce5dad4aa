package watch

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/monitors"
)

func (t *Target) failMonitors(now time.Time) {
	for _, m := range t.monitors {
		if len(m.instances) == 0 { // one without labels shows that the monitor is blind
			m.add(t.instance(m, ""))
		}
		for _, i := range m.instances {
			t.emit(m, i, i.state.Fail(monitors.TargetFailed), now)
		}
	}
}

func (t *Target) observeMonitors(w *workspace, now time.Time) {
	for n, m := range t.monitors {
		found := &w.findings[n]
		w.order = w.order[:0]
		for position, o := range found.observations {
			var i *instance
			if position < len(m.keys) && m.keys[position] == o.key {
				i = m.instances[position]
			} else {
				i = t.instance(m, o.key)
			}
			t.keep(w, i)
			t.observe(m, i, o.value, now)
		}
		t.holdGaps(w, m, found, now)

		for _, i := range m.instances {
			if i.kept != t.health.Polls {
				t.drop(m, i, now)
			}
		}
		m.reorder(w.order)
		clear(w.order)
	}
}

func (t *Target) keep(w *workspace, i *instance) {
	i.kept, w.order = t.health.Polls, append(w.order, i)
}

func (m *monitor) reorder(order []*instance) {
	if slices.Equal(m.instances, order) {
		return
	}
	clear(m.instances)
	clear(m.keys)
	m.instances, m.keys = m.instances[:0], m.keys[:0]
	if oversized(cap(m.keys), len(order)) {
		m.instances, m.keys, m.byKey = nil, nil, make(map[expo.Labels]*instance, len(order))
		for _, i := range order {
			m.byKey[i.key] = i
		}
	}
	for _, i := range order {
		m.add(i)
	}
}

func (t *Target) observe(m *monitor, i *instance, v monitors.Value, now time.Time) {
	before := i.state.Latch()
	event, err := m.config.Judge.Observe(&i.state, v, now)
	if err != nil {
		t.noteProblem(cause{m.config.Name, string(monitors.WrongType)}, now, err.Error)
	}
	t.emit(m, i, event, now)
	if i.state.Latch() == before {
		return
	}
	t.changed()
	if before.Firing || i.state.Firing() {
		t.alarm(m, i, i.state.Firing(), now)
	}
}

func (t *Target) emit(m *monitor, i *instance, e monitors.Event, now time.Time) {
	if i.evented = e.Kind != ""; !i.evented {
		return
	}
	i.events[slices.Index(m.kinds, e.Kind)]++
	if t.hooks.Event != nil {
		t.hooks.Event(Event{Time: now, Target: t.name, Monitor: m.config.Name, Severity: m.config.Severity, Labels: i.key, Event: e})
	}
}

// holdGaps keeps the instances whose values are missing or unusable, as opposed
// to absent: a reply that lacks the whole list of queues does not end their alarms.
func (t *Target) holdGaps(w *workspace, m *monitor, found *findings, now time.Time) {
	hold := func(i *instance, g *gap) {
		if g.holds = true; i.kept != t.health.Polls {
			t.keep(w, i)
			t.emit(m, i, i.state.Fail(g.reason), now)
		}
	}
	var masks []uint64
	for _, g := range found.gaps {
		if g.unknown != 0 && !slices.Contains(masks, g.unknown) {
			masks = append(masks, g.unknown)
		}
	}
	observed := w.order
	for _, unknown := range masks {
		// Were a gap to hold instances beside live ones, changing keys would pile up.
		for _, i := range observed {
			if g := found.gapOver(m.config.Rule, i, unknown); g != nil {
				g.live = true
			}
		}
		for _, i := range m.instances {
			if i.kept == t.health.Polls || len(w.order) >= t.shape.config.MaxSeries {
				continue
			}
			if g := found.gapOver(m.config.Rule, i, unknown); g != nil && !g.live {
				hold(i, g)
			}
		}
	}
	for n := range found.gaps {
		if g := &found.gaps[n]; !g.holds {
			hold(t.instance(m, g.key), g)
		}
	}
}

// gapOver returns the gap with those unknown labels that stands for i, if any.
func (f *findings) gapOver(rule *extract.Rule, i *instance, unknown uint64) *gap {
	known := i.key.Without(func(name string) bool {
		return unknown>>slices.IndexFunc(rule.Labels, func(l extract.Label) bool { return l.Name == name })&1 == 1
	})
	if n, ok := f.gapAt[gapKey{known, unknown}]; ok {
		return &f.gaps[n]
	}
	return nil
}
