module: builtin/logstash
tests:
  - name: an idle node
    polls:
      - file: &stats testdata/stats.json
        repeat: 100
        firing: []
        samples:
          - 'logstash_stats_pipeline_events_out{pipeline="main"} 700'
          - 'logstash_stats_pipeline_plugin_events_duration_seconds_total{plugin_type="output",plugin="elasticsearch",plugin_id="store"} 1.5'

  - name: a busy output always holds some events
    polls:
      - file: *stats
        set: &holding {pipelines.main.plugins.outputs.0.events.in: 825}
        add: {pipelines.main.plugins.outputs.0.events.*: 500}
        repeat: 100
        firing: []

  - name: an Elasticsearch node is a failed poll
    polls:
      - {document: {cluster_name: shop, nodes: {}}, samples: [sidecar_target_up 0], problems: [require]}

  - name: an output stalls
    polls:
      - {file: *stats, set: *holding, repeat: 55, firing: []}
      - {file: *stats, set: *holding, repeat: 10, firing: ['output_stalled{pipeline="main",plugin_id="store"}']}
      - {file: *stats, set: {pipelines.main.plugins.outputs.0.events.*: 825}, firing: []}

  - name: the queue fills, and is read out before its page is freed
    polls:
      - file: *stats
        set: {pipelines.main.queue.events_count: 4000, pipelines.main.queue.queue_size_in_bytes: 990000}
        firing: ['queue_full{severity="warning"}', 'queue_full{severity="critical"}']
      - {file: *stats, set: {pipelines.main.queue.queue_size_in_bytes: 990000}, firing: []}

  - name: the queue of version 6
    polls:
      - file: *stats
        set: {pipelines.main.queue: {type: persisted, events: 4000, capacity: {queue_size_in_bytes: 850, max_queue_size_in_bytes: 1000}}}
        firing: ['queue_full{severity="warning"}']

  - name: a failed reload fires until one works
    polls:
      - {file: *stats, set: {pipelines.main.reloads.last_failure_timestamp: "2026-01-01T08:00:00.000Z"}, firing: [reload_failed]}
      - file: *stats
        set: {pipelines.main.reloads.last_failure_timestamp: "2026-01-01T08:00:00.000Z", pipelines.main.reloads.last_success_timestamp: "2026-01-01T08:05:00.000Z"}
        firing: []

  - name: dead letters are dropped
    polls:
      - {file: *stats}
      - &dropped {file: *stats, set: {pipelines.main.dead_letter_queue.dropped_events: 3}, repeat: 100, firing: [dead_letters_dropped]}
      - {<<: *dropped, firing: []}

  - name: the old generation stays full
    polls:
      - &full {file: *stats, set: {jvm.mem.pools.old.used_in_bytes: 950000000}, repeat: 40, firing: []}
      - {<<: *full, firing: [heap]}
      - {file: *stats, firing: []}
