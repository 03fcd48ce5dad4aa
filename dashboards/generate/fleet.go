package main

import "github.com/grafana/grafana-foundation-sdk/go/units"

// fleet aggregates or takes the top ten, so that it stays readable with thousands of pods.
func fleet() *board {
	b := newBoard("sidecar-fleet", "Sidecar / Fleet", "What is firing or failing, across all sidecars.")
	chooseAnyTargets(b)

	addRow(b, "Now",
		count("Sidecars", "Sidecars that Prometheus is scraping.", "text",
			`count(sidecar_build_info{SIDECAR})`),
		count("Targets", "Targets that have been polled at least once.", "text",
			`count(sidecar_target_up{TARGET})`),
		count("Targets down", "Targets whose last poll failed.", "red",
			`sum(1 - sidecar_target_up{TARGET})`),
		count("Monitors firing", "Monitor instances that are firing, in either tier.", "red",
			`sum(max without (severity) (sidecar_monitor_firing{TARGET}))`),
		count("Monitors unhealthy", "Monitor instances that cannot read their value, those of down targets included.", "orange",
			`sum(max without (severity) (1 - sidecar_monitor_healthy{TARGET}))`),
		count("Reloads failed", "Sidecars that refused their latest configuration, and run the one before or none.", "orange",
			`sum(1 - sidecar_config_last_reload_successful{SIDECAR})`),
		list("Firing monitors", "Each monitor instance that is firing, at its highest tier. Click a row for its target.",
			`sidecar_monitor_firing{TARGET, severity="critical"} == 1 or ignoring (severity) sidecar_monitor_firing{TARGET} == 1`),
		list("Down targets", "Each target whose last poll failed. Click a row for the reason.",
			`sidecar_target_up{TARGET} == 0`),
		ruleWarnings(),
	)

	addRow(b, "Monitors",
		graph("Firing, by severity", "Monitor instances that were firing when scraped.", units.Short,
			query(`sum by (severity) (sidecar_monitor_firing{TARGET})`, "{{severity}}"),
		).Span(12),
		graph("Events, top 10", "Thresholds crossed, texts that differ and conditions met, each minute, including those that began and ended between two scrapes.", "suffix:/min",
			query(`topk(10, 60 * sum by (target, monitor) (rate(sidecar_monitor_events_total{TARGET, event!="error"}[$__rate_interval])))`, "{{target}} {{monitor}}"),
		).Span(12),
	)

	addRow(b, "Polls",
		pollRates(),
		pollFailures(),
		graph("Slowest polls, top 10", "How long the last poll before each scrape took.", units.Seconds,
			query(`topk(10, sidecar_poll_duration_seconds{TARGET})`, "{{instance}} {{target}}")),
	)

	// Other programs export process_* too, perhaps in the same job.
	const sidecarsOnly = ` and on (job, instance) sidecar_build_info{SIDECAR}`
	addRow(b, "Sidecars",
		graph("CPU, top 10", "CPU time used, as a share of one core.", units.PercentUnit,
			query(`topk(10, rate(process_cpu_seconds_total{SIDECAR}[$__rate_interval])`+sidecarsOnly+`)`, "{{instance}}")),
		graph("Memory, top 10", "Resident memory. Sidecar / Target sets it against the limit.", units.BytesIEC,
			query(`topk(10, process_resident_memory_bytes{SIDECAR}`+sidecarsOnly+`)`, "{{instance}}")),
		graph("Direct delivery", "Alerts posted straight to Alertmanagers, resends included. Empty unless a sidecar has alertmanagers configured.", units.OpsPerSecond,
			query(`sum(rate(sidecar_alerts_sent_total{SIDECAR}[$__rate_interval]))`, "alerts sent"),
			query(`sum(rate(sidecar_alerts_send_failures_total{SIDECAR}[$__rate_interval]))`, "posts failed"),
			query(`sum(rate(sidecar_alerts_dropped_total{SIDECAR}[$__rate_interval]))`, "alerts dropped")),
	)
	return b
}
