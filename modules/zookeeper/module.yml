# A ZooKeeper server's quorum, requests and data, from its AdminServer.
# URL: http://127.0.0.1:8080/commands/monitor
# Enable: the AdminServer, which is on by default. Keep it private with `admin.serverAddress=127.0.0.1` in zoo.cfg.
#   In Debian it starts only once `/usr/share/java/servlet-api.jar` is on the CLASSPATH.
# Rights: none.
# Tried: 3.8.0, live, alone and in an ensemble.
#   That version answers 500 while it is in no quorum, which shows as a failed poll and not as `not_serving`.
# Differs: the names are those of the `mntr` command, which the ZooKeeper exporters pass on. Times are in seconds
#   here, under names that say so.
require: command == "monitor" && (znode_count != null || (error ?? "") =~ "ZooKeeper")

# A server that is not serving gives no numbers, and only a leader gives those of followers.
metrics:
  - {name: zk_serving, expr: server_state != null, help: Whether the server takes requests.}
  - {name: zk_server_leader, expr: '(server_state ?? "") == "leader"', help: Whether the server is the leader.}
  - {name: zk_uptime_seconds, path: uptime, scale: 0.001, optional: true, help: Time since the server began to serve.}
  - {name: zk_num_alive_connections, path: num_alive_connections, optional: true, help: Open client connections.}
  - {name: zk_global_sessions, path: global_sessions, optional: true, help: Sessions in the whole ensemble.}
  - {name: zk_outstanding_requests, path: outstanding_requests, optional: true, help: Requests that wait to be processed.}
  - {name: zk_packets_received, path: packets_received, type: counter, optional: true, help: Packets from clients.}
  - {name: zk_packets_sent, path: packets_sent, type: counter, optional: true, help: Packets to clients.}
  - {name: zk_connection_rejected, path: connection_rejected, type: counter, optional: true, help: Connections refused by the throttle.}
  - {name: zk_znode_count, path: znode_count, optional: true, help: Nodes in the tree.}
  - {name: zk_ephemerals_count, path: ephemerals_count, optional: true, help: Ephemeral nodes.}
  - {name: zk_watch_count, path: watch_count, optional: true, help: Watches.}
  - {name: zk_approximate_data_size, path: approximate_data_size, optional: true, help: Bytes of paths and data in the tree.}
  - {name: zk_open_file_descriptor_count, path: open_file_descriptor_count, optional: true, help: Open file descriptors.}
  - {name: zk_max_file_descriptor_count, path: max_file_descriptor_count, optional: true, help: Limit on open file descriptors.}
  - {name: zk_quorum_size, path: quorum_size, optional: true, help: Voting members of the ensemble.}
  - {name: zk_synced_followers, path: synced_followers, optional: true, help: Followers that keep up with this leader.}
  - {name: zk_looking_count, path: looking_count, type: counter, optional: true, help: Elections that the server entered.}
  - {name: zk_read_latency_seconds, type: summary, path: cnt_readlatency, sum: sum_readlatency / 1000, optional: true, help: "Reads, and the time spent on them."}
  - {name: zk_update_latency_seconds, type: summary, path: cnt_updatelatency, sum: sum_updatelatency / 1000, optional: true, help: "Writes, and the time spent on them."}
  - {name: zk_fsync_seconds, type: summary, path: cnt_fsynctime, sum: sum_fsynctime / 1000, optional: true, help: "Flushes of the log, and the time spent on them."}

monitors:
  - name: not_serving
    condition: {when: not(server_state != null) || server_state == "read-only"}
    for: 30s # an election is quicker
    severity: critical
    annotations:
      summary: The server is in no quorum, and takes no writes.
      action: More than half of the ensemble must run and reach each other on the quorum and election ports.
  - name: followers_missing
    expr: quorum_size - 1 - synced_followers
    optional: true
    gauge: {high: 1}
    for: 5m # which lets a server restart
    annotations:
      summary: A voting member does not follow the leader, so the ensemble can bear fewer failures.
      action: See who is there in the leader's /commands/voting_view, and read the log of the one that is not.
  - name: outstanding_requests
    path: outstanding_requests
    optional: true
    gauge: {high: 500, low: 100} # at globalOutstandingLimit, 1000, clients are held back
    for: 1m
    annotations:
      summary: Requests come in faster than the server handles them.
      action: Find the busy client in /commands/connections, and check the disk and the JVM's pauses.
  # The mean time of a flush. With few flushes it counts as if there had been ten.
  - name: slow_disk
    expr: increase(sum_fsynctime, "1m") / 1000 / max(increase(cnt_fsynctime, "1m"), 10)
    optional: true
    gauge: {high: 0.1, low: 0.05}
    for: 2m
    annotations:
      summary: Flushing the transaction log is slow, and every write waits for it.
      action: Put dataLogDir on a disk of its own.
  - name: descriptors
    expr: open_file_descriptor_count / max_file_descriptor_count
    optional: true
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The server is running out of file descriptors, after which it accepts no connection.
      action: Look in /commands/connections for a client that leaks them, or raise the limit.
  - name: digest_mismatch
    path: digest_mismatches_count
    optional: true
    gauge: {high: 1}
    severity: critical
    annotations:
      summary: The server's data differs from the leader's.
      action: Stop it, move its snapshots and logs aside, and let it fetch the tree from the leader.
