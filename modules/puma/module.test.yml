module: builtin/puma
tests:
  - name: a quiet server
    polls:
      - {file: &single testdata/single.json, repeat: 20, firing: [], problems: [], samples: ['puma_requests_count{index="0"} 3']}

  - name: a quiet cluster
    polls:
      - {file: &cluster testdata/cluster.json, repeat: 20, firing: [], problems: [], samples: [puma_workers 2, 'puma_requests_count{index="1"} 2']}

  - name: another document is a failed poll
    polls:
      - {document: {workers: [], listen_queue: 0}, problems: [require], samples: [sidecar_target_up 0]}

  - name: a server's threads fill up
    polls:
      - {file: *single, set: {pool_capacity: 0, backlog: 12}, repeat: 13, firing: [threads, backlog]}
      - {file: *single, firing: []}

  - name: one full worker is no alarm, but all of them are
    polls:
      - {file: *cluster, set: {worker_status.0.last_status.pool_capacity: 0}, repeat: 20, firing: []}
      - {file: *cluster, set: {worker_status.*.last_status.pool_capacity: 0}, repeat: 13, firing: [threads]}
      - {file: *cluster, firing: []}

  - name: workers that boot have no figures, and are an alarm only if they never finish
    polls:
      - &booting {file: *cluster, set: {booted_workers: 0, worker_status.*.booted: false, worker_status.*.last_status: {}}, repeat: 30, firing: [], problems: []}
      - {<<: *booting, repeat: 31, firing: [workers_not_booted]}
      - {file: *cluster, firing: []}

  - name: a worker stops reporting
    polls:
      - {file: *cluster, set: {worker_status.0.last_checkin: '2026-01-01T00:00:00Z'}, repeat: 8, firing: [workers_silent]}
      - {file: *cluster, firing: []}
