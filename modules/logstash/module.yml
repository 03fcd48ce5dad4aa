# A Logstash node's pipelines, queues and heap.
# URL: http://127.0.0.1:9600/_node/stats
# Enable: nothing; `api.enabled` is on by default.
# Rights: none, or `basic_auth` where `api.auth.type` is basic.
# Tried: recorded replies of 6, 7.3 and 8.15. It has not been run live.
# Differs: the names are those of kuskoman/logstash-exporter, without its labels for the host. Times are in seconds
#   here, under names that say so. Its flow rates are left out, since `rate()` gives them.
require: http_address != null && pipelines != null && jvm.mem != null

metrics:
  - {name: logstash_stats_jvm_mem_heap_used_bytes, path: jvm.mem.heap_used_in_bytes, help: "Heap in use, garbage included."}
  - {name: logstash_stats_jvm_mem_heap_committed_bytes, path: jvm.mem.heap_committed_in_bytes, help: Heap obtained from the operating system.}
  - {name: logstash_stats_jvm_mem_heap_max_bytes, path: jvm.mem.heap_max_in_bytes, help: The most heap that may be obtained.}
  - {name: logstash_stats_jvm_mem_pool_used_bytes, path: 'jvm.mem.pools.{pool}.used_in_bytes', help: "Heap in use, by pool."}
  - {name: logstash_stats_jvm_gc_collection_count, path: 'jvm.gc.collectors.{pool}.collection_count', type: counter, help: Collections.}
  - {name: logstash_stats_jvm_gc_collection_seconds_total, path: 'jvm.gc.collectors.{pool}.collection_time_in_millis', type: counter, scale: 0.001, help: Time spent in collections.}
  - {name: logstash_stats_jvm_threads_count, path: jvm.threads.count, help: Live threads.}
  - {name: logstash_stats_jvm_uptime_seconds, path: jvm.uptime_in_millis, scale: 0.001, help: Time since the JVM started.}
  - {name: logstash_stats_process_cpu_seconds_total, path: process.cpu.total_in_millis, type: counter, scale: 0.001, help: CPU time spent.}
  - {name: logstash_stats_process_open_file_descriptors, path: process.open_file_descriptors, help: Open file descriptors.}
  - {name: logstash_stats_process_max_file_descriptors, path: process.max_file_descriptors, help: Limit on open file descriptors.}

  # A pipeline that is not running has no numbers, and not every one has a queue of each kind.
  - {name: logstash_stats_pipeline_events_in, path: 'pipelines.{pipeline}.events.in', type: counter, optional: true, help: Events that entered the pipeline.}
  - {name: logstash_stats_pipeline_events_filtered, path: 'pipelines.{pipeline}.events.filtered', type: counter, optional: true, help: Events that passed its filters.}
  - {name: logstash_stats_pipeline_events_out, path: 'pipelines.{pipeline}.events.out', type: counter, optional: true, help: Events that left it.}
  - {name: logstash_stats_pipeline_events_duration_seconds_total, path: 'pipelines.{pipeline}.events.duration_in_millis', type: counter, scale: 0.001, optional: true, help: Time spent in filters and outputs.}
  - {name: logstash_stats_pipeline_events_queue_push_duration_seconds_total, path: 'pipelines.{pipeline}.events.queue_push_duration_in_millis', type: counter, scale: 0.001, optional: true, help: Time for which inputs waited for the queue.}
  - {name: logstash_stats_pipeline_reloads_successes, path: 'pipelines.{pipeline}.reloads.successes', type: counter, optional: true, help: Reloads that worked.}
  - {name: logstash_stats_pipeline_reloads_failures, path: 'pipelines.{pipeline}.reloads.failures', type: counter, optional: true, help: Reloads that failed.}
  - {name: logstash_stats_pipeline_queue_events_count, path: 'pipelines.{pipeline}.queue.events_count', optional: true, help: Events in the persistent queue.}
  - {name: logstash_stats_pipeline_queue_events_queue_size, path: 'pipelines.{pipeline}.queue.queue_size_in_bytes', optional: true, help: Bytes of the persistent queue.}
  - {name: logstash_stats_pipeline_queue_max_size_in_bytes, path: 'pipelines.{pipeline}.queue.max_queue_size_in_bytes', optional: true, help: Limit on the persistent queue.}
  - {name: logstash_stats_pipeline_dead_letter_queue_size_in_bytes, path: 'pipelines.{pipeline}.dead_letter_queue.queue_size_in_bytes', optional: true, help: Size of the dead letter queue.}
  - {name: logstash_stats_pipeline_dead_letter_queue_dropped_events, path: 'pipelines.{pipeline}.dead_letter_queue.dropped_events', type: counter, optional: true, help: Events that the dead letter queue had no room for.}
  - name: logstash_stats_pipeline_plugin_events_in
    path: 'pipelines.{pipeline}.plugins.{~"^(?<plugin_type>input|filter|output)s$"}.*.events.in'
    type: counter
    optional: true
    labels_from: &plugin {plugin: name, plugin_id: id}
    help: Events that entered the plugin.
  - name: logstash_stats_pipeline_plugin_events_out
    path: 'pipelines.{pipeline}.plugins.{~"^(?<plugin_type>input|filter|output)s$"}.*.events.out'
    type: counter
    optional: true
    labels_from: *plugin
    help: Events that left the plugin.
  - name: logstash_stats_pipeline_plugin_events_duration_seconds_total
    path: 'pipelines.{pipeline}.plugins.{~"^(?<plugin_type>input|filter|output)s$"}.*.events.duration_in_millis'
    type: counter
    scale: 0.001
    optional: true
    labels_from: *plugin
    help: Time spent in the plugin.

