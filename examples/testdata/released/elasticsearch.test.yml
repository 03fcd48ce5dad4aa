config: elasticsearch.yml
tests:
  - name: a green cluster
    target: elasticsearch-cluster
    polls:
      - file: testdata/elasticsearch-cluster.json
        firing: []
        problems: []
        samples: ['elasticsearch_cluster_status{value="green"} 1', elasticsearch_cluster_nodes 3]

  - name: red for a moment is a new index
    target: elasticsearch-cluster
    polls:
      - {file: testdata/elasticsearch-cluster.json, set: {status: red}, firing: []}
      - {file: testdata/elasticsearch-cluster.json, set: {status: red}, firing: [primaries_missing]}

  - name: yellow may last while a node restarts
    target: elasticsearch-cluster
    polls:
      - {file: testdata/elasticsearch-cluster.json, set: {status: yellow}, repeat: 30, firing: []}
      - {file: testdata/elasticsearch-cluster.json, set: {status: yellow}, firing: [replicas_missing]}

  - name: a calm node
    target: elasticsearch-node
    polls:
      - file: testdata/elasticsearch-node.json
        repeat: 5
        firing: []
        problems: []
        samples: [elasticsearch_heap_used_bytes 400, 'elasticsearch_thread_pool_rejected_total{pool="write"} 5']

  - name: a node in trouble
    target: elasticsearch-node
    polls:
      - {file: testdata/elasticsearch-node.json, set: {nodes.*.jvm.mem.heap_used_in_bytes: 950}, repeat: 3, firing: [heap]}
      - {file: testdata/elasticsearch-node.json, set: {nodes.*.fs.total.available_in_bytes: 1400}, repeat: 3, firing: [disk_available]}
      - {file: testdata/elasticsearch-node.json, set: {nodes.*.thread_pool.write.rejected: 6}, firing: ['rejections{pool="write"}']}
