module: builtin/rabbitmq
tests:
  - name: messages with no consumer fire after five minutes, unless they are there to expire
    polls:
      - file: &broker testdata/broker.json
        repeat: 60
        firing: []
        samples: ['rabbitmq_queue_messages_published_total{queue="orders"} 101', rabbitmq_uptime_seconds 35.105]
      - {file: *broker, firing: ['no_consumer{queue="orders"}']}
      - &calm {file: *broker, set: {queues.items.0.consumers: 1}, firing: []}

  - name: a backlog holds while the queues cannot be listed
    polls:
      - {file: *broker, set: {queues.items.0.messages_ready: 20000}, repeat: 13, firing: ['backlog{queue="orders"}']}
      - {file: *broker, set: {queues: "\0failed: timed out"}, firing: [backlog], problems: [timed out]}
      - *calm

  - name: memory and disk near their limits, and then at them
    polls:
      - {file: *broker, set: {nodes.0.mem_limit: 150000000, nodes.0.disk_free: 70000000}, firing: ['memory{severity="warning"}', 'disk{severity="warning"}']}
      - {file: *broker, set: {nodes.0.mem_limit: 0, nodes.0.disk_free: 0}, firing: ['memory{severity="warning"}', 'memory{severity="critical"}', 'disk{severity="warning"}', 'disk{severity="critical"}']}
      - *calm

  - name: a node stops, or is cut off
    polls:
      - {file: *broker, set: {nodes.0: {name: test@localhost, type: disc, running: false}}, repeat: 13, firing: [node_down]}
      - {file: *broker, set: {nodes.0.partitions: [other@localhost]}, firing: [partition]}
      - *calm

  - name: another service is a failed poll
    polls:
      - {document: {overview: {}, nodes: [], queues: {items: []}}, samples: [sidecar_target_up 0], problems: [require]}
