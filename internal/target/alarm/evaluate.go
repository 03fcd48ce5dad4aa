package alarm

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// Fail takes in a poll that gave no document. Every instance holds its state.
func (s *Set) Fail(now time.Time) {
	for _, m := range s.monitors {
		if len(m.instances) == 0 { // one without labels shows that the monitor is blind
			m.add(m.instance(""))
		}
		for _, i := range m.instances {
			s.hold(m, i, monitors.TargetFailed, now)
		}
		m.peaks.EndPoll(false, now, 0)
	}
}

// Observe takes in what was gathered for the monitors in force. An instance that the document shows to be gone ends.
func (s *Set) Observe(f *Findings, now time.Time) {
	s.polls++
	for n, m := range s.monitors {
		found := f.of(n, m)
		f.order, f.judge = f.order[:0], m.config.Judge
		f.judge.Interval = f.pass.Interval
		f.pass.Begin(m.config.Name, nil)
		for position := range found.observations {
			o := &found.observations[position]
			i := m.at(position, o.key)
			if i == nil {
				i = m.instance(o.key)
			}
			s.keep(f, i)
			i.seen = s.polls
			if err := s.observe(f, m, i, o, now); err != nil && !m.sharesRule {
				f.pass.Report(samples.WrongType, err.Error)
			}
		}
		s.holdGaps(f, m, found, now)

		for _, i := range m.instances {
			if i.kept != s.polls {
				s.end(m, i, now)
				delete(m.byKey, i.key)
			}
		}
		m.reorder(f.order)
		clear(f.order)
		m.peaks.EndPoll(true, now, s.limit/4)
	}
}

func (s *Set) keep(f *Findings, i *instance) {
	i.kept, f.order = s.polls, append(f.order, i)
}

func (m *monitor) reorder(order []*instance) {
	if slices.Equal(m.instances, order) {
		return
	}
	clear(m.instances)
	clear(m.keys)
	m.instances, m.keys = m.instances[:0], m.keys[:0]
	if samples.Oversized(cap(m.keys), len(order)) {
		m.instances, m.keys, m.byKey = nil, nil, make(map[exposition.Labels]*instance, len(order))
		for _, i := range order {
			m.byKey[i.key] = i
		}
	}
	for _, i := range order {
		m.add(i)
	}
}

func (s *Set) observe(f *Findings, m *monitor, i *instance, o *observation, now time.Time) (err error) {
	before, judge := i.state.Latch(), &f.judge
	if i.stale && !before.Lingering { // its cause may have been gone for long
		judge = new(*judge)
		judge.KeepFiringFor = 0
	}
	if o.notYet || m.aggregates && !i.comparable(judge, o) {
		i.state.Skip()
	}
	var event monitors.Event
	if !o.notYet {
		event, err = judge.Observe(&i.state, o.value, f.times[o.time])
		i.matches = o.matches
	}
	s.emit(m, i, event, now)
	if m.peaks != nil {
		m.peaks.Add(string(i.key), now, i.state.Derived().Float64())
	}
	moved := i.state.Latch() != before
	if moved {
		s.changed()
	}
	switch firing := i.state.Firing(); {
	case i.unannounced && firing:
		s.affirm(m, i, now)
	case moved && (before.Firing || firing):
		s.alarm(m, i, firing, now)
	}
	return err
}

// comparable reports whether an aggregate's change since the last poll tells how its matches changed. It does not
// if their number changed, or if a total of counts fell, since it is unknown how much the others grew while one restarted.
func (i *instance) comparable(judge *monitors.Monitor, o *observation) bool {
	counts := judge.Counter != nil || judge.Gauge != nil && judge.Gauge.Rate || judge.Range != nil && judge.Range.Rate
	return o.matches == i.matches && (!counts || o.value.Float64() >= i.state.Last().Float64())
}

// hold keeps the state of an instance that has no observation.
func (s *Set) hold(m *monitor, i *instance, why monitors.Reason, now time.Time) {
	if s.emit(m, i, i.state.Fail(why), now); i.unannounced {
		s.affirm(m, i, now)
	}
}

func (s *Set) emit(m *monitor, i *instance, e monitors.Event, now time.Time) {
	if i.evented = e.Kind != ""; !i.evented {
		return
	}
	i.events[slices.Index(m.kinds, e.Kind)]++
	if s.hooks.Event != nil {
		s.hooks.Event(Event{Time: now, Target: s.target, Monitor: m.config.Name, Severity: m.config.Severity, Critical: m.config.IsCritical, Labels: i.key, Event: e})
	}
}
