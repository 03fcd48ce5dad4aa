package alarm

import (
	"slices"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/monitors"
)

// An Instance is a view of one thing that a monitor watches. It is valid only
// during the call that gets it.
type Instance struct {
	Target  string
	Monitor *config.Monitor
	Key     exposition.Labels // the labels that come from the document
	Labels  exposition.Labels // all those of its series
	State   *monitors.State
	// Evented is set if the last poll sent an event.
	Evented bool
	// Record may be read and set.
	Record *Record

	otherTier *monitor
}

// A Record is what a later stage keeps with an instance, until that ends.
type Record interface{ Release() }

func (m *monitor) view(target string, i *instance) Instance {
	return Instance{target, m.config, i.key, i.labels, &i.state, i.evented, &i.record, m.otherTier}
}

// OtherTier returns the instance with the same Key in the monitor's other tier, if there is one.
func (i Instance) OtherTier() (Instance, bool) {
	if m := i.otherTier; m != nil {
		if other := m.find(0, i.Key); other != nil {
			return m.view(i.Target, other), true
		}
	}
	return Instance{}, false
}

// Len returns how many instances there are.
func (s *Set) Len() (n int) {
	for _, m := range s.monitors {
		n += len(m.instances)
	}
	return n
}

// Visit shows visit each instance, in the order of the configuration and then of the last document.
func (s *Set) Visit(visit func(Instance)) {
	for _, m := range s.monitors {
		for _, i := range m.instances {
			visit(m.view(s.target, i))
		}
	}
}

// A Row is a copy of what a scrape needs of one instance.
type Row struct {
	monitor                              *monitor // for its config and signature, which never change
	Labels                               exposition.Labels
	Value                                float64
	Least, Greatest                      float64 // over the monitor's window
	Next                                 float64 // a counter's threshold
	Events                               [eventKinds]uint32
	Firing, Healthy, HasValue, HasWindow bool
}

// Judge returns the settings of the row's monitor.
func (r *Row) Judge() *monitors.Monitor { return &r.monitor.config.Judge }

// Kinds returns what each of Events counts, or "" if that is nothing.
func (r *Row) Kinds() [eventKinds]monitors.Kind { return r.monitor.signature.Value().events }

// AppendRows appends a row for each instance.
func (s *Set) AppendRows(rows []Row) []Row {
	rows = slices.Grow(rows, s.Len())
	for _, m := range s.monitors {
		for _, i := range m.instances {
			value := i.state.Derived()
			row := Row{
				monitor: m, Labels: i.labels, Events: i.events, Value: value.Float64(), HasValue: value.IsNumber(),
				Firing: i.state.Firing(), Healthy: i.state.Healthy(),
			}
			if c := m.config.Judge.Counter; c != nil {
				row.Next = float64(c.Next(&i.state))
			}
			if r := m.peaks.Ring(string(i.key)); r != nil {
				row.Least, row.Greatest, _ = r.Summary()
				row.HasWindow = true
			}
			rows = append(rows, row)
		}
	}
	return rows
}
