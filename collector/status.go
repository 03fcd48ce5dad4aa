package collector

import (
	"net/http"

	"github.com/sidecar/sidecar/internal/server/status"
)

// StatusHandler serves the status page at /, its files under /static/, and the
// same facts as JSON at /api/v1/targets and /api/v1/events. Its links are
// relative, so it also works under http.StripPrefix.
func (c *Collector) StatusHandler() http.Handler { return status.Handler(c.process, &c.events) }

func (c *Collector) process() status.Process {
	p := status.Process{
		Pool:             c.dispatch.pool.Stats(),
		Limits:           c.dispatch.pool.Limits(),
		Memory:           c.memory,
		Alertmanagers:    c.alarms.notifier.Stats(),
		StateFileFailing: c.state != nil && !c.state.OK(),
	}
	kept, _ := c.pairs.kept()
	c.mu.RLock()
	defer c.mu.RUnlock()
	p.LoadedAt, p.ReloadErr = c.loadedAt, c.reloadErr
	for _, t := range c.targets {
		p.Targets = append(p.Targets, t.target)
	}
	p.Targets = append(p.Targets, kept...)
	return p
}
