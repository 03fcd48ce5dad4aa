config: nats.yml
tests:
  - name: a calm server
    polls:
      - file: testdata/nats.json
        repeat: 5
        firing: []
        problems: []
        samples: ['nats_version_info{value="2.10.4"} 1', nats_start_time_seconds 86400, nats_sent_messages_total 700]

  - name: connections that hover at the limit are one alarm
    polls:
      - {file: testdata/nats.json, set: {connections: 95}, firing: [connections]}
      - {file: testdata/nats.json, set: {connections: 85}, firing: [connections]}
      - {fail: true, firing: [connections]}
      - {file: testdata/nats.json, set: {connections: 80}, firing: [], samples: ['sidecar_monitor_value_max{monitor="connections"} 0.95']}

  - name: a new slow consumer fires for five minutes
    polls:
      - {file: testdata/nats.json, firing: []}
      - {file: testdata/nats.json, set: {slow_consumers: 4}, repeat: 299, firing: [slow_consumers]}
      - {file: testdata/nats.json, set: {slow_consumers: 4}, repeat: 3, firing: []}
