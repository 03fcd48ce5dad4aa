# An ActiveMQ Classic broker's limits, queues and topics, through Jolokia.
# URL: http://127.0.0.1:8161/api/jolokia/
# Enable: `useJmx="true"` on the broker. Apache's distribution has Jolokia in its web console. Debian's has neither on:
#   attach the agent as docs/jmx.md shows, and use its URL. Add builtin/jvm-alarms before this module for the JVM.
# Rights: the web console's user, as `basic_auth`.
# Tried: 5.17.2 with Jolokia 1.7.1 as an agent, live.
# Differs: the names are those that jmx_exporter's example rules give, for the attributes below. Numbers that can fall
#   are gauges here, even those that end in `_total`. Advisory topics are left out.
require: {mbean: 'org.apache.activemq:type=Broker,brokerName=*', when: BrokerId != null}

metrics:
  - {name: activemq_connections, mbean: &broker 'org.apache.activemq:type=Broker,brokerName=*', path: CurrentConnectionsCount, help: Open connections.}
  - {name: activemq_connections_total, mbean: *broker, path: TotalConnectionsCount, type: counter, help: Connections accepted.}
  - {name: activemq_consumer_total, mbean: *broker, path: TotalConsumerCount, help: Consumers of all destinations.}
  - {name: activemq_producer_total, mbean: *broker, path: TotalProducerCount, help: Producers of all destinations.}
  - {name: activemq_enqueue_total, mbean: *broker, path: TotalEnqueueCount, type: counter, help: Messages sent to the broker.}
  - {name: activemq_dequeue_total, mbean: *broker, path: TotalDequeueCount, type: counter, help: Messages acknowledged.}
  - {name: activemq_memory_usage_ratio, mbean: *broker, path: MemoryPercentUsage, scale: 0.01, help: Share of memoryUsage in use.}
  - {name: activemq_store_usage_ratio, mbean: *broker, path: StorePercentUsage, scale: 0.01, help: Share of storeUsage in use.}
  - {name: activemq_temp_usage_ratio, mbean: *broker, path: TempPercentUsage, scale: 0.01, help: Share of tempUsage in use.}

  - name: activemq_queue_queue_size
    mbean: &queues 'org.apache.activemq:type=Broker,brokerName=*,destinationType=Queue,destinationName={destination}'
    path: QueueSize
    help: Messages that are not yet acknowledged.
  - {name: activemq_queue_in_flight_count, mbean: *queues, path: InFlightCount, help: Messages delivered but not acknowledged.}
  - {name: activemq_queue_consumer_count, mbean: *queues, path: ConsumerCount, help: Consumers of the queue.}
  - {name: activemq_queue_producer_count, mbean: *queues, path: ProducerCount, help: Producers of the queue.}
  - {name: activemq_queue_enqueue_count, mbean: *queues, path: EnqueueCount, type: counter, help: Messages sent to the queue.}
  - {name: activemq_queue_dequeue_count, mbean: *queues, path: DequeueCount, type: counter, help: Messages acknowledged.}
  - {name: activemq_queue_expired_count, mbean: *queues, path: ExpiredCount, type: counter, help: Messages that expired.}
  - {name: activemq_queue_memory_usage_byte_count, mbean: *queues, path: MemoryUsageByteCount, help: Bytes of memory that the queue's messages take.}

  - name: activemq_topic_consumer_count
    mbean: &topics 'org.apache.activemq:type=Broker,brokerName=*,destinationType=Topic,destinationName={destination}'
    path: '$[{destination} !~ "^ActiveMQ.Advisory."].ConsumerCount'
    help: Subscribers of the topic.
  - {name: activemq_topic_enqueue_count, mbean: *topics, path: '$[{destination} !~ "^ActiveMQ.Advisory."].EnqueueCount', type: counter, help: Messages sent to the topic.}
  - {name: activemq_topic_dequeue_count, mbean: *topics, path: '$[{destination} !~ "^ActiveMQ.Advisory."].DequeueCount', type: counter, help: Messages that subscribers acknowledged.}

monitors:
  - name: memory
    mbean: *broker
    expr: MemoryPercentUsage / 100
    gauge: {high: 0.85, low: 0.75} # a queue caches messages up to 0.7
    critical: {high: 1, low: 0.9}
    annotations:
      summary: Messages fill the broker's memoryUsage. At 1, producers are blocked.
      action: Find the long queue or slow subscriber that holds them, or raise memoryUsage and the heap.
  - name: store
    mbean: *broker
    expr: StorePercentUsage / 100
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Persistent messages fill storeUsage. At 1, their producers are blocked.
      action: One old message keeps a whole journal file, so look at dead letters and absent durable subscribers first.
  - name: temp_store
    mbean: *broker
    expr: TempPercentUsage / 100
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Non-persistent messages fill tempUsage. At 1, their producers are blocked.
      action: Find the slow consumer, or raise tempUsage.
  - name: backlog
    mbean: *queues
    path: '$[not(DLQ)].QueueSize'
    gauge: {high: 10000, low: 1000}
    for: 1m
    annotations:
      summary: Messages come in faster than the queue's consumers take them.
      action: Check that the consumers run and acknowledge, and add more if they do.
  - name: no_consumer
    mbean: *queues
    path: '$[not(DLQ)]'
    condition: {when: QueueSize > 0 && ConsumerCount == 0}
    for: 5m # which lets a consumer restart
    annotations:
      summary: Messages wait in a queue that has no consumer.
      action: Start its consumer, or delete the queue if it is no longer used.
  - name: dead_letters
    mbean: *queues
    path: '$[DLQ].QueueSize'
    gauge: {high: 1}
    annotations:
      summary: Messages expired or failed every delivery, and lie in a dead letter queue.
      action: Read their dlqDeliveryFailureCause, mend it, and then retry or purge them.
