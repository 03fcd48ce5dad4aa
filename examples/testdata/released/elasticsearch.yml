# An Elasticsearch node. With security on, use https and add http_client_config
# for a user who has the monitor privilege.
defaults:
  interval: 10s

targets:
  # Every node gives the same answer, so one sidecar in the cluster is enough for this.
  - name: elasticsearch-cluster
    url: http://127.0.0.1:9200/_cluster/health
    metrics:
      - name: elasticsearch_cluster_status
        path: status
        type: stateset
        states: [green, yellow, red]
        help: The cluster's health.
      - {name: elasticsearch_cluster_nodes, path: number_of_nodes, help: Nodes in the cluster.}
      - {name: elasticsearch_cluster_unassigned_shards, path: unassigned_shards, help: Shards that no node holds.}
      - {name: elasticsearch_cluster_pending_tasks, path: number_of_pending_tasks, help: Cluster changes that are waiting.}
    monitors:
      - name: primaries_missing
        path: status
        string: {compare: red, notify_match: true}
        confirm: 2 # a new index is red for a moment
        severity: critical
      - name: replicas_missing
        path: status
        string: {compare: yellow, notify_match: true}
        for: 5m # which lets a node restart

  # _local gives one node, so the wildcard over nodes needs no label.
  - name: elasticsearch-node
    url: http://127.0.0.1:9200/_nodes/_local/stats/jvm,fs,thread_pool
    metrics:
      - {name: elasticsearch_heap_used_bytes, path: nodes.*.jvm.mem.heap_used_in_bytes, help: Heap in use.}
      - {name: elasticsearch_disk_available_bytes, path: nodes.*.fs.total.available_in_bytes, help: Space left for data.}
      - name: elasticsearch_thread_pool_queued_tasks
        path: nodes.*.thread_pool.{pool}.queue
        help: Tasks waiting for a thread.
      - name: elasticsearch_thread_pool_rejected_total
        path: nodes.*.thread_pool.{pool}.rejected
        type: counter
        help: Tasks refused because the queue was full.
    monitors:
      - name: heap
        path: nodes.*
        expr: jvm.mem.heap_used_in_bytes / jvm.mem.heap_max_in_bytes
        gauge: {high: 0.9, low: 0.75}
        confirm: 3 # the heap is always high just before a collection
        window: 5m # its lowest point shows what collections leave behind
      # By default, a node with less than 15% free is given no more shards.
      - name: disk_available
        path: nodes.*
        expr: fs.total.available_in_bytes / fs.total.total_in_bytes
        gauge: {low: 0.15, high: 0.2, notify_low: true, notify_high: false}
      - name: rejections
        path: nodes.*.thread_pool.{pool}.rejected
        counter: {threshold: 1, difference: true}
        keep_firing_for: 5m
