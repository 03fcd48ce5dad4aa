package alarm

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// Fail takes in a poll that gave no document. Every instance holds its state.
func (s *Set) Fail(now time.Time) {
	for _, m := range s.monitors {
		if len(m.instances) == 0 { // one without labels reports the error
			m.instance(0, "")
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
		f.judge.Interval, f.aggregates = f.pass.Interval, m.config.Rule.Aggregates()
		f.pass.Begin(m.config.Name, nil)
		for position := range found.observations {
			o := &found.observations[position]
			i := m.instance(position, o.key)
			s.keep(f, i)
			i.seen = s.polls
			if err := s.observe(f, m, i, o, now); err != nil && !m.sharesRule() {
				f.pass.Report(samples.WrongType, err.Error)
			}
		}
		s.holdGaps(f, m, found, now)

		for _, i := range m.instances {
			if i.kept != s.polls {
				s.end(m, i, now)
			}
		}
		m.reorder(f.order)
		clear(f.order)
		m.peaks.EndPoll(true, now, f.pass.Away)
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
	clear(m.byKey)
	if m.instances, m.keys = m.instances[:0], m.keys[:0]; samples.Oversized(cap(m.keys), len(order)) {
		m.instances, m.keys, m.byKey = nil, nil, nil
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
	var event monitors.Event
	if o.notYet {
		i.state.Skip()
	} else {
		if f.aggregates && (o.matches != i.matches || o.value.Float64() < i.state.Last().Float64() && fallIsRestart(judge, o)) {
			i.state.DropBaseline() // it is unknown how much the other matches grew
		}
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

// fallIsRestart reports whether a fall of an aggregate is taken for a restart of one of its matches. It is, but for
// a difference that is of a count of elements, or whose thresholds tell a fall from no change.
func fallIsRestart(judge *monitors.Monitor, o *observation) bool {
	if (judge.Gauge == nil || !judge.Gauge.Difference) && (judge.Range == nil || !judge.Range.Difference) {
		return true
	}
	for name, bound := range judge.Bounds {
		if b := bound.Float64(); b < 0 || b == 0 && (name == "high" || name == "min") {
			return false
		}
	}
	return o.matches > 0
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
	kinds := m.signature.Value().events
	i.events[slices.Index(kinds[:], e.Kind)]++
	if s.hooks.Event != nil {
		s.hooks.Event(Event{Time: now, Target: s.target, Monitor: m.config.Name, Severity: m.config.Severity, Critical: m.config.IsCritical, Labels: i.key, Event: e})
	}
}
