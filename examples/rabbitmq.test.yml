config: rabbitmq.yml
tests:
  - name: queues
    target: rabbitmq-queues
    polls:
      - {file: testdata/rabbitmq-queues.json, firing: [], problems: [], samples: ['rabbitmq_queue_consumers{queue="mail",vhost="staging"} 0']}
      - {file: testdata/rabbitmq-queues.json, set: {$.0.messages_ready: 20000}, firing: [backlog]}
      - {file: testdata/rabbitmq-queues.json, set: {$.0.consumers: 0}, repeat: 13, firing: [no_consumer]}

  - name: nodes
    target: rabbitmq-nodes
    polls:
      - {file: testdata/rabbitmq-nodes.json, firing: [], problems: []}
      - {file: testdata/rabbitmq-nodes.json, set: {$.0.mem_used: 950, $.0.disk_free_alarm: true}, firing: [memory, disk_alarm]}
      - {document: [{name: rabbit@one, running: false}], firing: [running], problems: []}
