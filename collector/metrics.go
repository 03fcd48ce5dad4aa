package collector

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/selfmetrics"
	"github.com/sidecar/sidecar/internal/target"
)

// ownSeries is about how many series each target has besides those of its rules.
const ownSeries = 14

// Describe sends nothing: c is an unchecked collector, since its series depend
// on the documents.
func (c *Collector) Describe(chan<- *prometheus.Desc) {}

// Collect sends the series of the targets, the monitors and the pool. It leaves
// the process's own to the registry's other collectors.
func (c *Collector) Collect(ch chan<- prometheus.Metric) { exposition.Collector(c.export).Collect(ch) }

// MetricsHandler serves what Collect sends, with the build, Go and process
// basics, and allocates nothing for each series.
func (c *Collector) MetricsHandler() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c.scrapes.Serve(w, r, c.series(), func(s exposition.Sink) {
			c.export(s)
			selfmetrics.Export(s)
		})
	})
}

func (c *Collector) series() (n int) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	for _, t := range c.targets {
		n += ownSeries + int(t.series.Load())
	}
	return n
}

// export holds no lock while it writes, since a scraper may be slow.
func (c *Collector) export(s exposition.Sink) {
	c.mu.RLock()
	layout, snapshots, reloadErr, loadedAt := c.layout, c.snapshots(), c.reloadErr, c.loadedAt
	c.mu.RUnlock()
	defer release(snapshots)

	layout.Export(s, snapshots)
	c.dispatch.export(s)
	c.alarms.export(s)
	c.pairs.export(s)
	account := c.memory.Stats()
	exposition.Single(s, "sidecar_memory_limit_bytes", exposition.Gauge, "The memory limit that the sidecar keeps within, or 0 for none.", float64(account.Limit))
	exposition.Single(s, "sidecar_memory_capacity_bytes", exposition.Gauge, "The part of the limit that may be held for targets, or 0 for no limit.", float64(account.Capacity))
	exposition.Single(s, "sidecar_memory_held_bytes", exposition.Gauge, "Memory held for replies, series, monitors, history and alerts.", float64(account.Held))
	exposition.Single(s, "sidecar_memory_refusals_total", exposition.Counter, "Polls and requests that were refused for want of memory.", float64(account.Refusals))
	exposition.Single(s, "sidecar_config_last_reload_successful", exposition.Gauge,
		"Whether the last load of the configuration succeeded.", exposition.Bool(reloadErr == nil))
	exposition.Single(s, "sidecar_config_last_reload_success_timestamp_seconds", exposition.Gauge,
		"Unix time at which the running configuration was loaded.", float64(max(0, loadedAt.UnixMilli()))/1000)
	if c.state != nil {
		exposition.Single(s, "sidecar_state_last_write_successful", exposition.Gauge,
			"Whether the last use of the state file succeeded.", exposition.Bool(c.state.OK()))
	}
}

func (c *Collector) snapshots() []*target.Snapshot {
	snapshots := make([]*target.Snapshot, len(c.targets))
	for i, t := range c.targets {
		snapshots[i] = t.target.Snapshot()
	}
	return snapshots
}

func release(snapshots []*target.Snapshot) {
	for _, s := range snapshots {
		s.Release()
	}
}
