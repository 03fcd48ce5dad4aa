package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/table"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
	"github.com/grafana/grafana-foundation-sdk/go/units"
)

const targetUID = "sidecar-target"

func target() *board {
	b := newBoard(targetUID, "Sidecar / Target", "One target's monitors and polls, and the pool that polls it.")
	chooseAnyTargets(b)

	addRow(b, "Monitors",
		monitorStates(),
		graph("Events", "Events a minute, counted at every poll. A condition's is met. An error is a failed poll, or a missing or unusable value.", "suffix:/min",
			query(`60 * sum by (target, monitor, severity, event) (rate(sidecar_monitor_events_total{TARGET}[$__rate_interval]))`, "{{target}} {{monitor}} ({{severity}}): {{event}}"),
		).Span(24).Height(6),
	)

	addValuesAgainstThresholds(b)

	addRow(b, "Polls",
		timeline("Target state", "Whether the last poll before each scrape succeeded.",
			query(`min by (instance, target) (min_over_time(sidecar_target_up{TARGET}[$__interval]) or sidecar_target_up{TARGET})`, "{{instance}} {{target}}"),
			state{"down", "red"}, state{"up", "green"},
		).Height(5),
		pollRates().Span(6),
		pollFailures().Span(6),
		graph("Poll duration", "How long the last poll before each scrape took. Above the interval, polls are skipped.", units.Seconds,
			query(`sidecar_poll_duration_seconds{TARGET}`, "{{instance}} {{target}}"),
		).Span(6),
		graph("Attribute errors", "Values that were missing, unusable or duplicates in a good poll. Empty until the first one.", units.OpsPerSecond,
			query(`sum by (name, reason) (rate(sidecar_attribute_errors_total{TARGET}[$__rate_interval]))`, "{{name}}: {{reason}}"),
		).Span(6),
		ruleWarnings(),
	)

	addRow(b, "Worker pool",
		graph("Workers", "The pool is shared by all of a sidecar's targets.", units.Short,
			query(`sum by (state) (sidecar_pool_workers{SIDECAR})`, "{{state}}"),
		).Span(6).FillOpacity(20).Stacking(common.NewStackingConfigBuilder().Mode(common.StackingModeNormal)),
		graph("Queue length", "Polls that are waiting for a worker.", units.Short,
			query(`sidecar_pool_queue_length{SIDECAR}`, "{{instance}}"),
		).Span(6),
		graph("Queue wait", "How long polls waited for a worker.", units.Seconds,
			query(`histogram_quantile(0.99, sum by (le) (rate(sidecar_pool_queue_wait_seconds_bucket{SIDECAR}[$__rate_interval])))`, "99th percentile"),
			query(`sum(rate(sidecar_pool_queue_wait_seconds_sum{SIDECAR}[$__rate_interval])) / sum(rate(sidecar_pool_queue_wait_seconds_count{SIDECAR}[$__rate_interval]))`, "mean"),
		).Span(6),
		graph("Rejected polls", "Polls that were turned away because the queue was full.", units.OpsPerSecond,
			query(`rate(sidecar_pool_rejected_total{SIDECAR}[$__rate_interval])`, "{{instance}}"),
		).Span(6),
	)

	addRow(b, "Memory",
		graph("Memory against its limit", "Polls are refused when what is held for targets would pass the capacity, once plot history has been given up. Without a limit, nothing is dashed.", units.BytesIEC,
			query(`process_resident_memory_bytes{SIDECAR} and on (job, instance) sidecar_build_info{SIDECAR}`, "{{instance}} resident"),
			query(`sidecar_memory_held_bytes{SIDECAR}`, "{{instance}} held"),
			query(`sidecar_memory_limit_bytes{SIDECAR} > 0`, "{{instance}} limit"),
			query(`sidecar_memory_capacity_bytes{SIDECAR} > 0`, "{{instance}} capacity"),
		).Span(16).OverrideByQuery("C", dashed).OverrideByQuery("D", dashed),
		graph("Refused for memory", "Polls and requests that did not fit in the limit.", units.OpsPerSecond,
			query(`rate(sidecar_memory_refusals_total{SIDECAR}[$__rate_interval])`, "{{instance}}")),
	)
	return b
}

func pollRates() *timeseries.PanelBuilder {
	return graph("Polls", "A poll is skipped when the one before it has not ended.", units.OpsPerSecond,
		query(`sum(rate(sidecar_polls_total{TARGET}[$__rate_interval]))`, "run"),
		query(`sum(rate(sidecar_polls_skipped_total{TARGET}[$__rate_interval]))`, "skipped"))
}

func pollFailures() *timeseries.PanelBuilder {
	return graph("Poll failures", "Failed polls, by how far they got.", units.OpsPerSecond,
		query(`sum by (reason) (rate(sidecar_poll_failures_total{TARGET}[$__rate_interval]))`, "{{reason}}"))
}

func ruleWarnings() *table.PanelBuilder {
	return list("Rule warnings", "Metrics and monitors that may not mean what their author thinks, such as by a misspelt filter. The sidecar's log says why.",
		`sidecar_rule_warning{TARGET}`).Span(24).Height(5)
}
