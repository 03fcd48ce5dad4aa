# An Elasticsearch node's heap, disk and load, and its cluster's health.
# URL: http://127.0.0.1:9200
# Enable: nothing. Every node reports the cluster's health, so on all but one or two you may add
#   `without: [primaries_missing, replicas_missing]`.
# Rights: with security on, https and a user with the cluster privilege `monitor`, as `basic_auth`.
# Tried: recorded replies of 5.6, 6.8, 7.13 and 8.4. It has not been run live.
# Differs: names, labels, types and values are those of prometheus-elasticsearch-exporter 1.5.0 on the same replies.
#   Left out are its series about itself, segments' memory, peaks, warmers, scrolls, suggesters, and what current
#   versions no longer report. The translog's size and operations, which can fall, are gauges here.
interval: 15s # the statistics visit every shard
requests:
  health:
    url: _cluster/health?local=true # so that a node with no master still answers
    require: cluster_name != null && active_primary_shards != null
  node:
    url: _nodes/_local/stats
    require: count(nodes.*[jvm != null]) == 1

metrics:
  - {name: elasticsearch_cluster_health_status, expr: health.status == "green", labels: {color: green}, labels_from: &cluster {cluster: health.cluster_name}, help: Whether the cluster's health has that colour.}
  - {name: elasticsearch_cluster_health_status, expr: health.status == "yellow", labels: {color: yellow}, labels_from: *cluster}
  - {name: elasticsearch_cluster_health_status, expr: health.status == "red", labels: {color: red}, labels_from: *cluster}
  - {name: elasticsearch_cluster_health_number_of_nodes, path: health.number_of_nodes, labels_from: *cluster, help: Nodes in the cluster.}
  - {name: elasticsearch_cluster_health_number_of_data_nodes, path: health.number_of_data_nodes, labels_from: *cluster, help: Nodes that hold data.}
  - {name: elasticsearch_cluster_health_number_of_pending_tasks, path: health.number_of_pending_tasks, labels_from: *cluster, help: Cluster changes that wait.}
  - {name: elasticsearch_cluster_health_active_primary_shards, path: health.active_primary_shards, labels_from: *cluster, help: Primary shards in service.}
  - {name: elasticsearch_cluster_health_active_shards, path: health.active_shards, labels_from: *cluster, help: "Shards in service, with replicas."}
  - {name: elasticsearch_cluster_health_relocating_shards, path: health.relocating_shards, labels_from: *cluster, help: Shards that are moving.}
  - {name: elasticsearch_cluster_health_initializing_shards, path: health.initializing_shards, labels_from: *cluster, help: Shards that are being created or recovered.}
  - {name: elasticsearch_cluster_health_unassigned_shards, path: health.unassigned_shards, labels_from: *cluster, help: Shards that no node holds.}
  - {name: elasticsearch_cluster_health_delayed_unassigned_shards, path: health.delayed_unassigned_shards, labels_from: *cluster, help: Shards that wait for their node to return.}

  - name: elasticsearch_indices_docs
    path: node.nodes.*.indices.docs.count
    labels_from: &node
      cluster: $.node.cluster_name
      host: host
      name: name
      es_master_node: {expr: 'count(roles.*[@ == "master"]) > 0'}
      es_data_node: {expr: 'count(roles.*[@ == "data"]) > 0'}
      es_ingest_node: {expr: 'count(roles.*[@ == "ingest"]) > 0'}
      es_client_node: {expr: http != null}
    help: Documents on the node.
  - {name: elasticsearch_indices_docs_deleted, path: node.nodes.*.indices.docs.deleted, labels_from: *node, help: Deleted documents that are not yet merged away.}
  - {name: elasticsearch_indices_store_size_bytes, path: node.nodes.*.indices.store.size_in_bytes, labels_from: *node, help: Size of the node's shards.}
  - {name: elasticsearch_indices_indexing_index_total, path: node.nodes.*.indices.indexing.index_total, type: counter, labels_from: *node, help: Documents indexed.}
  - {name: elasticsearch_indices_indexing_index_time_seconds_total, path: node.nodes.*.indices.indexing.index_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent indexing.}
  - {name: elasticsearch_indices_indexing_delete_total, path: node.nodes.*.indices.indexing.delete_total, type: counter, labels_from: *node, help: Documents deleted.}
  - {name: elasticsearch_indices_indexing_throttle_time_seconds_total, path: node.nodes.*.indices.indexing.throttle_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time for which indexing was held back.}
  - {name: elasticsearch_indices_search_query_total, path: node.nodes.*.indices.search.query_total, type: counter, labels_from: *node, help: Queries on shards.}
  - {name: elasticsearch_indices_search_query_time_seconds, path: node.nodes.*.indices.search.query_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent on queries.}
  - {name: elasticsearch_indices_search_fetch_total, path: node.nodes.*.indices.search.fetch_total, type: counter, labels_from: *node, help: Fetches of results.}
  - {name: elasticsearch_indices_search_fetch_time_seconds, path: node.nodes.*.indices.search.fetch_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent fetching results.}
  - {name: elasticsearch_indices_get_total, path: node.nodes.*.indices.get.total, type: counter, labels_from: *node, help: Reads by id.}
  - {name: elasticsearch_indices_get_time_seconds, path: node.nodes.*.indices.get.time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent on reads by id.}
  - {name: elasticsearch_indices_merges_total, path: node.nodes.*.indices.merges.total, type: counter, labels_from: *node, help: Merges.}
  - {name: elasticsearch_indices_merges_docs_total, path: node.nodes.*.indices.merges.total_docs, type: counter, labels_from: *node, help: Documents merged.}
  - {name: elasticsearch_indices_merges_total_size_bytes_total, path: node.nodes.*.indices.merges.total_size_in_bytes, type: counter, labels_from: *node, help: Bytes merged.}
  - {name: elasticsearch_indices_merges_total_time_seconds_total, path: node.nodes.*.indices.merges.total_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent merging.}
  - {name: elasticsearch_indices_refresh_total, path: node.nodes.*.indices.refresh.total, type: counter, labels_from: *node, help: Refreshes.}
  - {name: elasticsearch_indices_refresh_time_seconds_total, path: node.nodes.*.indices.refresh.total_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent refreshing.}
  - {name: elasticsearch_indices_flush_total, path: node.nodes.*.indices.flush.total, type: counter, labels_from: *node, help: Flushes.}
  - {name: elasticsearch_indices_flush_time_seconds, path: node.nodes.*.indices.flush.total_time_in_millis, type: counter, scale: 0.001, labels_from: *node, help: Time spent flushing.}
  - {name: elasticsearch_indices_segments_count, path: node.nodes.*.indices.segments.count, labels_from: *node, help: Segments.}
  - {name: elasticsearch_indices_translog_operations, path: node.nodes.*.indices.translog.operations, labels_from: *node, help: Operations in the transaction logs.}
  - {name: elasticsearch_indices_translog_size_in_bytes, path: node.nodes.*.indices.translog.size_in_bytes, labels_from: *node, help: Size of the transaction logs.}
  - {name: elasticsearch_indices_fielddata_memory_size_bytes, path: node.nodes.*.indices.fielddata.memory_size_in_bytes, labels_from: *node, help: Size of the field data cache.}
  - {name: elasticsearch_indices_fielddata_evictions, path: node.nodes.*.indices.fielddata.evictions, type: counter, labels_from: *node, help: Evictions from the field data cache.}
  - {name: elasticsearch_indices_query_cache_memory_size_bytes, path: node.nodes.*.indices.query_cache.memory_size_in_bytes, labels_from: *node, help: Size of the query cache.}
  - {name: elasticsearch_indices_query_cache_evictions, path: node.nodes.*.indices.query_cache.evictions, type: counter, labels_from: *node, help: Evictions from the query cache.}
  - {name: elasticsearch_os_cpu_percent, path: node.nodes.*.os.cpu.percent, labels_from: *node, help: The machine's CPU in use.}
  - {name: elasticsearch_os_load1, path: node.nodes.*.os.cpu.load_average.1m, optional: true, labels_from: *node, help: Load average over a minute.}
  - {name: elasticsearch_os_load5, path: node.nodes.*.os.cpu.load_average.5m, optional: true, labels_from: *node, help: Load average over 5 minutes.}
  - {name: elasticsearch_os_load15, path: node.nodes.*.os.cpu.load_average.15m, optional: true, labels_from: *node, help: Load average over 15 minutes.}
  - {name: elasticsearch_process_cpu_percent, path: node.nodes.*.process.cpu.percent, labels_from: *node, help: The node's share of the machine's CPU.}
  - {name: elasticsearch_process_cpu_seconds_total, path: node.nodes.*.process.cpu.total_in_millis, type: counter, scale: 0.001, labels_from: *node, help: CPU time spent.}
  - {name: elasticsearch_process_open_files_count, path: node.nodes.*.process.open_file_descriptors, labels_from: *node, help: Open file descriptors.}
  - {name: elasticsearch_process_max_files_descriptors, path: node.nodes.*.process.max_file_descriptors, labels_from: *node, help: Limit on open file descriptors.}
  - {name: elasticsearch_transport_rx_size_bytes_total, path: node.nodes.*.transport.rx_size_in_bytes, type: counter, labels_from: *node, help: Bytes from other nodes.}
  - {name: elasticsearch_transport_tx_size_bytes_total, path: node.nodes.*.transport.tx_size_in_bytes, type: counter, labels_from: *node, help: Bytes to other nodes.}
  - {name: elasticsearch_jvm_memory_used_bytes, path: node.nodes.*.jvm.mem.heap_used_in_bytes, labels: {area: heap}, labels_from: *node, help: "Memory in use, garbage included."}
  - {name: elasticsearch_jvm_memory_committed_bytes, path: node.nodes.*.jvm.mem.heap_committed_in_bytes, labels: {area: heap}, labels_from: *node, help: Memory obtained from the operating system.}
  - {name: elasticsearch_jvm_memory_max_bytes, path: node.nodes.*.jvm.mem.heap_max_in_bytes, labels: {area: heap}, labels_from: *node, help: The most memory that may be obtained.}
  - {name: elasticsearch_jvm_memory_used_bytes, path: node.nodes.*.jvm.mem.non_heap_used_in_bytes, labels: {area: non-heap}, labels_from: *node}
  - {name: elasticsearch_jvm_memory_committed_bytes, path: node.nodes.*.jvm.mem.non_heap_committed_in_bytes, labels: {area: non-heap}, labels_from: *node}

  - name: elasticsearch_jvm_memory_pool_used_bytes
    path: node.nodes.*.jvm.mem.pools.{pool}.used_in_bytes
    labels_from: &part # the node's labels again, from one wildcard further in
      cluster: $.node.cluster_name
      host: ^.host
      name: ^.name
      es_master_node: {expr: 'count(^.roles.*[@ == "master"]) > 0'}
      es_data_node: {expr: 'count(^.roles.*[@ == "data"]) > 0'}
      es_ingest_node: {expr: 'count(^.roles.*[@ == "ingest"]) > 0'}
      es_client_node: {expr: ^.http != null}
    help: Memory in use, by pool.
  - {name: elasticsearch_jvm_gc_collection_seconds_count, path: 'node.nodes.*.jvm.gc.collectors.{gc}.collection_count', type: counter, labels_from: *part, help: Collections.}
  - {name: elasticsearch_jvm_gc_collection_seconds_sum, path: 'node.nodes.*.jvm.gc.collectors.{gc}.collection_time_in_millis', type: counter, scale: 0.001, labels_from: *part, help: Time spent in collections.}
  - {name: elasticsearch_thread_pool_active_count, path: 'node.nodes.*.thread_pool.{type}.active', labels_from: *part, help: Busy threads.}
  - {name: elasticsearch_thread_pool_queue_count, path: 'node.nodes.*.thread_pool.{type}.queue', labels_from: *part, help: Tasks that wait for a thread.}
  - {name: elasticsearch_thread_pool_completed_count, path: 'node.nodes.*.thread_pool.{type}.completed', type: counter, labels_from: *part, help: Tasks completed.}
  - {name: elasticsearch_thread_pool_rejected_count, path: 'node.nodes.*.thread_pool.{type}.rejected', type: counter, labels_from: *part, help: Tasks refused because the queue was full.}
  - {name: elasticsearch_breakers_estimated_size_bytes, path: 'node.nodes.*.breakers.{breaker}.estimated_size_in_bytes', labels_from: *part, help: Memory that the breaker counts.}
  - {name: elasticsearch_breakers_limit_size_bytes, path: 'node.nodes.*.breakers.{breaker}.limit_size_in_bytes', labels_from: *part, help: Memory at which the breaker trips.}
  - {name: elasticsearch_breakers_tripped, path: 'node.nodes.*.breakers.{breaker}.tripped', type: counter, labels_from: *part, help: Requests that the breaker refused.}
  - {name: elasticsearch_filesystem_data_size_bytes, path: node.nodes.*.fs.data.*.total_in_bytes, labels_from: &disk {<<: *part, mount: mount, path: path}, help: Size of the data disk.}
  - {name: elasticsearch_filesystem_data_free_bytes, path: node.nodes.*.fs.data.*.free_in_bytes, labels_from: *disk, help: Free space on the data disk.}
  - {name: elasticsearch_filesystem_data_available_bytes, path: node.nodes.*.fs.data.*.available_in_bytes, labels_from: *disk, help: Free space that the node may use.}

monitors:
  - name: primaries_missing
    path: health.status
    string: {compare: red, notify_match: true}
    for: 1m # a new index is red for a moment
    severity: critical
    annotations:
      summary: The cluster is red. Some data can be neither searched nor written.
      action: Bring back the nodes that have left. GET _cluster/allocation/explain says why a shard is unassigned.
  # A cluster that has only ever had one node is yellow from its first index on.
  - name: replicas_missing
    condition: {when: 'avg_over(health.number_of_data_nodes, "7d") > 1 && health.status == "yellow"'}
    for: 15m # which lets a node restart and recover
    annotations:
      summary: The cluster stays yellow. Some data has fewer copies than it should.
      action: Bring back the nodes that have left. GET _cluster/allocation/explain says why a shard is unassigned.
  # A node of the frozen tier alone fills its disk on purpose.
  - name: disk
    path: node.nodes.*[count(roles.*[@ =~ "^data"]) > 1 || count(roles.*[@ == "data_frozen"]) == 0]
    expr: 1 - fs.total.available_in_bytes / fs.total.total_in_bytes
    gauge: {high: 0.85, low: 0.8}
    critical: {high: 0.93, low: 0.9}
    annotations:
      summary: The data disk is filling. By default the node gets no more shards at 0.85, and its indices turn read-only at 0.95.
      action: Delete old indices, or add space or nodes.
  - name: heap
    path: node.nodes.*.jvm.mem.pools.old.used_in_bytes
    divide_by: jvm.mem.pools.old.max_in_bytes
    gauge: {high: 0.85, low: 0.75}
    for: 5m
    critical: {high: 0.95, low: 0.85, for: 5m}
    annotations:
      summary: The old generation stays nearly full, so long pauses and refused requests are near.
      action: Have fewer shards or cheaper aggregations, or give the node more heap.
  - name: rejections
    path: node.nodes.*.thread_pool.{pool}.rejected
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A thread pool's queue was full, and clients got a 429.
      action: See what is slow in _nodes/hot_threads. Send less at once, or add nodes.
  - name: breaker_tripped
    path: node.nodes.*.breakers.{breaker}.tripped
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A request was refused because it would have taken too much heap.
      action: Look for large aggregations, large bulk requests, or fielddata on text fields.
