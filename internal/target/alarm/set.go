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
	"unique"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/window"
	"github.com/sidecar/sidecar/monitors"
)

// Hooks hear of what happens in a Set, in order. Any may be nil.
type Hooks struct {
	Event func(Event)
	// Alarm is called when an instance starts firing, has an event while it
	// fires, or stops, and again for each firing one after Configure. Of one that
	// was restored it hears nothing until a poll has confirmed or ended it.
	Alarm func(i Instance, firing bool, now time.Time)
	// Changed is called when Saved has something new.
	Changed func()
}

// A Set is one target's monitors. It is not safe for concurrent use.
type Set struct {
	target   string
	hooks    Hooks
	limit    int // the most instances to keep while their elements are unknown
	monitors Monitors
	polls    uint32 // good ones
}

// Monitors are the tiers of all of a Set's monitors, under one configuration.
type Monitors []*monitor

// A monitor is one tier of a configured monitor, with its instances.
type monitor struct {
	config *config.Monitor
	// A fleet's targets share their monitors' settings, so what follows from those is stored once.
	signature unique.Handle[signature]
	template  exposition.Template // of an instance's key
	constants exposition.Labels   // the labels that are not in the key
	otherTier *monitor

	instances []*instance                     // in the order of the last document
	keys      []exposition.Labels             // of those, in the same order
	byKey     map[exposition.Labels]*instance // those after the first fewInstances
	gapSince  map[uint64]uint32               // by Sample.ElementHash, the poll at which an element began to have a gap
	peaks     *window.Rings                   // by key, so that they outlast an instance
}

// A signature is what follows from a monitor's settings alone.
type signature struct {
	// fingerprint differs when a state cannot be carried from one monitor to the
	// other. State files hold it, so what it covers must stay as it is.
	fingerprint string
	events      [eventKinds]monitors.Kind // those that the monitor can send, then ""
}

func newMonitor(c *config.Monitor, constants map[string]string) *monitor {
	identity := c.Rule.Identity() + c.Judge.Identity()
	if c.IsCritical {
		identity += "critical\n"
	}
	sum := sha256.Sum256([]byte(identity))
	s := signature{fingerprint: hex.EncodeToString(sum[:12])}
	copy(s.events[:], c.Judge.Events())
	return &monitor{
		config: c, signature: unique.Make(s), template: exposition.NewTemplate(c.Rule.LabelNames()), peaks: window.NewRings(c.Window),
		constants: exposition.NewLabels(constants, c.Labels, map[string]string{"monitor": c.Name, "severity": c.Severity}),
	}
}

func (m *monitor) fingerprint() string { return m.signature.Value().fingerprint }

// sharesRule reports whether m is a critical tier that judges what its lower tier found.
func (m *monitor) sharesRule() bool { return m.config.IsCritical && m.config.Judge.Condition == nil }

// eventKinds is the most that one monitor can send: error, and two states.
const eventKinds = 3

// fewInstances is how many are searched in order. A map for them would weigh as much as one more.
const fewInstances = 8

// An instance is a monitor's state for one set of labels, such as one queue's.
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

// Configure switches to the monitors of m, whose series all have the labels in constants. Unchanged
// ones keep their state and counts. It reports whether any is waiting for its first poll.
func (s *Set) Configure(module *config.Module, constants map[string]string, now time.Time) (fresh bool) {
	type key struct{ name, fingerprint string }
	previous, old := s.monitors, map[key]*monitor{}
	for _, m := range previous {
		old[key{m.config.Name, m.fingerprint()}] = m
	}
	s.monitors, s.limit = nil, module.MaxSeries
	for _, lower := range module.Monitors {
		for _, c := range lower.Tiers() {
			m := newMonitor(c, constants)
			if before := old[key{c.Name, m.fingerprint()}]; before != nil {
				m.adopt(before)
				delete(old, key{c.Name, m.fingerprint()})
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
		if old[key{m.config.Name, m.fingerprint()}] != nil {
			s.endAll(m, now)
		}
	}
	for _, m := range s.monitors {
		for _, i := range m.instances {
			if i.labels = m.constants.Merge(i.key); i.state.Firing() && !i.unannounced {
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

// instance finds or adds the one with that key, which is most often at that position.
func (m *monitor) instance(position int, key exposition.Labels) *instance {
	i := m.find(position, key)
	if i == nil {
		i = &instance{key: key, labels: m.constants.Merge(key)}
		m.add(i)
	}
	return i
}

// find is instance, but returns nil if there is none.
func (m *monitor) find(position int, key exposition.Labels) *instance {
	if position >= len(m.keys) || m.keys[position] != key {
		if position = slices.Index(m.keys[:min(len(m.keys), fewInstances)], key); position < 0 {
			return m.byKey[key]
		}
	}
	return m.instances[position]
}

func (m *monitor) add(i *instance) {
	if m.instances, m.keys = append(m.instances, i), append(m.keys, i.key); len(m.keys) > fewInstances {
		if m.byKey == nil {
			m.byKey = map[exposition.Labels]*instance{}
		}
		m.byKey[i.key] = i
	}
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