monitors:
  - name: output_stalled
    path: pipelines.{pipeline}[plugins.outputs != null].plugins.outputs.*[events.in != null]
    labels_from: {plugin_id: id}
    condition: {when: 'rate(events.out ?? 0) == 0 && events.in > (events.out ?? 0)'}
    for: 5m
    severity: critical
    annotations:
      summary: An output holds events and delivers none, which blocks its whole pipeline.
      action: Logstash's log says why it retries. Check that the destination is up and takes writes.
  # The page that is being written counts even when all of it has been read.
  - name: queue_full
    path: pipelines.{pipeline}[queue.type == "persisted"]
    expr: >-
      if((queue.events_count ?? queue.events) == 0, 0,
      (queue.queue_size_in_bytes ?? queue.capacity.queue_size_in_bytes) / (queue.max_queue_size_in_bytes ?? queue.capacity.max_queue_size_in_bytes))
    gauge: {high: 0.8, low: 0.6}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The persistent queue is nearly full, after which the inputs take nothing.
      action: Find the slow filter or output by its time per event. Add workers, or raise queue.max_bytes.
  - name: reload_failed
    path: pipelines.{pipeline}
    condition: {when: 'timestamp(reloads.last_failure_timestamp ?? "1970-01-01") > timestamp(reloads.last_success_timestamp ?? "1970-01-01")'}
    annotations:
      summary: The pipeline's last reload failed, so it runs an older configuration, or none.
      action: Read reloads.last_error in /_node/stats/pipelines, and mend the configuration.
  - name: dead_letters_dropped
    path: pipelines.{pipeline}.dead_letter_queue.dropped_events
    optional: true
    counter: {threshold: 1, difference: true}
    keep_firing_for: 15m
    annotations:
      summary: The dead letter queue is full, so events that an output refuses are lost.
      action: Mend what refuses them, and read the queue out with the dead_letter_queue input.
  - name: heap
    path: jvm.mem.pools.old.used_in_bytes
    divide_by: jvm.mem.pools.old.max_in_bytes
    gauge: {high: 0.9, low: 0.8}
    for: 5m
    annotations:
      summary: The old generation stays nearly full, so long pauses or an OutOfMemoryError are near.
      action: Lower pipeline.batch.size or pipeline.workers, or raise the heap in jvm.options.
