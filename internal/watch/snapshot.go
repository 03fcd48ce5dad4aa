package watch

import (
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/monitors"
)

// A Snapshot is all that one finished poll exports. It does not change while it
// has readers; after that, a later poll reuses its memory.
type Snapshot struct {
	owner   *Target
	readers int

	shape  *shape
	health Health
	// The samples of all families, one after another.
	labels []expo.Labels
	values []float64
	ends   []int32

	problems  []problemRow
	instances []instanceRow
}

type problemRow struct {
	labels expo.Labels
	total  uint64
}

type instanceRow struct {
	monitor                   *monitor // for its config and kinds, which never change
	labels                    expo.Labels
	value, next               float64
	events                    [eventKinds]uint64
	firing, healthy, hasValue bool
}

// Snapshot returns the latest one, which the caller must Release.
func (t *Target) Snapshot() *Snapshot {
	t.published.Lock()
	defer t.published.Unlock()
	t.current.readers++
	return t.current
}

// Release ends the use of s.
func (s *Snapshot) Release() {
	s.owner.published.Lock()
	defer s.owner.published.Unlock()
	s.readers--
}

// Overdue returns a copy of s, valid as long as s is, that shows the target as
// down: for a scrape that cannot wait any longer for a poll.
func (s *Snapshot) Overdue() *Snapshot {
	late := &Snapshot{owner: s.owner, shape: s.shape, health: s.health, problems: s.problems}
	late.health.Failure = &fetch.Error{Reason: fetch.Timeout}
	for _, row := range s.instances {
		row.healthy, row.hasValue = false, false
		late.instances = append(late.instances, row)
	}
	return late
}

func (s *Snapshot) family(i int) ([]expo.Labels, []float64) {
	if i >= len(s.ends) {
		return nil, nil
	}
	var start int32
	if i > 0 {
		start = s.ends[i-1]
	}
	return s.labels[start:s.ends[i]], s.values[start:s.ends[i]]
}

func (s *Snapshot) withdraw() {
	clear(s.labels)
	s.labels, s.values, s.ends = s.labels[:0], s.values[:0], s.ends[:0]
}

// oversized reports whether memory that was grown for one large reply should go.
func oversized(capacity, used int) bool { return capacity > 1024 && capacity > 4*used }

// draft returns an empty snapshot to fill.
func (t *Target) draft() *Snapshot {
	t.published.Lock()
	s, last := t.spare, t.current
	t.spare = nil
	free := s != nil && s.readers == 0
	t.published.Unlock()
	if !free || oversized(cap(s.labels)+cap(s.instances), len(last.labels)+len(last.instances)) {
		return &Snapshot{
			labels:    make([]expo.Labels, 0, len(last.labels)),
			values:    make([]float64, 0, len(last.labels)),
			instances: make([]instanceRow, 0, len(last.instances)),
		}
	}
	s.withdraw()
	clear(s.instances)
	s.problems, s.instances = s.problems[:0], s.instances[:0]
	return s
}

// publish adds the counts and the monitors to s, which has the samples, and makes it current.
func (t *Target) publish(s *Snapshot) {
	for _, p := range t.problems {
		if p.total > 0 {
			s.problems = append(s.problems, problemRow{p.labels, p.total})
		}
	}
	for _, m := range t.monitors {
		for _, i := range m.instances {
			value := i.state.Derived()
			s.instances = append(s.instances, instanceRow{
				monitor: m, labels: i.labels, events: i.events,
				value: value.Float64(), hasValue: value.IsNumber(), next: nextThreshold(&m.config.Judge, &i.state),
				firing: i.state.Firing(), healthy: i.state.Healthy(),
			})
		}
	}
	t.health.Series = len(s.labels) + len(s.instances)
	s.owner, s.shape, s.health = t, t.shape, t.health

	t.published.Lock()
	defer t.published.Unlock()
	t.current, t.spare = s, t.current
}

func nextThreshold(m *monitors.Monitor, s *monitors.State) float64 {
	if m.Counter == nil {
		return 0
	}
	return float64(m.Counter.Next(s))
}
