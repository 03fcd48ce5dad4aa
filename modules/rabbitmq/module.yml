# A RabbitMQ cluster's nodes and queues, from the management plugin.
# URL: http://127.0.0.1:15672
# Enable: `rabbitmq-plugins enable rabbitmq_management`, and leave its statistics on:
#   `management_agent.disable_metrics_collector = false`. Every node answers for the whole cluster.
# Rights: a user with the `monitoring` tag, as `basic_auth`. It sees the queues of the virtual hosts in which it has
#   permissions, which may be empty ones.
# Tried: 3.10.8, live.
# Differs: the names are those of kbudde/rabbitmq_exporter, without its labels `self`, `durable` and `policy`. Its
#   rates and exchanges are left out, and `rabbitmq_uptime`, in milliseconds there, is `rabbitmq_uptime_seconds`.
requests:
  overview:
    url: api/overview
    require: rabbitmq_version != null && management_version != null
  nodes:
    url: api/nodes
  queues:
    url: "api/queues?page=1&page_size=500&enable_queue_totals=true&columns=name,vhost,type,state,consumers,memory,message_bytes,\
      messages,messages_ready,messages_unacknowledged,arguments.x-message-ttl,effective_policy_definition.message-ttl,\
      message_stats.publish,message_stats.deliver,message_stats.ack,message_stats.redeliver"
    pages: {items: items, by: page, param: page, total: page_count}
    optional: true # a broker in trouble lists its queues slowly, and the nodes' alarms must still work

metrics:
  - name: rabbitmq_version_info
    path: overview.rabbitmq_version
    value: 1
    labels_from: {cluster: overview.cluster_name, node: overview.node, rabbitmq: overview.rabbitmq_version, erlang: overview.erlang_version}
    help: Always 1; the labels describe the node that answers.
  - {name: rabbitmq_connections, path: overview.object_totals.connections, labels_from: &cluster {cluster: $.overview.cluster_name}, help: Open connections.}
  - {name: rabbitmq_channels, path: overview.object_totals.channels, labels_from: *cluster, help: Open channels.}
  - {name: rabbitmq_consumers, path: overview.object_totals.consumers, labels_from: *cluster, help: Consumers of all queues.}
  - {name: rabbitmq_exchanges, path: overview.object_totals.exchanges, labels_from: *cluster, help: Exchanges.}
  - {name: rabbitmq_queues, path: overview.object_totals.queues, labels_from: *cluster, help: Queues.}
  - {name: rabbitmq_queue_messages_global, path: overview.queue_totals.messages, optional: true, labels_from: *cluster, help: Messages in all queues.}
  - {name: rabbitmq_queue_messages_ready_global, path: overview.queue_totals.messages_ready, optional: true, labels_from: *cluster, help: Messages that wait in all queues.}
  - {name: rabbitmq_queue_messages_unacknowledged_global, path: overview.queue_totals.messages_unacknowledged, optional: true, labels_from: *cluster, help: Messages of all queues that are delivered but not acknowledged.}

  # A node is listed without its numbers while it is stopped, and for its first seconds.
  - {name: rabbitmq_running, path: nodes.*.running, labels_from: &node {cluster: $.overview.cluster_name, node: name}, help: Whether the node runs.}
  - {name: rabbitmq_uptime_seconds, path: nodes.*.uptime, scale: 0.001, optional: true, labels_from: *node, help: Time since the node started.}
  - {name: rabbitmq_partitions, path: nodes.*.partitions.length, optional: true, labels_from: *node, help: Nodes that this one is cut off from.}
  - {name: rabbitmq_node_mem_used, path: nodes.*.mem_used, optional: true, labels_from: *node, help: Bytes of memory in use.}
  - {name: rabbitmq_node_mem_limit, path: nodes.*.mem_limit, optional: true, labels_from: *node, help: Bytes of memory at which publishers are blocked.}
  - {name: rabbitmq_node_mem_alarm, path: nodes.*.mem_alarm, optional: true, labels_from: *node, help: Whether publishers are blocked for memory.}
  - {name: rabbitmq_node_disk_free, path: nodes.*.disk_free, optional: true, labels_from: *node, help: Bytes free on the data disk.}
  - {name: rabbitmq_node_disk_free_limit, path: nodes.*.disk_free_limit, optional: true, labels_from: *node, help: Free bytes at which publishers are blocked.}
  - {name: rabbitmq_node_disk_free_alarm, path: nodes.*.disk_free_alarm, optional: true, labels_from: *node, help: Whether publishers are blocked for disk space.}
  - {name: rabbitmq_fd_used, path: nodes.*.fd_used, optional: true, labels_from: *node, help: Open file descriptors.}
  - {name: rabbitmq_fd_available, path: nodes.*.fd_total, optional: true, labels_from: *node, help: Limit on open file descriptors.}

  # A new queue has no statistics yet, and an unused one no message_stats.
  - name: rabbitmq_queue_messages
    path: queues.items.*.messages
    optional: true
    labels_from: &queue {cluster: $.overview.cluster_name, vhost: vhost, queue: name}
    help: Messages in the queue.
  - {name: rabbitmq_queue_messages_ready, path: queues.items.*.messages_ready, optional: true, labels_from: *queue, help: Messages that wait for a consumer.}
  - {name: rabbitmq_queue_messages_unacknowledged, path: queues.items.*.messages_unacknowledged, optional: true, labels_from: *queue, help: Messages delivered but not acknowledged.}
  - {name: rabbitmq_queue_message_bytes, path: queues.items.*.message_bytes, optional: true, labels_from: *queue, help: Size of the bodies in the queue.}
  - {name: rabbitmq_queue_consumers, path: queues.items.*.consumers, optional: true, labels_from: *queue, help: Consumers of the queue.}
  - {name: rabbitmq_queue_memory, path: queues.items.*.memory, optional: true, labels_from: *queue, help: Bytes of memory that the queue takes.}
  - {name: rabbitmq_queue_messages_published_total, path: queues.items.*.message_stats.publish, type: counter, optional: true, labels_from: *queue, help: Messages published to the queue.}
  - {name: rabbitmq_queue_messages_delivered_total, path: queues.items.*.message_stats.deliver, type: counter, optional: true, labels_from: *queue, help: Messages delivered to consumers that acknowledge.}
  - {name: rabbitmq_queue_messages_ack_total, path: queues.items.*.message_stats.ack, type: counter, optional: true, labels_from: *queue, help: Messages acknowledged.}
  - {name: rabbitmq_queue_messages_redelivered_total, path: queues.items.*.message_stats.redeliver, type: counter, optional: true, labels_from: *queue, help: Messages delivered again.}

