package watch

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/monitors"
)

// A monitor is a configured monitor with its instances.
type monitor struct {
	config      *config.Monitor
	fingerprint string
	template    expo.Template   // of an instance's key
	kinds       []monitors.Kind // the events that it can send

	instances []*instance   // in the order of the last document
	keys      []expo.Labels // of those, in the same order
	byKey     map[expo.Labels]*instance
}

// eventKinds is the most that one monitor can send: error, and two states.
const eventKinds = 3

type instance struct {
	key     expo.Labels // the labels that come from the document
	labels  expo.Labels // all of them
	state   monitors.State
	events  [eventKinds]uint64
	kept    uint64 // the last poll that observed or held it
	evented bool   // at the last poll
	history *history
}

// fingerprint differs when a state cannot be carried from one monitor to the
// other. State files hold it, so what it covers must stay as it is.
func fingerprint(c *config.Monitor) string {
	sum := sha256.Sum256([]byte(c.Rule.Identity() + c.Judge.Identity()))
	return hex.EncodeToString(sum[:12])
}

func newMonitor(c *config.Monitor) *monitor {
	m := &monitor{config: c, fingerprint: fingerprint(c), template: expo.NewTemplate(labelNames(c.Rule))}
	for _, kind := range []monitors.Kind{
		monitors.Error, monitors.Threshold, monitors.High, monitors.Low, monitors.Match, monitors.Differ, monitors.Incompatible,
	} {
		if c.Judge.Notifies(kind) {
			m.kinds = append(m.kinds, kind)
		}
	}
	return m
}

func (t *Target) configureMonitors(now time.Time) (fresh bool) {
	old := map[string]*monitor{}
	for _, m := range t.monitors {
		old[m.config.Name] = m
	}
	t.monitors = nil
	for _, c := range t.shape.config.Monitors {
		m := newMonitor(c)
		if before := old[c.Name]; before != nil && before.fingerprint == m.fingerprint {
			m.instances, m.keys, m.byKey = before.instances, before.keys, before.byKey
			delete(old, c.Name)
		} else {
			fresh = true
		}
		for _, i := range m.instances {
			i.labels = t.instanceLabels(m, i.key)
			t.announce(m, i, now)
		}
		t.monitors = append(t.monitors, m)
	}
	for _, m := range old {
		t.dropAll(m, now)
	}
	return fresh
}

func (t *Target) instanceLabels(m *monitor, key expo.Labels) expo.Labels {
	own := key.Map()
	own["monitor"], own["severity"] = m.config.Name, m.config.Severity
	return expo.NewLabels(t.shape.constants, m.config.Labels, own)
}

// instance finds or makes one. The caller puts a new one in m's order.
func (t *Target) instance(m *monitor, key expo.Labels) *instance {
	i := m.byKey[key]
	if i == nil {
		if m.byKey == nil {
			m.byKey = map[expo.Labels]*instance{}
		}
		i = &instance{key: key, labels: t.instanceLabels(m, key)}
		m.byKey[key] = i
	}
	return i
}

func (m *monitor) add(i *instance) {
	m.instances, m.keys = append(m.instances, i), append(m.keys, i.key)
}

func (t *Target) announce(m *monitor, i *instance, now time.Time) {
	if i.state.Firing() {
		t.alarm(m, i, true, now)
	}
}

func (t *Target) alarm(m *monitor, i *instance, firing bool, now time.Time) {
	if t.hooks.Alarm != nil {
		t.hooks.Alarm(t.view(m, i), firing, now)
	}
}

func (t *Target) changed() {
	if t.hooks.Changed != nil {
		t.hooks.Changed()
	}
}

func (t *Target) drop(m *monitor, i *instance, now time.Time) {
	if i.state.Firing() {
		t.alarm(m, i, false, now)
	}
	if i.state.Latch() != (monitors.Latch{}) {
		t.changed()
	}
	t.hooks.History.free(i.history)
	delete(m.byKey, i.key)
}

func (t *Target) dropAll(m *monitor, now time.Time) {
	for _, i := range m.instances {
		t.drop(m, i, now)
	}
}
