# A NATS server's connections, traffic, slow consumers and JetStream.
# URL: http://127.0.0.1:8222/varz
# Enable: the monitoring port, with `http: 127.0.0.1:8222` in the server's file or `-m 8222`.
# Rights: none. The port has no login, so keep it private.
# Tried: 2.9.10, live.
# Differs: the names are those of `prometheus-nats-exporter -varz -use_internal_server_name`. Counts that only grow
#   are counters here and gauges there. Its copies of the server's settings are left out.
require: server_id != null && max_payload != null && slow_consumers != null

metrics:
  - {name: gnatsd_varz_version, path: version, type: info, labels_from: &server {server_id: server_name}, help: The server's version.}
  - {name: gnatsd_varz_mem, path: mem, labels_from: *server, help: Resident memory in bytes.}
  - {name: gnatsd_varz_cpu, path: cpu, labels_from: *server, help: "CPU in use, in percent of one core."}
  - {name: gnatsd_varz_connections, path: connections, labels_from: *server, help: Open client connections.}
  - {name: gnatsd_varz_max_connections, path: max_connections, labels_from: *server, help: Limit on client connections.}
  - {name: gnatsd_varz_total_connections, path: total_connections, type: counter, labels_from: *server, help: Client connections accepted.}
  - {name: gnatsd_varz_subscriptions, path: subscriptions, labels_from: *server, help: Active subscriptions.}
  - {name: gnatsd_varz_routes, path: routes, labels_from: *server, help: Connections to the cluster's other servers.}
  - {name: gnatsd_varz_remotes, path: remotes, labels_from: *server, help: Other servers of the cluster that are connected.}
  - {name: gnatsd_varz_leafnodes, path: leafnodes, labels_from: *server, help: Leaf node connections.}
  - {name: gnatsd_varz_in_msgs, path: in_msgs, type: counter, labels_from: *server, help: Messages received.}
  - {name: gnatsd_varz_out_msgs, path: out_msgs, type: counter, labels_from: *server, help: Messages sent.}
  - {name: gnatsd_varz_in_bytes, path: in_bytes, type: counter, labels_from: *server, help: Payload received.}
  - {name: gnatsd_varz_out_bytes, path: out_bytes, type: counter, labels_from: *server, help: Payload sent.}
  - {name: gnatsd_varz_slow_consumers, path: slow_consumers, type: counter, labels_from: *server, help: Times that a reader fell too far behind.}

  # These are absent while JetStream is off.
  - {name: gnatsd_varz_jetstream_stats_memory, path: jetstream.stats.memory, optional: true, labels_from: *server, help: Bytes that streams hold in memory.}
  - {name: gnatsd_varz_jetstream_stats_storage, path: jetstream.stats.storage, optional: true, labels_from: *server, help: Bytes that streams hold on disk.}
  - {name: gnatsd_varz_jetstream_config_max_memory, path: jetstream.config.max_memory, optional: true, labels_from: *server, help: Bytes that streams may hold in memory.}
  - {name: gnatsd_varz_jetstream_config_max_storage, path: jetstream.config.max_storage, optional: true, labels_from: *server, help: Bytes that streams may hold on disk.}
  - {name: gnatsd_varz_jetstream_stats_api_total, path: jetstream.stats.api.total, type: counter, optional: true, labels_from: *server, help: JetStream API requests.}
  - {name: gnatsd_varz_jetstream_stats_api_errors, path: jetstream.stats.api.errors, type: counter, optional: true, labels_from: *server, help: JetStream API requests that failed.}

monitors:
  - name: connections
    expr: connections / max_connections
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Client connections are near max_connections, at which new clients are refused.
      action: Look in /connz for a client that leaks connections, or raise max_connections.
  - name: slow_consumers
    path: slow_consumers
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A subscriber or another server read too slowly, and has probably lost messages.
      action: The server's log names it after "Slow Consumer". Speed it up, or share its work in a queue group.
  - name: jetstream_storage
    expr: jetstream.stats.storage / max(jetstream.config.max_storage, 1)
    optional: true
    gauge: {high: 0.8, low: 0.75}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Streams on disk are near max_file_store, at which publishing to them fails.
      action: Find the large streams in /jsz?streams=true and limit or purge them, or raise max_file_store.
  - name: jetstream_memory
    expr: jetstream.stats.memory / max(jetstream.config.max_memory, 1)
    optional: true
    gauge: {high: 0.8, low: 0.75}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Streams in memory are near max_memory_store, at which publishing to them fails.
      action: Find the large streams in /jsz?streams=true and limit or purge them, or raise max_memory_store.
  - name: jetstream_no_leader
    condition: {when: 'jetstream.meta != null && (jetstream.meta.leader ?? "") == ""'}
    for: 1m # an election takes seconds
    severity: critical
    annotations:
      summary: The JetStream cluster has no leader, so no stream or consumer can be created or changed.
      action: More than half of the JetStream servers must run and reach each other. Check /routez on each.
