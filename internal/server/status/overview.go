package status

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

// A shortlist counts all that it is offered, and keeps the first few by rank.
// Within a rank the order of offer holds, so rows stay put between refreshes.
type shortlist[Row instance | targetView | event] struct {
	limit, total int
	ranks        [3][]Row
}

// offer calls row only if it may be kept.
func (l *shortlist[Row]) offer(rank int, row func() Row) {
	l.total++
	ahead := 0
	for _, rows := range l.ranks[:rank+1] {
		ahead += len(rows)
	}
	if ahead < l.limit {
		l.ranks[rank] = append(l.ranks[rank], row())
	}
}

func (l *shortlist[Row]) rows() []Row {
	rows := slices.Concat(l.ranks[:]...)
	return rows[:min(len(rows), l.limit)]
}

// A tally counts everything, whatever the filter.
type tally struct {
	Instances, Firing, NoValue             int
	Targets, Down, Late, Pending, Troubled int
}

// An overview is one pass over all targets, which copies only what the page shows.
type overview struct {
	tally
	firing, quiet    shortlist[instance]
	failing, healthy shortlist[targetView]
	events           shortlist[event]
}

func newOverview(targets []*target.Target, events []alarm.Event, f *filter, limit int, now time.Time) *overview {
	s := &overview{}
	s.firing.limit, s.quiet.limit, s.failing.limit, s.healthy.limit, s.events.limit = limit, limit, limit, limit, limit
	settings := map[string]*config.Module{} // of the targets that have events
	for _, e := range events {
		settings[e.Target] = nil
	}
	for _, from := range targets {
		before := s.firing.total + s.quiet.total
		t := inspect(from, func(i alarm.Instance) { s.addInstance(i, f) })
		// A target goes with its monitors, since its error may be what explains them.
		s.addTarget(t, s.firing.total+s.quiet.total > before || f.target(&t), now)
		if _, ok := settings[t.name]; ok {
			settings[t.name] = t.Config
		}
	}
	for _, e := range events {
		if f.event(e, settings[e.Target]) {
			s.events.offer(0, func() event { return event{e, judgeOf(e, settings[e.Target])} })
		}
	}
	return s
}

// An event comes with its monitor's settings, unless that is gone.
type event struct {
	alarm.Event
	judge *monitors.Monitor
}

func judgeOf(e alarm.Event, settings *config.Module) *monitors.Monitor {
	for i := 0; settings != nil && i < len(settings.Monitors); i++ {
		if m := settings.Monitors[i]; m.Name == e.Monitor {
			return &m.Judge
		}
	}
	return nil
}

func (s *overview) addInstance(i alarm.Instance, f *filter) {
	if !shown(i) {
		return
	}
	firing, noValue := i.State.Firing(), i.State.Failure() != ""
	s.Instances++
	if firing {
		s.Firing++
	}
	if noValue {
		s.NoValue++
	}
	if !f.instance(i) {
		return
	}
	row := func() instance { return keepRow(i) }
	switch {
	case firing && i.Monitor.Severity == "critical":
		s.firing.offer(0, row)
	case firing && i.Monitor.Severity == "warning":
		s.firing.offer(1, row)
	case firing:
		s.firing.offer(2, row)
	case history.FiredRecently(i):
		s.quiet.offer(0, row)
	case noValue:
		s.quiet.offer(1, row)
	default:
		s.quiet.offer(2, row)
	}
}

func (s *overview) addTarget(t targetView, passes bool, now time.Time) {
	s.Targets++
	list, rank := &s.healthy, 1
	switch {
	case t.Failure != nil:
		s.Down++
		list, rank = &s.failing, 0
	case t.late(now):
		s.Late++
		list, rank = &s.failing, 1
	case len(t.Problems)+len(t.Warnings) > 0:
		s.Troubled++
		list, rank = &s.failing, 2
	case t.Polls == 0:
		s.Pending++
		rank = 0
	}
	if passes {
		list.offer(rank, func() targetView { return t })
	}
}
