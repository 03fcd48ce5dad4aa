config: rabbitmq.yml
tests:
  - name: a long stream is no alarm, and a long queue is
    target: rabbitmq-queues
    polls:
      - {file: testdata/rabbitmq-queues.json, repeat: 20, firing: [], problems: [], samples: ['rabbitmq_queue_consumers{queue="mail",vhost="staging"} 0']}
      - {file: testdata/rabbitmq-queues.json, set: {items.0.messages_ready: 20000}, firing: ['backlog{queue="mail",vhost="/"}']}
      - {file: testdata/rabbitmq-queues.json, set: {items.0.consumers: 0}, firing: []}
      - {file: testdata/rabbitmq-queues.json, set: {items.0.consumers: 0}, repeat: 12, firing: [no_consumer]}

  - name: with statistics off, the backlog is seen and the rest is said to be missing
    target: rabbitmq-queues
    polls:
      - document: {items: [{name: mail, vhost: /, type: classic, state: running, messages_ready: 20000}]}
        firing: [backlog]
        problems: ["no_consumer: missing"]

  - name: nodes
    target: rabbitmq-nodes
    polls:
      - {file: testdata/rabbitmq-nodes.json, firing: [], problems: []}
      - {file: testdata/rabbitmq-nodes.json, set: {$.0.mem_used: 950}, firing: [memory]}
      - {document: [{name: rabbit@one, running: false}], firing: [running], problems: []}

  - name: alarms
    target: rabbitmq-alarms
    polls:
      - {document: {status: ok}, firing: []}
      - {document: {status: failed, alarms: [{node: rabbit@one, resource: disk}]}, firing: [alarm]}
