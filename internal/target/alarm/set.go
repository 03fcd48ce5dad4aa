// Package alarm keeps a target's monitor instances from poll to poll.
//
// An instance is one thing that a monitor watches, such as one queue. A [Set]
// has those of a target, and a [Findings] what one document says of them.
package alarm

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/window"
	"github.com/sidecar/sidecar/monitors"
)

// Hooks hear of what happens in a Set, in order. Any may be nil.
type Hooks struct {
	Event func(Event)
	// Alarm is called when an instance starts firing, has an event while it
	// fires, or stops, and again for each firing one after Configure. Of one that
	// was restored it hears nothing until a poll has had its say.
	Alarm func(i Instance, firing bool, now time.Time)
	// Changed is called when Saved has something new.
	Changed func()
}

// A Set is one target's monitors. It is not safe for concurrent use.
type Set struct {
	target   string
	hooks    Hooks
	limit    int // of the instances that gaps may hold
	monitors Monitors
	polls    uint32 // good ones
}

// Monitors are those of a Set under one configuration.
type Monitors []*monitor

// A monitor is one tier of a configured monitor, with its instances.
type monitor struct {
	config        *config.Monitor
	fingerprint   string
	template      exposition.Template // of an instance's key
	kinds         []monitors.Kind     // the events that it can send
	labels        exposition.Template // of all its labels
	constantBytes int                 // the length of those that are not in the key
	otherTier     *monitor
	aggregates    bool // its value is a total of many matches
	sharesRule    bool // it is a critical tier that judges what the monitor before it found

	instances []*instance         // in the order of the last document
	keys      []exposition.Labels // of those, in the same order
	byKey     map[exposition.Labels]*instance
	gapSince  map[uint64]uint32 // by Sample.ElementHash, the poll at which an element began to have a gap
	peaks     *window.Rings     // by key, so that they outlast an instance
}

// eventKinds is the most that one monitor can send: error, and two states.
const eventKinds = 3

type instance struct {
	key         exposition.Labels // the labels that come from the document
	labels      exposition.Labels // all of them
	state       monitors.State
	record      Record
	events      [eventKinds]uint32
	kept        uint32 // the last poll that observed or held it
	seen        uint32 // the last poll whose document showed it
	matches     uint32 // of its aggregate, at the last observation
	evented     bool   // at the last poll
	unannounced bool   // it was restored as firing, and no hook has heard that
	stale       bool   // and that state is too old to go on without new evidence
}

// NewSet returns a Set with no monitors.
func NewSet(target string, hooks Hooks) Set { return Set{target: target, hooks: hooks} }

// Monitors returns those in force.
func (s *Set) Monitors() Monitors { return s.monitors }

// fingerprint differs when a state cannot be carried from one monitor to the
// other. State files hold it, so what it covers must stay as it is.
func fingerprint(c *config.Monitor) string {
	identity := c.Rule.Identity() + c.Judge.Identity()
	if c.IsCritical {
		identity += "critical\n"
	}
	sum := sha256.Sum256([]byte(identity))
	return hex.EncodeToString(sum[:12])
}

