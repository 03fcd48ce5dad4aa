config: etcd.yml
tests:
  - name: status
    target: etcd
    polls:
      - {file: testdata/etcd.json, firing: [], problems: [], samples: [etcd_raft_unapplied_entries 3, etcd_database_bytes 24576]}
      - {file: testdata/etcd.json, set: {dbSize: "2000000000"}, firing: [database]}

  - name: an election is no alarm, but staying without a leader is
    target: etcd
    polls:
      - &leaderless
        document: {dbSize: "1", dbSizeInUse: "1", raftIndex: "1", raftAppliedIndex: "1", raftTerm: "3", errors: ["etcdserver: no leader"]}
        firing: []
      - {<<: *leaderless, repeat: 3, firing: [no_leader, errors]}
      - {file: testdata/etcd.json, firing: [], problems: []}

  - name: keys
    target: etcd-keys
    polls:
      - {document: {header: {}, count: "7"}, samples: [etcd_keys 7]}
      - {document: {header: {}}, samples: [etcd_keys 0], problems: []}