monitors:
  - name: node_down
    path: nodes.*
    labels_from: {node: name}
    condition: {when: not(running)}
    for: 1m # which lets a node restart
    severity: critical
    annotations:
      summary: A node of the cluster is stopped or cannot be reached, and its classic queues with it.
      action: Read that node's log and start it. If it is gone for good, run rabbitmqctl forget_cluster_node.
  - name: partition
    path: nodes.*[running].partitions.length
    labels_from: {node: name}
    gauge: {high: 1}
    severity: critical
    annotations:
      summary: The cluster has split, and its parts each carry on alone.
      action: Mend the network, choose the part to keep, and restart the nodes of the others.
  - name: memory
    path: nodes.*[running]
    expr: mem_used / max(mem_limit, 1)
    labels_from: {node: name}
    gauge: {high: 0.85, low: 0.75}
    critical: {high: 1, low: 0.95}
    annotations:
      summary: A node is near its memory watermark. At 1, every publisher in the cluster is blocked.
      action: See what holds it with rabbitmq-diagnostics memory_breakdown. Drain long queues, or raise vm_memory_high_watermark.
  - name: disk
    path: nodes.*[running]
    expr: disk_free_limit / max(disk_free, 1)
    labels_from: {node: name}
    gauge: {high: 0.67, low: 0.6}
    critical: {high: 1, low: 0.95}
    annotations:
      summary: A node's free space is falling towards disk_free_limit. At 1, every publisher in the cluster is blocked.
      action: Free or add space under the node's data directory, or drain the queues that fill it.
  # A stream keeps what has been read, so its messages are no backlog. A new queue has no state until it has statistics.
  - name: backlog
    path: queues.items.*[type != "stream" && state != null].messages_ready
    labels_from: {vhost: vhost, queue: name}
    gauge: {high: 10000, low: 1000}
    for: 1m
    annotations:
      summary: Messages come in faster than the queue's consumers take them.
      action: Check that the consumers run and acknowledge, and add more if they do.
  # A queue whose messages expire is often there only to delay them, as for retries.
  - name: no_consumer
    path: queues.items.*[type != "stream" && state != null && (arguments.x-message-ttl ?? effective_policy_definition.message-ttl ?? 0) == 0]
    labels_from: {vhost: vhost, queue: name}
    condition: {when: messages_ready > 0 && consumers == 0}
    for: 5m # which lets a consumer restart
    annotations:
      summary: Messages wait in a queue that has no consumer.
      action: Start its consumer. If it holds dead letters, see why they were refused, and then move or purge them.
