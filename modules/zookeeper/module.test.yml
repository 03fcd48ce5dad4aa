module: builtin/zookeeper
tests:
  - name: the leader of a fresh ensemble
    polls:
      - &calm {file: &leader testdata/leader.json, repeat: 100, firing: []}
      - {<<: *calm, samples: [zk_server_leader 1, zk_synced_followers 2]}

  - name: an election is no alarm, but staying out of a quorum is
    polls:
      - &out {document: {command: monitor, error: This ZooKeeper instance is not currently serving requests}, repeat: 5, firing: [], samples: [zk_serving 0]}
      - {<<: *out, firing: [not_serving]}
      - *calm

  - name: a follower may restart, but not stay away
    polls:
      - &fewer {file: *leader, set: {synced_followers: 1}, repeat: 40, firing: []}
      - {<<: *fewer, firing: [followers_missing]}
      - *calm

  - name: a slow disk holds requests up
    polls:
      - {file: *leader, set: {outstanding_requests: 900}, add: {sum_fsynctime: 2000, cnt_fsynctime: 10}, repeat: 30, firing: [outstanding_requests, slow_disk]}
      - *calm

  - name: descriptors run out, and data differs
    polls:
      - {file: *leader, set: {open_file_descriptor_count: 19500, digest_mismatches_count: 1}, firing: ['descriptors{severity="warning"}', 'descriptors{severity="critical"}', digest_mismatch]}
      - *calm

  - name: another command is a failed poll
    polls:
      - {document: {command: ruok, error: null}, samples: [sidecar_target_up 0], problems: [require]}
