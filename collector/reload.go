package collector

import (
	"errors"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/state"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/target"
)

// Reload switches to the configuration that load returns. Unchanged monitors
// keep their state and counts. If load fails, the running configuration stays
// and sidecar_config_last_reload_successful drops to 0.
func (c *Collector) Reload(load func() (*config.Config, error)) error {
	cfg, err := load()
	if err == nil {
		err = cfg.Pool.Validate()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		return errors.New("collector: stopped")
	}
	if c.reloadErr = err; err == nil {
		c.apply(cfg)
	}
	return err
}

// apply cannot fail, so no configuration is ever half in force.
func (c *Collector) apply(cfg *config.Config) {
	now := time.Now()
	c.dispatch.configure(cfg.Pool, min(cfg.BodyMemory, c.memory.Capacity()/8))
	c.alarms.configure(cfg)
	c.pairs.configure(cfg, now)

	old := make(map[string]*scheduledTarget, len(c.targets))
	for _, t := range c.targets {
		old[t.target.Name()] = t
	}
	c.targets = make([]*scheduledTarget, len(cfg.Targets))
	var toPoll []*scheduledTarget
	for i, settings := range cfg.Targets {
		t, due := old[settings.Name], true
		if t == nil {
			t = c.newTarget(settings)
		} else {
			delete(old, settings.Name)
			due = t.configure(&settings.Module, func() fetcher { return source.New(settings) }, now)
		}
		if c.targets[i] = t; due && c.started {
			toPoll = append(toPoll, t)
		}
	}
	for _, t := range old {
		t.End()
	}
	if c.loadedAt.IsZero() {
		c.restore(c.unrestored)
		c.unrestored = state.Contents{}
		close(c.configured)
	}
	c.dispatch.schedule(toPoll...)

	snapshots := c.snapshots()
	defer release(snapshots)
	c.layout, c.loadedAt = target.NewLayout(snapshots), now
}
