# RabbitMQ's management plugin. The user needs the monitoring tag, and access to
# the virtual hosts whose queues you want.
defaults:
  interval: 5s # as often as RabbitMQ refreshes its statistics
  http_client_config:
    basic_auth: {username: monitoring, password_file: /etc/sidecar/rabbitmq-password}

targets:
  - name: rabbitmq-queues
    url: http://127.0.0.1:15672/api/queues
    # A new queue has no statistics yet, and an unused one no message_stats.
    metrics:
      - name: rabbitmq_queue_messages_ready
        path: $.*.messages_ready
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages waiting for a consumer.
      - name: rabbitmq_queue_messages_unacknowledged
        path: $.*.messages_unacknowledged
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages delivered but not yet acknowledged.
      - name: rabbitmq_queue_consumers
        path: $.*.consumers
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Consumers of the queue.
      - name: rabbitmq_queue_messages_published_total
        path: $.*.message_stats.publish
        type: counter
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages published to the queue.
    monitors:
      - name: backlog
        path: $.*.messages_ready
        labels_from: {vhost: vhost, queue: name}
        optional: true
        gauge: {high: 10000, low: 1000}
      - name: no_consumer
        path: $.*[messages_ready>0].consumers
        labels_from: {vhost: vhost, queue: name}
        gauge: {low: 0}
        confirm: 12 # a minute, which lets a consumer restart

  - name: rabbitmq-nodes
    url: http://127.0.0.1:15672/api/nodes
    # A stopped node is listed without its numbers.
    monitors:
      - name: running
        path: $.*.running
        labels_from: {node: name}
        string: {compare: "true"}
        severity: critical
      # At 1, RabbitMQ blocks every publisher.
      - name: memory
        path: $.*[running==true].mem_used
        divide_by: mem_limit
        labels_from: {node: name}
        gauge: {high: 0.9, low: 0.75}
      - name: disk_alarm
        path: $.*[running==true].disk_free_alarm
        labels_from: {node: name}
        string: {compare: "false"}
        severity: critical
