# An etcd member's leader, health, database size and disk latency.
# URL: http://127.0.0.1:2379
# Enable: nothing. The address of `--listen-metrics-urls` serves too.
# Rights: none, even with authentication on. With `--client-cert-auth`, the client port needs a certificate in `tls_config`.
# Tried: 3.4.23, live.
# Differs: the metrics are a few of etcd's own, under their own names. If Prometheus also scrapes etcd, add
#   `without: ['etcd_*']`, which keeps the alarms.
requests:
  metrics:
    url: metrics
    format: prometheus
    require: etcd_server_has_leader != null
  health:
    url: health
    valid_status_codes: [200, 503]
    optional: true # it waits for a quorum, and the other alarms must work without one

metrics:
  - {name: etcd_server_version, path: metrics.etcd_server_version.*.value, labels_from: {server_version: server_version}, help: Always 1; the label is the version.}
  - {name: etcd_server_has_leader, path: metrics.etcd_server_has_leader.0.value, help: Whether the member knows a leader.}
  - {name: etcd_server_is_leader, path: metrics.etcd_server_is_leader.0.value, help: Whether the member is the leader.}
  - {name: etcd_server_leader_changes_seen_total, path: metrics.etcd_server_leader_changes_seen_total.0.value, type: counter, help: Changes of leader.}
  - {name: etcd_server_proposals_committed_total, path: metrics.etcd_server_proposals_committed_total.0.value, type: counter, help: Proposals committed.}
  - {name: etcd_server_proposals_applied_total, path: metrics.etcd_server_proposals_applied_total.0.value, type: counter, help: Proposals applied.}
  - {name: etcd_server_proposals_failed_total, path: metrics.etcd_server_proposals_failed_total.0.value, type: counter, help: Proposals that failed.}
  - {name: etcd_server_proposals_pending, path: metrics.etcd_server_proposals_pending.0.value, help: Proposals that wait to be committed.}
  - {name: etcd_server_quota_backend_bytes, path: metrics.etcd_server_quota_backend_bytes.0.value, help: Size of the database at which writes are refused.}
  - {name: etcd_mvcc_db_total_size_in_bytes, path: metrics.etcd_mvcc_db_total_size_in_bytes.0.value, help: Size of the database file.}
  - {name: etcd_mvcc_db_total_size_in_use_in_bytes, path: metrics.etcd_mvcc_db_total_size_in_use_in_bytes.0.value, help: What would be left after defragmenting.}
  - {name: etcd_mvcc_put_total, path: metrics.etcd_mvcc_put_total.0.value, type: counter, help: Keys written.}
  - {name: etcd_mvcc_delete_total, path: metrics.etcd_mvcc_delete_total.0.value, type: counter, help: Deletions.}
  - {name: etcd_network_client_grpc_received_bytes_total, path: metrics.etcd_network_client_grpc_received_bytes_total.0.value, type: counter, help: Bytes from clients.}
  - {name: etcd_network_client_grpc_sent_bytes_total, path: metrics.etcd_network_client_grpc_sent_bytes_total.0.value, type: counter, help: Bytes to clients.}
  - name: etcd_disk_wal_fsync_duration_seconds
    type: histogram
    path: metrics.etcd_disk_wal_fsync_duration_seconds_bucket.*.value
    buckets: {le: le, sum: $.metrics.etcd_disk_wal_fsync_duration_seconds_sum.0.value}
    help: Time to flush the write-ahead log.
  - name: etcd_disk_backend_commit_duration_seconds
    type: histogram
    path: metrics.etcd_disk_backend_commit_duration_seconds_bucket.*.value
    buckets: {le: le, sum: $.metrics.etcd_disk_backend_commit_duration_seconds_sum.0.value}
    help: Time to commit to the database.

monitors:
  - name: no_leader
    condition: {when: metrics.etcd_server_has_leader.0.value == 0}
    for: 15s # an election is quicker
    severity: critical
    annotations:
      summary: The member has no leader, so it serves no writes and no consistent reads.
      action: More than half of the members must run and reach each other. Check them with etcdctl endpoint status --cluster.
  - name: unhealthy
    condition: {when: metrics.etcd_server_has_leader.0.value == 1 && health.health != "true"}
    for: 15s
    severity: critical
    annotations:
      summary: The member has a leader but fails its health check, as it does under a NOSPACE or CORRUPT alarm.
      action: Run etcdctl alarm list. For NOSPACE, compact, defragment, and then run etcdctl alarm disarm.
  - name: database
    expr: metrics.etcd_mvcc_db_total_size_in_bytes.0.value / metrics.etcd_server_quota_backend_bytes.0.value
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The database is near its quota, at which the whole cluster refuses writes.
      action: Compact and defragment each member in turn, or raise --quota-backend-bytes.
  - name: elections
    expr: increase(metrics.etcd_server_leader_changes_seen_total.0.value, "15m")
    gauge: {high: 5, low: 2} # a rolling restart causes up to three
    annotations:
      summary: The leader keeps changing, and each election holds up writes.
      action: Look for a slow disk, a starved CPU or a lossy network between the members.
  # The mean time of a flush, which should stay below 10 ms. With few flushes it counts as if there had been ten.
  - name: slow_disk
    expr: >-
      increase(metrics.etcd_disk_wal_fsync_duration_seconds_sum.0.value, "1m")
      / max(increase(metrics.etcd_disk_wal_fsync_duration_seconds_count.0.value, "1m"), 10)
    gauge: {high: 0.1, low: 0.05}
    for: 2m
    annotations:
      summary: Flushing the log takes as long as a heartbeat, which slows every write and can cost the leader its place.
      action: Give etcd a faster disk, or move other writers off it.
