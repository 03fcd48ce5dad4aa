module: builtin/activemq
tests:
  - name: a broker whose queues are drained
    polls:
      - &calm {file: &broker testdata/broker.json, set: {mbean: &queues 'org.apache.activemq:destinationType=Queue,*', QueueSize: 0}, repeat: 100, firing: []}
      - {<<: *calm, samples: ['activemq_queue_enqueue_count{destination="orders"} 102', 'activemq_topic_enqueue_count{destination="news"} 1']}

  - name: a dead letter fires at once, and a queue with no consumer after five minutes
    polls:
      - {file: *broker, repeat: 60, firing: ['dead_letters{destination="ActiveMQ.DLQ"}']}
      - {file: *broker, firing: [dead_letters, 'no_consumer{destination="orders"}']}
      - *calm

  - name: a backlog
    polls:
      - {file: *broker, set: {mbean: *queues, QueueSize: 20000, ConsumerCount: 1, DLQ: false}, repeat: 13, firing: [backlog]}
      - *calm

  - name: memory and stores fill
    polls:
      - file: *broker
        set:
          - {mbean: *queues, QueueSize: 0}
          - {mbean: 'org.apache.activemq:type=Broker,brokerName=localhost', MemoryPercentUsage: 100, StorePercentUsage: 96, TempPercentUsage: 96}
        firing: ['memory{severity="warning"}', 'memory{severity="critical"}', 'store{severity="warning"}', 'store{severity="critical"}', 'temp_store{severity="warning"}', 'temp_store{severity="critical"}']
      - *calm

  - name: another JVM is a failed poll
    polls:
      - {file: ../jvm/testdata/g1.json, samples: [sidecar_target_up 0], problems: [poll failed]}
