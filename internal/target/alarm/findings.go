package alarm

import (
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// Findings are one document's observations, which wait here until the whole poll is known good.
// The zero Findings are ready for Gather.
type Findings struct {
	all   []found     // for each monitor
	times []time.Time // of the observations, which mostly share one

	// These are of the monitor being evaluated.
	order      []*instance
	judge      monitors.Monitor // with the poll's Interval
	aggregates bool

	pass    *samples.Pass
	monitor *monitor // whose rule is being applied
	found   *found
}

type found struct {
	observations []observation
	gaps         []gap
	gapSet       extract.Gaps // numbers those
	elements     []gapElement
}

type observation struct {
	key     exposition.Labels
	value   monitors.Value
	time    int32 // an index into times
	matches uint32
	notYet  bool // its rule needs another poll for a value
}

// Gather reads the document of pass for each of list. It changes none of them.
func (f *Findings) Gather(pass *samples.Pass, list Monitors) error {
	f.pass = pass
	for n, m := range list {
		if n == len(f.all) {
			f.all = append(f.all, found{})
		}
		if m.sharesRule() {
			pass.Spend(len(f.found.observations) + len(f.found.gaps))
			if err := pass.CheckLimit(); err != nil {
				return err
			}
			continue
		}
		f.monitor, f.found = m, &f.all[n]
		pass.Begin(m.config.Name, m.keys)
		if err := pass.Apply(m.config.Rule, f); err != nil {
			return err
		}
		if !m.config.IsCritical {
			pass.End()
		}
	}
	return nil
}

// of returns what was found for m, which is monitor n.
func (f *Findings) of(n int, m *monitor) *found {
	if m.sharesRule() {
		n--
	}
	return &f.all[n]
}

// Len returns how many values f holds.
func (f *Findings) Len() (n int) {
	for i := range f.all {
		n += len(f.all[i].observations)
	}
	return n
}

// Forget drops every reference to the target, and returns about how many bytes f holds.
func (f *Findings) Forget() (size int) {
	f.pass, f.monitor, f.times, f.judge = nil, nil, f.times[:0], monitors.Monitor{}
	for n := range f.all {
		one := &f.all[n]
		clear(one.observations)
		clear(one.gaps)
		one.gapSet.Reset()
		one.observations, one.gaps, one.elements = one.observations[:0], one.gaps[:0], one.elements[:0]
		size += 64*cap(one.observations) + 96*cap(one.gaps) + 16*cap(one.elements)
	}
	return size
}

// Receive implements samples.Receiver.
func (f *Findings) Receive(s *extract.Sample) {
	m := f.monitor
	if s.Lost != 0 && s.Lost != extract.NotYet || s.Partial { // a dip in a total would end an alarm
		f.addGap(s)
		return
	}
	key, ok := f.pass.Identify(m.config.Rule, m.template, s.Labels)
	if !ok {
		return
	}
	o := observation{key: key, matches: uint32(s.Matches), notYet: s.Lost != 0}
	if !o.notYet {
		if last := len(f.times) - 1; last < 0 || !f.times[last].Equal(s.At) {
			f.times = append(f.times, s.At)
		}
		o.value, o.time = f.value(key, s), int32(len(f.times)-1)
	}
	f.found.observations = append(f.found.observations, o)
}

func (f *Findings) value(key exposition.Labels, s *extract.Sample) monitors.Value {
	m := f.monitor
	if m.config.Judge.Condition != nil {
		return f.tests(key, s)
	}
	if !m.config.Rule.Text {
		return monitors.Exact(s.Number)
	}
	// A text rarely changes, so the last one can usually be shared.
	if i := m.find(len(f.found.observations), key); i != nil {
		if last := i.state.Derived(); last.IsText() && last.String() == string(s.Text) {
			return last
		}
	}
	f.pass.Copied(len(s.Text))
	return monitors.Text(string(s.Text))
}

// tests words a condition's operands only if they may cause a transition, since that allocates.
func (f *Findings) tests(key exposition.Labels, s *extract.Sample) monitors.Value {
	var level monitors.Kind
	if i := f.monitor.find(len(f.found.observations), key); i != nil {
		level = i.state.Latch().Level
	}
	met, cleared, operands := s.Number == extract.Met, s.Number == extract.Cleared, ""
	if met && level != monitors.Met || cleared && level != monitors.Unmet {
		operands = f.pass.Operands()
		f.pass.Copied(len(operands))
	}
	return monitors.Tests(met, cleared, operands)
}
