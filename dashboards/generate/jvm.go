package main

import "github.com/grafana/grafana-foundation-sdk/go/units"

// jvm shows one JVM at a time, so that each value stands beside its own limit.
// A size of -1 means no limit, hence each > 0.
func jvm() *board {
	b := newBoard("sidecar-jvm", "Sidecar / JVM", "One JVM that is read with builtin/jvm, and its monitors.")
	// jmx_exporter has no series of this name. Behind /probe there is no target to choose, and the empty choice matches.
	const jvms = "jvm_process_start_time_seconds"
	b.WithVariable(oneOf("job", "Job", jvms))
	b.WithVariable(oneOf("instance", "Instance", jvms+`{job=~"$job"}`))
	b.WithVariable(oneOf("target", "Target", jvms+`{SIDECAR}`))

	addRow(b, "Monitors", monitorStates().Height(6))
	addValuesAgainstThresholds(b)

	addRow(b, "Memory",
		graph("Heap", "In use includes garbage, so it nears the limit before each collection.", units.BytesIEC,
			query(`jvm_memory_used_bytes{TARGET, area="heap"}`, "in use"),
			query(`jvm_memory_committed_bytes{TARGET, area="heap"}`, "committed"),
			query(`jvm_memory_max_bytes{TARGET, area="heap"} > 0`, "limit"),
		).OverrideByQuery("C", dashed),
		graph("Heap after collection", "What each pool's last collection could not free. An old generation that keeps rising is a leak.", units.BytesIEC,
			query(`jvm_memory_pool_collection_used_bytes{TARGET}`, "{{pool}}"),
			query(`jvm_memory_pool_collection_max_bytes{TARGET} > 0`, "{{pool}} limit"),
		).OverrideByQuery("B", dashed),
		graph("Outside the heap", "Classes, compiled code and buffers. A container's limit counts these too, though not most mapped files.", units.BytesIEC,
			query(`jvm_memory_pool_used_bytes{TARGET} unless jvm_memory_pool_collection_used_bytes{TARGET}`, "{{pool}}"),
			query(`jvm_buffer_pool_used_bytes{TARGET}`, "buffers: {{pool}}")),
	)

	addRow(b, "Time",
		graph("Time in collections", "As a share of real time. A collector named Cycles runs beside the application, and does not stop it.", units.PercentUnit,
			query(`rate(jvm_gc_collection_seconds_sum{TARGET}[$__rate_interval])`, "{{gc}}")),
		graph("Collections", "Collections a minute.", "suffix:/min",
			query(`60 * rate(jvm_gc_collection_seconds_count{TARGET}[$__rate_interval])`, "{{gc}}")),
		graph("CPU", "CPU time used, as a share of one core.", units.PercentUnit,
			query(`rate(jvm_process_cpu_seconds_total{TARGET}[$__rate_interval])`, "JVM")),
	)

	addRow(b, "Process",
		graph("Threads", "Live platform threads, and the most that there have been.", units.Short,
			query(`jvm_threads_current{TARGET}`, "live"),
			query(`jvm_threads_daemon{TARGET}`, "daemon"),
			query(`jvm_threads_peak{TARGET}`, "peak"),
		).Span(6),
		graph("File descriptors", "Open ones, as a share of their limit. Empty on Windows.", units.PercentUnit,
			query(`jvm_process_open_fds{TARGET} / jvm_process_max_fds{TARGET}`, "open"),
		).Span(6),
		graph("Classes", "Classes that are loaded. A rise with each deployment is a leak of class loaders.", units.Short,
			query(`jvm_classes_currently_loaded{TARGET}`, "loaded"),
		).Span(6),
		graph("Uptime", "It falls to zero at a restart. The legend is the runtime's version.", units.Seconds,
			query(`(time() - jvm_process_start_time_seconds{TARGET}) * on (job, instance, target) group_left (vendor, version) jvm_runtime_info{TARGET}`, "{{vendor}} {{version}}"),
		).Span(6),
	)
	return b
}
