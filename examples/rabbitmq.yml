# Tuning a built-in module. `sidecar modules builtin/rabbitmq` prints what is inherited.
targets:
  - name: broker
    url: http://127.0.0.1:15672
    module: builtin/rabbitmq
    http_client_config:
      basic_auth: {username: monitoring, password_file: /etc/sidecar/rabbitmq-password}
    without: [no_consumer, 'rabbitmq_queue_messages_*_total']
    monitors:
      # An inherited name amends that monitor: all but these keys stay.
      - {name: backlog, gauge: {high: 50000}, for: 5m}
      # A new name adds one. This queue must never wait.
      - name: orders_waiting
        path: queues.items.*[name == "orders"].messages_ready
        gauge: {high: 100, low: 10}
        severity: critical
