package alarm

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/monitors"
)

// A Saved is what one monitor needs to go on after a restart.
type Saved struct {
	Target, Monitor, Fingerprint string
	Instances                    []SavedInstance
}

// A SavedInstance is the state of one instance.
type SavedInstance struct {
	Key   exposition.Labels
	Latch monitors.Latch
	Last  monitors.Value
	// Stale is set if it fires only by an old state, which saving again must not make recent.
	Stale bool
}

// Saved returns the monitors that have any state.
func (s *Set) Saved() []Saved {
	var all []Saved
	for _, m := range s.monitors {
		one := Saved{Target: s.target, Monitor: m.config.Name, Fingerprint: m.fingerprint()}
		for _, i := range m.instances {
			if latch := i.state.Latch(); latch != (monitors.Latch{}) {
				one.Instances = append(slices.Grow(one.Instances, len(m.instances)-len(one.Instances)), SavedInstance{i.key, latch, i.state.Last(), i.stale})
			}
		}
		if one.Instances != nil {
			all = append(all, one)
		}
	}
	return all
}

// Restore takes up saved states before the first poll. It returns how many of
// them it could use: not those of a monitor that is gone or has changed. Unless they are
// recent, an alarm among them is announced only once an observation bears it out.
func (s *Set) Restore(saved []Saved, recent bool) (restored int) {
	for _, one := range saved {
		for _, m := range s.monitors {
			if m.config.Name == one.Monitor && m.fingerprint() == one.Fingerprint {
				s.restore(m, one.Instances, recent)
				restored++
			}
		}
	}
	return restored
}

func (s *Set) restore(m *monitor, saved []SavedInstance, recent bool) {
	names := m.config.Rule.LabelNames()
	for _, one := range saved {
		// A file that was edited must not bring in a series that would break the scrape.
		if m.find(0, one.Key) != nil || one.Key.Without(func(name string) bool { return slices.Contains(names, name) }) != "" {
			continue
		}
		i := m.instance(0, one.Key)
		i.state = monitors.Restore(one.Latch, one.Last)
		i.unannounced = i.state.Firing()
		i.stale = i.unannounced && (one.Stale || !recent)
	}
}

// affirm announces a restored alarm that is still on after a poll, if there is reason to believe it.
func (s *Set) affirm(m *monitor, i *instance, now time.Time) {
	leaving, _ := i.state.Pending()
	if !i.stale || i.state.Derived() != (monitors.Value{}) && leaving == "" && !i.state.Latch().Lingering {
		if i.stale {
			s.changed()
		}
		s.alarm(m, i, true, now)
	}
}
