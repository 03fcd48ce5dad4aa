module: builtin/nats
tests:
  - name: a fresh server
    polls:
      - file: &varz testdata/varz.json
        repeat: 20
        firing: []
        problems: []
        samples: ['gnatsd_varz_subscriptions{server_id="one"} 47', 'gnatsd_varz_version{value="2.9.10"} 1']

  - name: JetStream is off
    polls:
      - {file: *varz, set: {jetstream: {}}, repeat: 20, firing: [], problems: []}

  - name: another endpoint is a failed poll
    polls:
      - {document: {server_id: NDQK, num_connections: 0, connections: []}, samples: [sidecar_target_up 0], problems: [require]}

  - name: connections that hover near the limit are one alarm
    polls:
      - {file: *varz, set: {connections: 55000}, firing: ['connections{severity="warning"}']}
      - {file: *varz, set: {connections: 65000}, firing: ['connections{severity="warning"}', 'connections{severity="critical"}']}
      - {file: *varz, set: {connections: 50000}, firing: ['connections{severity="warning"}']}
      - {file: *varz, firing: []}

  - name: a new slow consumer fires for five minutes
    polls:
      - {file: *varz, set: {slow_consumers: 3}, firing: []}
      - {file: *varz, set: {slow_consumers: 4}, repeat: 59, firing: [slow_consumers]}
      - {file: *varz, set: {slow_consumers: 4}, repeat: 3, firing: []}

  - name: streams fill their stores
    polls:
      - {file: *varz, set: {jetstream.stats.storage: 960000}, firing: [jetstream_storage]}
      - {file: *varz, set: {jetstream.stats.memory: 960000}, firing: [jetstream_memory]}
      - {file: *varz, firing: []}

  - name: an election is no alarm, but staying without a leader is
    polls:
      - &leaderless {file: *varz, set: {jetstream: {meta: {name: east, cluster_size: 3}}}, repeat: 7, firing: []}
      - {<<: *leaderless, firing: [jetstream_no_leader]}
      - {file: *varz, set: {jetstream: {meta: {name: east, leader: two, cluster_size: 3}}}, firing: []}
