module: builtin/etcd
tests:
  - name: a fresh member
    polls:
      - &calm {file: &member testdata/member.json, repeat: 240, firing: []}
      - {<<: *calm, samples: [etcd_server_is_leader 1, etcd_server_quota_backend_bytes 1048576]}

  - name: an election is no alarm, but staying without a leader is, and only that
    polls:
      - &leaderless {file: *member, set: {metrics.etcd_server_has_leader.0.value: 0, health.health: "false"}, repeat: 3, firing: []}
      - {<<: *leaderless, firing: [no_leader]}
      - *calm

  - name: a full database
    polls:
      - {file: *member, set: {metrics.etcd_mvcc_db_total_size_in_bytes.0.value: 900000}, firing: ['database{severity="warning"}']}
      - {file: *member, set: {metrics.etcd_mvcc_db_total_size_in_bytes.0.value: 1048576, health.health: "false"}, repeat: 4, firing: ['database{severity="warning"}', 'database{severity="critical"}', unhealthy]}
      - *calm

  - name: the leader keeps changing
    polls:
      - {file: *member, add: {metrics.etcd_server_leader_changes_seen_total.0.value: 1}, repeat: 6, firing: [elections]}
      - *calm

  - name: each flush takes a fifth of a second
    polls:
      - file: *member
        add: {metrics.etcd_disk_wal_fsync_duration_seconds_sum.0.value: 2, metrics.etcd_disk_wal_fsync_duration_seconds_count.0.value: 10}
        repeat: 30
        firing: [slow_disk]
      - *calm

  - name: another exporter is a failed poll
    polls:
      - {document: {metrics: "node_load1 0.5\n", health: {}}, samples: [sidecar_target_up 0], problems: [require]}
