package target

import (
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/series"
)

// A Snapshot is all that one finished poll exports. It does not change while it
// has readers; after that, a later poll reuses its memory.
type Snapshot struct {
	owner   *Target
	readers int

	setup     *setup
	health    Health
	frame     series.Frame
	problems  []samples.Row
	instances []alarm.Row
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
	late := &Snapshot{owner: s.owner, setup: s.setup, health: s.health, frame: s.frame.Withdrawn(), problems: s.problems}
	late.health.Failure = &pollerr.Error{Reason: pollerr.Timeout}
	for _, row := range s.instances {
		row.Healthy, row.HasValue = false, false
		late.instances = append(late.instances, row)
	}
	return late
}

// draft returns an empty snapshot to fill.
func (t *Target) draft(setup *setup) *Snapshot {
	t.published.Lock()
	defer t.published.Unlock()
	s, last := t.spare, t.current
	if s == nil || s.readers > 0 || samples.Oversized(s.frame.Cap()+cap(s.instances), last.frame.Len()+len(last.instances)) {
		s = &Snapshot{frame: last.frame.Like(), instances: make([]alarm.Row, 0, len(last.instances))}
	}
	s.frame.Reset(setup.shape)
	clear(s.instances)
	t.spare, s.setup, s.problems, s.instances = nil, setup, s.problems[:0], s.instances[:0]
	return s
}

func (t *Target) alertBytes() int {
	if t.hooks.AlertBytes == nil {
		return 0
	}
	return t.hooks.AlertBytes()
}

// publish adds the counts and the monitors to s, which has the samples, and makes it current.
func (t *Target) publish(s *Snapshot) {
	s.problems, s.instances = t.problems.AppendRows(s.problems), t.alarms.AppendRows(s.instances)
	t.health.Series = s.frame.Series() + len(s.instances)
	s.owner, s.health = t, t.health
	if t.hooks.Memory != nil && !t.closed {
		t.keptBytes = s.frame.Bytes() + t.windows.Bytes() + t.trendBytes + t.alarms.Bytes(t.alertBytes())
		t.kept.Set(t.keptBytes)
	}

	t.published.Lock()
	defer t.published.Unlock()
	t.current, t.spare = s, t.current
}
