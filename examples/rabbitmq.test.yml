config: rabbitmq.yml
tests:
  - name: only orders are urgent, and other queues may be long
    polls:
      - {file: &broker ../modules/rabbitmq/testdata/broker.json, firing: [], samples: ['rabbitmq_queue_consumers{queue="orders"} 0']}
      - {file: *broker, set: {queues.items.0.messages_ready: 20000}, repeat: 100, firing: [orders_waiting]}
      - {file: *broker, set: {queues.items.0.messages_ready: 60000}, repeat: 100, firing: [orders_waiting, backlog]}
      - {file: *broker, firing: []}
