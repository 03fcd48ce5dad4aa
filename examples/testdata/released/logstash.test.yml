config: logstash.yml
tests:
  - name: calm, with a pipeline that has not started
    polls:
      - file: testdata/logstash.json
        repeat: 5
        firing: []
        problems: []
        samples: ['logstash_events_duration_seconds_total{pipeline="main"} 4.5', 'logstash_events_in_total{pipeline="audit"} 5']

  - name: the heap must stay high for three polls
    polls:
      - {file: testdata/logstash.json, set: {jvm.mem.heap_used_in_bytes: 950}, repeat: 2, firing: []}
      - {file: testdata/logstash.json, set: {jvm.mem.heap_used_in_bytes: 950}, firing: [heap]}

  - name: the persistent queue fills
    polls:
      - {file: testdata/logstash.json, set: {pipelines.main.queue.queue_size_in_bytes: 1700}, firing: ['queue_full{pipeline="main"}']}
      - {file: testdata/logstash.json, firing: []}

  - name: a reload fails
    polls:
      - {file: testdata/logstash.json, firing: []}
      - {file: testdata/logstash.json, set: {pipelines.main.reloads.failures: 3}, firing: ['reload_failures{pipeline="main"}']}
