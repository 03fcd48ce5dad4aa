package watch

import (
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/monitors"
)

// An Instance is a view of one thing that a monitor watches. It is valid only
// during the call that gets it.
type Instance struct {
	Target  string
	Monitor *config.Monitor
	Key     expo.Labels // the labels that come from the document
	Labels  expo.Labels // all those of its series
	State   *monitors.State

	history *history
}

func (t *Target) view(m *monitor, i *instance) Instance {
	return Instance{t.name, m.config, i.key, i.labels, &i.state, i.history}
}

// A Status is a target as of its last poll.
type Status struct {
	Health
	Config   *config.Module
	Skipped  uint64
	Problems []Problem
}

// Inspect returns the target's status, and shows visit, unless it is nil, each
// instance as of the same poll. The next poll waits for it, so visit must be quick.
func (t *Target) Inspect(visit func(Instance)) Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := Status{Health: t.health, Config: t.shape.config, Skipped: t.skipped.Load()}
	for _, p := range t.problems {
		if p.Count > 0 {
			s.Problems = append(s.Problems, p.Problem)
		}
	}
	for _, m := range t.monitors {
		for n := 0; visit != nil && n < len(m.instances); n++ {
			visit(t.view(m, m.instances[n]))
		}
	}
	return s
}

// A Saved is what one monitor needs to go on after a restart.
type Saved struct {
	Target, Monitor, Fingerprint string
	Instances                    []SavedInstance
}

// A SavedInstance is the state of one instance.
type SavedInstance struct {
	Key   expo.Labels
	Latch monitors.Latch
	Last  monitors.Value
}

// Saved returns the monitors that have any state.
func (t *Target) Saved() []Saved {
	t.mu.Lock()
	defer t.mu.Unlock()
	var all []Saved
	for _, m := range t.monitors {
		s := Saved{Target: t.name, Monitor: m.config.Name, Fingerprint: m.fingerprint}
		for _, i := range m.instances {
			if latch := i.state.Latch(); latch != (monitors.Latch{}) {
				s.Instances = append(s.Instances, SavedInstance{i.key, latch, i.state.Last()})
			}
		}
		if s.Instances != nil {
			all = append(all, s)
		}
	}
	return all
}

// Restore takes up saved states before the first poll. It returns how many of
// them it could use: not those of a monitor that is gone or has changed.
func (t *Target) Restore(saved []Saved, now time.Time) (restored int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, s := range saved {
		for _, m := range t.monitors {
			if m.config.Name == s.Monitor && m.fingerprint == s.Fingerprint {
				t.restore(m, s.Instances, now)
				restored++
			}
		}
	}
	t.publish(t.draft())
	return restored
}

func (t *Target) restore(m *monitor, saved []SavedInstance, now time.Time) {
	names := map[string]bool{}
	for _, label := range m.config.Rule.Labels {
		names[label.Name] = true
	}
	for _, s := range saved {
		// A file that was edited must not bring in a series that would break the scrape.
		if m.byKey[s.Key] != nil || s.Key.Without(func(name string) bool { return names[name] }) != "" {
			continue
		}
		i := t.instance(m, s.Key)
		i.state = monitors.Restore(s.Latch, s.Last)
		m.add(i)
		t.announce(m, i, now)
	}
}
