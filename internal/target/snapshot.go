package target

import (
	"math/bits"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/series"
)

// A Snapshot is all that one finished poll exports. It does not change while it
// has readers; after that, a later poll of any target reuses its memory.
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
	t := s.owner
	t.published.Lock()
	defer t.published.Unlock()
	if s.readers--; s.readers == 0 && s != t.current {
		s.spares().Put(s)
	}
}

// spares are the snapshots that are no longer read, by their numbers of samples and of instances.
// A spare of its own would add a tenth to each target of a fleet.
var spares [24][24]memory.Pool[Snapshot]

// spares returns those of about s's size.
func (s *Snapshot) spares() *memory.Pool[Snapshot] {
	class := func(n int) int { return min(bits.Len(uint(n)), len(spares)-1) }
	return &spares[class(s.frame.Len())][class(len(s.instances))]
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

// draft returns an empty snapshot to follow s.
func (s *Snapshot) draft(setup *setup) *Snapshot {
	next := s.spares().Get()
	if next.owner == nil || samples.Oversized(next.frame.Cap()+cap(next.instances), s.frame.Len()+len(s.instances)) {
		next.frame, next.instances = s.frame.Like(), make([]alarm.Row, 0, len(s.instances))
	}
	next.frame.Reset(setup.shape)
	clear(next.instances)
	next.setup, next.problems, next.instances = setup, next.problems[:0], next.instances[:0]
	return next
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

	defer t.Snapshot().Release() // the last reader of the one before makes it a spare
	t.published.Lock()
	defer t.published.Unlock()
	t.current = s
}
