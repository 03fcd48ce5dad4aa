package alarm

import (
	"time"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/monitors"
)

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
func (s *Set) Saved() []Saved {
	var all []Saved
	for _, m := range s.monitors {
		one := Saved{Target: s.target, Monitor: m.config.Name, Fingerprint: m.fingerprint}
		for _, i := range m.instances {
			if latch := i.state.Latch(); latch != (monitors.Latch{}) {
				one.Instances = append(one.Instances, SavedInstance{i.key, latch, i.state.Last()})
			}
		}
		if one.Instances != nil {
			all = append(all, one)
		}
	}
	return all
}

// Restore takes up saved states before the first poll. It returns how many of
// them it could use: not those of a monitor that is gone or has changed.
func (s *Set) Restore(saved []Saved, now time.Time) (restored int) {
	for _, one := range saved {
		for _, m := range s.monitors {
			if m.config.Name == one.Monitor && m.fingerprint == one.Fingerprint {
				s.restore(m, one.Instances, now)
				restored++
			}
		}
	}
	return restored
}

func (s *Set) restore(m *monitor, saved []SavedInstance, now time.Time) {
	names := map[string]bool{}
	for _, label := range m.config.Rule.Labels {
		names[label.Name] = true
	}
	for _, one := range saved {
		// A file that was edited must not bring in a series that would break the scrape.
		if m.byKey[one.Key] != nil || one.Key.Without(func(name string) bool { return names[name] }) != "" {
			continue
		}
		i := s.instance(m, one.Key)
		i.state = monitors.Restore(one.Latch, one.Last)
		m.add(i)
		s.announce(m, i, now)
	}
}
