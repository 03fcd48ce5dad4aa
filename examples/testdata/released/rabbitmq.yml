# RabbitMQ's management plugin. The user needs the monitoring tag, and access to
# the virtual hosts whose queues you want.
#
# With the broker's statistics off, backlog, running and alarm still work. The
# monitors no_consumer and memory then have nothing to read and say so: remove them.
defaults:
  interval: 5s # as often as RabbitMQ refreshes its statistics
  http_client_config:
    basic_auth: {username: monitoring, password_file: /etc/sidecar/rabbitmq-password}

targets:
  - name: rabbitmq-queues
    url: http://127.0.0.1:15672/api/queues?page_size=500&enable_queue_totals=true # the totals come even with statistics off
    pages: {items: items, by: page, param: page, total: page_count}
    # A new queue has no statistics yet, and an unused one no message_stats.
    metrics:
      - name: rabbitmq_queue_messages_ready
        path: items.*.messages_ready
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages waiting for a consumer.
      - name: rabbitmq_queue_messages_unacknowledged
        path: items.*.messages_unacknowledged
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages delivered but not yet acknowledged.
      - name: rabbitmq_queue_consumers
        path: items.*.consumers
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Consumers of the queue.
      - name: rabbitmq_queue_messages_published_total
        path: items.*.message_stats.publish
        type: counter
        labels_from: {vhost: vhost, queue: name}
        optional: true
        help: Messages published to the queue.
    # A stream keeps what has been read, so its messages_ready is no backlog.
    # A new queue has no state until it has statistics.
    monitors:
      - name: backlog
        path: items.*[type!="stream" && state!=null].messages_ready
        labels_from: {vhost: vhost, queue: name}
        gauge: {high: 10000, low: 1000}
      - name: no_consumer
        path: items.*[type!="stream" && state!=null]
        labels_from: {vhost: vhost, queue: name}
        condition: {when: messages_ready > 0 && consumers == 0}
        for: 1m # which lets a consumer restart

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

  - name: rabbitmq-alarms
    url: http://127.0.0.1:15672/api/health/checks/alarms
    valid_status_codes: [200, 503]
    monitors:
      - name: alarm # some node is short of memory or disk, and blocks every publisher
        path: status
        string: {compare: ok}
        severity: critical
