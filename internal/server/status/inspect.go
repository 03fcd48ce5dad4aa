package status

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

// An instance is a copy that stays valid after its target is unlocked.
type instance struct {
	alarm.Instance
	history []history.Point
	// tiers has the settings of the monitor's one or two tiers, the lower first. Only the page sets it.
	tiers []*monitors.Monitor
}

func keep(i alarm.Instance, withHistory bool) instance {
	kept := instance{Instance: alarm.Instance{Target: i.Target, Monitor: i.Monitor, Key: i.Key, Labels: i.Labels, State: new(*i.State)}}
	if withHistory {
		kept.history = history.Points(i)
	}
	return kept
}

// shown reports whether i stands for its monitor on the page, which has one row
// for both tiers: the critical one while that fires, and otherwise the lower.
func shown(i alarm.Instance) bool {
	other, paired := i.OtherTier()
	if i.Monitor.IsCritical {
		return !paired || i.State.Firing()
	}
	return !paired || !other.State.Firing()
}

// keepRow is keep for an instance that is shown.
func keepRow(i alarm.Instance) instance {
	kept := keep(i, true)
	kept.tiers = []*monitors.Monitor{&i.Monitor.Judge}
	if other, paired := i.OtherTier(); paired {
		if kept.tiers = append(kept.tiers, &other.Monitor.Judge); i.Monitor.IsCritical {
			slices.Reverse(kept.tiers)
		}
		if len(kept.history) == 0 {
			kept.history = history.Points(other)
		}
	}
	return kept
}

// A targetView is a target as of its last poll.
type targetView struct {
	target.Status
	name  string
	empty []string // the monitors for which a good poll found nothing to watch
}

// inspect calls visit under the target's lock.
func inspect(from *target.Target, visit func(alarm.Instance)) targetView {
	var seen []*config.Monitor // in the configuration's order, as the visits are
	t := targetView{name: from.Name()}
	t.Status = from.Inspect(func(i alarm.Instance) {
		if !i.Monitor.IsCritical && (len(seen) == 0 || seen[len(seen)-1] != i.Monitor) {
			seen = append(seen, i.Monitor)
		}
		visit(i)
	})
	for _, m := range t.Config.Monitors {
		if len(seen) > 0 && seen[0] == m {
			seen = seen[1:]
		} else if t.Up() {
			t.empty = append(t.empty, m.Name)
		}
	}
	return t
}

func (t *targetView) url() string { return secret.ShowURL(t.URL) }

func (t *targetView) health() string {
	switch {
	case t.Polls == 0:
		return "pending"
	case t.Failure != nil:
		return "down"
	}
	return "up"
}

// late reports whether a good last poll is too old to stand for the present, as
// when the pool has no worker to spare.
func (t *targetView) late(now time.Time) bool {
	return t.Up() && now.Sub(t.LastPoll) > 2*t.Config.Interval+t.Config.Timeout+time.Second
}
