package collector

import (
	"time"

	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/output/state"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// changed asks for the state to be saved, if there is a file for it.
func (c *Collector) changed() {
	if c.state != nil {
		c.state.Changed()
	}
}

func byTarget(saved []alarm.Saved) map[string][]alarm.Saved {
	all := map[string][]alarm.Saved{}
	for _, s := range saved {
		all[s.Target] = append(all[s.Target], s)
	}
	return all
}

func (c *Collector) restore(saved state.Contents) {
	if len(saved.Monitors)+len(saved.Probed)+len(saved.Alerts) == 0 {
		return
	}
	// While Alertmanager still has the alerts, going on with them pages nobody.
	recent := time.Since(saved.SavedAt) <= notify.Lifetime
	monitors, restored := byTarget(saved.Monitors), 0
	var targets []*target.Target
	for _, t := range c.targets {
		restored += t.target.Restore(monitors[t.target.Name()], recent)
		targets = append(targets, t.target)
	}
	c.pairs.restore(saved.Probed)
	c.alarms.restore(saved, targets)
	c.logger.Info("Restored the monitors' states", "monitors", restored, "changed_or_removed", len(saved.Monitors)-restored, "awaiting_a_probe", len(saved.Probed))
	if restored < len(saved.Monitors) {
		c.changed()
	}
}

func (c *Collector) saved() state.Contents {
	c.mu.RLock()
	targets := c.targets
	c.mu.RUnlock()
	var all state.Contents
	for _, t := range targets {
		all.Monitors = append(all.Monitors, t.target.Saved()...)
	}
	kept, waiting := c.pairs.kept()
	for _, t := range kept {
		all.Probed = append(all.Probed, t.Saved()...)
	}
	all.Probed = append(all.Probed, waiting...)
	all.Alerts = c.alarms.notifier.Unresolved()
	return all
}
