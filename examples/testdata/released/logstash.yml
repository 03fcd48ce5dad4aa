# Logstash's monitoring API.
targets:
  - name: logstash
    url: http://127.0.0.1:9600/_node/stats
    interval: 5s
    metrics:
      - {name: logstash_heap_used_bytes, path: jvm.mem.heap_used_in_bytes, help: Heap in use.}
      # A pipeline that is not running has no numbers.
      - name: logstash_events_in_total
        path: pipelines.{pipeline}.events.in
        type: counter
        optional: true
        help: Events that entered the pipeline.
      - name: logstash_events_out_total
        path: pipelines.{pipeline}.events.out
        type: counter
        optional: true
        help: Events that left the pipeline.
      - name: logstash_events_duration_seconds_total
        path: pipelines.{pipeline}.events.duration_in_millis
        type: counter
        scale: 0.001
        optional: true
        help: Time spent in filters and outputs.
      - name: logstash_queue_events
        path: pipelines.{pipeline}.queue.events_count
        optional: true
        help: Events in the pipeline's queue.
    monitors:
      - name: heap
        expr: jvm.mem.heap_used_in_bytes / jvm.mem.heap_max_in_bytes
        gauge: {high: 0.9, low: 0.75}
        confirm: 3 # the heap is always high just before a collection
        window: 1m # its lowest point shows what collections leave behind
      # A full queue blocks the inputs. A queue in memory reports no size.
      - name: queue_full
        path: pipelines.{pipeline}[queue.type=="persisted"]
        expr: queue.queue_size_in_bytes / queue.max_queue_size_in_bytes
        gauge: {high: 0.8, low: 0.6}
        severity: critical
      - name: reload_failures
        path: pipelines.{pipeline}.reloads.failures
        counter: {threshold: 1, difference: true}
        keep_firing_for: 15m
