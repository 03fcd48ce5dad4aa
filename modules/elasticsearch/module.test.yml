module: builtin/elasticsearch
tests:
  - name: rejections and trips of the past are no alarm
    polls:
      - file: &node testdata/node.json
        repeat: 100
        firing: []
        samples:
          - 'elasticsearch_cluster_health_status{cluster="shop",color="green"} 1'
          - 'elasticsearch_indices_search_query_time_seconds{name="one",es_master_node="true",es_ingest_node="false"} 4.5'
          - 'elasticsearch_thread_pool_rejected_count{type="write",host="192.0.2.1"} 7'

  - name: another service is a failed poll
    polls:
      - {document: {health: {status: green}, node: {}}, samples: [sidecar_target_up 0], problems: [require]}

  - name: a node that was always alone may be yellow
    polls:
      - {file: *node, set: {health.status: yellow, health.number_of_data_nodes: 1}, repeat: 100, firing: []}

  - name: one that is left alone may not, beyond the time of a restart
    polls:
      - {file: *node}
      - &yellow {file: *node, set: {health.status: yellow, health.number_of_data_nodes: 1}, repeat: 40, firing: []}
      - {<<: *yellow, firing: [replicas_missing]}
      - {file: *node, firing: []}

  - name: a new index is red for a moment, and a lost one for longer
    polls:
      - &red {file: *node, set: {health.status: red}, repeat: 3, firing: []}
      - {<<: *red, firing: [primaries_missing]}
      - {file: *node, firing: []}

  - name: the disk fills
    polls:
      - {file: *node, set: {node.nodes.n1.fs.total.available_in_bytes: 14000000000}, firing: ['disk{severity="warning"}']}
      - {file: *node, set: {node.nodes.n1.fs.total.available_in_bytes: 6000000000}, firing: ['disk{severity="warning"}', 'disk{severity="critical"}']}
      - {file: *node, firing: []}

  - name: a frozen node's cache fills it on purpose
    polls:
      - {file: *node, set: {node.nodes.n1.fs.total.available_in_bytes: 6000000000, node.nodes.n1.roles: [data_frozen]}, firing: []}

  - name: the old generation stays full
    polls:
      - &full {file: *node, set: {node.nodes.n1.jvm.mem.pools.old.used_in_bytes: 960000000}, repeat: 15, firing: []}
      - {<<: *full, firing: ['heap{severity="warning"}', 'heap{severity="critical"}']}
      - {file: *node, firing: []}

  - name: requests are refused
    polls:
      - {file: *node}
      - &refused
        file: *node
        set: {node.nodes.n1.thread_pool.write.rejected: 8, node.nodes.n1.breakers.parent.tripped: 3}
        repeat: 15
        firing: ['rejections{pool="write"}', 'breaker_tripped{breaker="parent"}']
      - {<<: *refused, firing: []}
