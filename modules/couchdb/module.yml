# A CouchDB node's requests, quorums and replications.
# URL: http://127.0.0.1:5984/_node/_local/_stats
# Enable: nothing. Early 2.x releases need the node's name in place of `_local`.
# Rights: a server admin, or a user with the `_metrics` role, as `basic_auth`.
# Tried: recorded replies of 2.0, 2.2 and 3.1. It has not been run live.
# Differs: the names are those of gesellix/couchdb-prometheus-exporter, without `node_name`, which the reply lacks.
#   Counts that only grow are counters here. Request times are in seconds, under a name that says so. Its series
#   for each database, task and view are left out.
require: couchdb.httpd.requests.value != null && fabric != null

metrics:
  - {name: couchdb_httpd_requests, path: couchdb.httpd.requests.value, type: counter, help: Requests.}
  - {name: couchdb_httpd_request_methods, path: 'couchdb.httpd_request_methods.{method}.value', type: counter, help: "Requests, by method."}
  - {name: couchdb_httpd_status_codes, path: 'couchdb.httpd_status_codes.{code}.value', type: counter, help: "Answers, by status."}
  - {name: couchdb_httpd_bulk_requests, path: couchdb.httpd.bulk_requests.value, type: counter, help: Bulk requests.}
  - {name: couchdb_httpd_view_reads, path: couchdb.httpd.view_reads.value, type: counter, help: Reads of views.}
  - {name: couchdb_httpd_database_reads, path: couchdb.database_reads.value, type: counter, help: Documents read.}
  - {name: couchdb_httpd_database_writes, path: couchdb.database_writes.value, type: counter, help: Changes to databases.}
  - {name: couchdb_httpd_clients_requesting_changes, path: couchdb.httpd.clients_requesting_changes.value, help: Clients that follow a changes feed.}
  - {name: couchdb_httpd_open_databases, path: couchdb.open_databases.value, help: Open shards of databases.}
  - {name: couchdb_httpd_open_os_files, path: couchdb.open_os_files.value, help: Open database and index files.}
  - {name: couchdb_httpd_auth_cache_hits, path: couchdb.auth_cache_hits.value, type: counter, help: Logins found in the cache.}
  - {name: couchdb_httpd_auth_cache_misses, path: couchdb.auth_cache_misses.value, type: counter, help: Logins not found in the cache.}
  - {name: couchdb_server_couch_log, path: 'couch_log.level.{level}.value', type: counter, help: "Lines logged, by level."}
  - {name: couchdb_fabric_worker, path: 'fabric.worker.{metric}.value', type: counter, help: Requests to shards that timed out.}
  - {name: couchdb_fabric_doc_update, path: 'fabric.doc_update.{metric}.value', type: counter, help: "Writes that went wrong, by cause."}
  - {name: couchdb_fabric_read_repairs, path: 'fabric.read_repairs.{metric}.value', type: counter, help: "Repairs of copies that differed, by result."}
  - {name: couchdb_replicator_checkpoints, path: 'couch_replicator.checkpoints.{metric}.value', type: counter, help: "Checkpoints of replications, by result."}
  - {name: couchdb_replicator_jobs, path: 'couch_replicator.jobs.{metric}[type == "gauge"].value', optional: true, help: "Replications, by state."}
  - name: couchdb_httpd_request_time_seconds
    path: couchdb.request_time.value.percentile.*.1
    scale: 0.001
    labels_from: {metric: "0"}
    help: Percentiles of the time that a request took in the last few seconds; 999 is 99.9.

monitors:
  # A trickle counts as one request a second.
  - name: server_errors
    expr: >-
      rate(sum(couchdb.httpd_status_codes.{code}[{code} >= 500].value), "1m")
      / max(rate(couchdb.httpd.requests.value, "1m"), 1)
    gauge: {high: 0.05, low: 0.02}
    for: 2m
    critical: {high: 0.25, low: 0.1, for: 2m}
    annotations:
      summary: A share of the requests gets a status of 500 or more.
      action: Read CouchDB's log. For all_dbs_active raise max_dbs_open; for timeouts check the other nodes.
  - name: write_quorum
    path: fabric.doc_update.write_quorum_errors.value
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A write reached fewer copies than its quorum, so one more failure could lose it.
      action: Compare all_nodes with cluster_nodes in /_membership, and bring back the node that is missing.
  - name: shard_timeouts
    expr: increase(fabric.worker.timeouts.value, "5m")
    gauge: {high: 5, low: 0}
    annotations:
      summary: Shards keep failing to answer in time.
      action: Look for an overloaded node or disk, and in /_active_tasks for a large index being built.
  - name: replication_crashed
    path: couch_replicator.jobs.crashed.value
    optional: true # before 2.1
    gauge: {high: 1}
    for: 10m # the scheduler retries
    annotations:
      summary: A replication keeps crashing, so its target falls behind.
      action: /_scheduler/docs gives its error. It is often a changed password, or a database that is gone.