// Configure switches to the monitors of m, whose series all have the labels in constants. Unchanged
// ones keep their state and counts. It reports whether any is waiting for its first poll.
func (s *Set) Configure(module *config.Module, constants map[string]string, now time.Time) (fresh bool) {
	type key struct{ name, fingerprint string }
	previous, old := s.monitors, map[key]*monitor{}
	for _, m := range previous {
		old[key{m.config.Name, m.fingerprint}] = m
	}
	s.monitors, s.limit = nil, module.MaxSeries
	for _, lower := range module.Monitors {
		for _, c := range lower.Tiers() {
			m := &monitor{
				config: c, fingerprint: fingerprint(c), template: exposition.NewTemplate(c.Rule.LabelNames()), kinds: c.Judge.Events(),
				sharesRule: c.IsCritical && c.Judge.Condition == nil, peaks: window.NewRings(c.Window),
				aggregates: c.Rule.Aggregates(),
			}
			m.labels = exposition.NewTemplate(c.Rule.LabelNames(), constants, c.Labels, map[string]string{"monitor": c.Name, "severity": c.Severity})
			m.constantBytes = len(m.labels.Append(nil, make([][]byte, len(c.Rule.Labels))))
			if before := old[key{c.Name, m.fingerprint}]; before != nil {
				m.adopt(before)
				delete(old, key{c.Name, m.fingerprint})
			} else {
				fresh = true
			}
			if c.IsCritical {
				m.otherTier = s.monitors[len(s.monitors)-1]
				m.otherTier.otherTier = m
			}
			s.monitors = append(s.monitors, m)
		}
	}
	for _, m := range previous { // first, since one that is kept may take over the labels of one that ends
		if old[key{m.config.Name, m.fingerprint}] != nil {
			s.endAll(m, now)
		}
	}
	for _, m := range s.monitors {
		for _, i := range m.instances {
			if i.labels = m.labelsOf(i.key); i.state.Firing() && !i.unannounced {
				s.alarm(m, i, true, now)
			}
		}
	}
	return fresh
}

func (m *monitor) adopt(before *monitor) {
	m.instances, m.keys, m.byKey, m.gapSince = before.instances, before.keys, before.byKey, before.gapSince
	if m.config.Window == before.config.Window {
		m.peaks = before.peaks
	}
}

// Rebase makes differences, rates and waits start afresh, since the next document is of another source.
func (s *Set) Rebase() {
	for _, m := range s.monitors {
		for _, i := range m.instances {
			i.state.Rebase()
		}
	}
}

// Close ends the alarms and drops all state.
func (s *Set) Close(now time.Time) {
	for _, m := range s.monitors {
		s.endAll(m, now)
	}
	s.monitors = nil
}

func (m *monitor) labelsOf(key exposition.Labels) exposition.Labels {
	var values [extract.MaxLabels][]byte
	for name, value := range key.All() {
		values[m.labelIndex(name)] = []byte(value)
	}
	return exposition.Labels(m.labels.Append(make([]byte, 0, 256), values[:]))
}

// labelIndex returns -1 if the rule has no such label.
func (m *monitor) labelIndex(name string) int {
	return slices.IndexFunc(m.config.Rule.Labels, func(l extract.Label) bool { return l.Name == name })
}

// instance finds or makes one. The caller puts a new one in m's order.
func (m *monitor) instance(key exposition.Labels) *instance {
	i := m.byKey[key]
	if i == nil {
		if m.byKey == nil {
			m.byKey = map[exposition.Labels]*instance{}
		}
		i = &instance{key: key, labels: m.labelsOf(key)}
		m.byKey[key] = i
	}
	return i
}

// at returns the instance with that key, if any, which is most often at that position.
func (m *monitor) at(position int, key exposition.Labels) *instance {
	if position < len(m.keys) && m.keys[position] == key {
		return m.instances[position]
	}
	return m.byKey[key]
}

func (m *monitor) add(i *instance) {
	m.instances, m.keys = append(m.instances, i), append(m.keys, i.key)
}

func (s *Set) alarm(m *monitor, i *instance, firing bool, now time.Time) {
	if i.unannounced, i.stale = false, false; s.hooks.Alarm != nil {
		s.hooks.Alarm(m.view(s.target, i), firing, now)
	}
}

func (s *Set) changed() {
	if s.hooks.Changed != nil {
		s.hooks.Changed()
	}
}

// end tells the hooks that i is gone.
func (s *Set) end(m *monitor, i *instance, now time.Time) {
	if i.state.Firing() {
		s.alarm(m, i, false, now)
	}
	if i.state.Latch() != (monitors.Latch{}) {
		s.changed()
	}
	if i.record != nil {
		i.record.Release()
	}
}

func (s *Set) endAll(m *monitor, now time.Time) {
	for _, i := range m.instances {
		s.end(m, i, now)
	}
}
