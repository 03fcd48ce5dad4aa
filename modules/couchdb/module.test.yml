module: builtin/couchdb
tests:
  - name: an idle node
    polls:
      - file: &stats testdata/stats.json
        repeat: 100
        firing: []
        samples: ['couchdb_httpd_status_codes{code="404"} 38', 'couchdb_httpd_request_time_seconds{metric="99"} 0.025']

  - name: missing documents are no errors
    polls:
      - {file: *stats, add: {couchdb.httpd.requests.value: 100, couchdb.httpd_status_codes.404.value: 60, couchdb.httpd_status_codes.500.value: 1}, repeat: 100, firing: []}

  - name: the welcome page is a failed poll
    polls:
      - {document: {couchdb: Welcome, version: 3.3.3}, samples: [sidecar_target_up 0], problems: [require]}

  - name: a third of the requests fail, until a restart
    polls:
      - {file: *stats, add: {couchdb.httpd.requests.value: 90, couchdb.httpd_status_codes.503.value: 30}, repeat: 30, firing: ['server_errors{severity="warning"}', 'server_errors{severity="critical"}']}
      - {file: *stats, repeat: 20, firing: []}

  - name: a write misses its quorum
    polls:
      - {file: *stats}
      - &missed {file: *stats, set: {fabric.doc_update.write_quorum_errors.value: 1}, repeat: 40, firing: [write_quorum]}
      - {<<: *missed, firing: []}

  - name: shards time out
    polls:
      - {file: *stats}
      - {file: *stats, set: {fabric.worker.timeouts.value: 2}, firing: []}
      - &late {file: *stats, set: {fabric.worker.timeouts.value: 6}, repeat: 50, firing: [shard_timeouts]}
      - {<<: *late, firing: []}

  - name: a replication does not recover
    polls:
      - &crashed {file: *stats, set: {couch_replicator.jobs.crashed.value: 1}, repeat: 100, firing: []}
      - {<<: *crashed, firing: [replication_crashed]}
      - {file: *stats, firing: []}
