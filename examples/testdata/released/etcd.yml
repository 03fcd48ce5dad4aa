# etcd with authentication on, through its JSON gateway. The user needs to read
# the keys that are counted. etcd leaves out a member that is zero or empty.
defaults:
  login:
    url: /v3/auth/authenticate
    body: {name: monitoring, password: "${file:/etc/sidecar/etcd-password}"}
    # A token that has expired mostly gets a 401, and is replaced at once. Some calls answer 500 instead.
    renew_after: 1m
  headers: {Authorization: "${login.body.token}"} # bare, with no Bearer

targets:
  - name: etcd
    url: http://127.0.0.1:2379/v3/maintenance/status
    body: {}
    metrics:
      - {name: etcd_database_bytes, path: dbSize, help: Size of the database file.}
      - {name: etcd_database_used_bytes, path: dbSizeInUse, help: What would be left after defragmenting.}
      - {name: etcd_raft_unapplied_entries, expr: raftIndex - raftAppliedIndex, help: Entries committed but not yet applied.}
      - {name: etcd_raft_terms_total, path: raftTerm, type: counter, help: Rises with each election.}
    monitors:
      - name: no_leader
        condition: {when: '(leader ?? 0) == 0'}
        for: 10s # an election is quicker
        severity: critical
      - name: errors # such as the NOSPACE and CORRUPT alarms
        condition: {when: '(errors.length ?? 0) > 0'}
        for: 10s
        severity: critical
      - name: database
        expr: dbSize / 2147483648 # --quota-backend-bytes; at 1, etcd refuses writes
        gauge: {high: 0.8, low: 0.7}

  - name: etcd-keys
    url: http://127.0.0.1:2379/v3/kv/range
    interval: 1m
    body: {key: Lw==, range_end: MA==, count_only: true} # from / up to 0 in base64: the keys that begin with /
    metrics:
      - {name: etcd_keys, path: count, default: 0, help: Keys that begin with a slash.}
