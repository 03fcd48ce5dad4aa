# A NATS server with its monitoring port on: nats-server -m 8222
targets:
  - name: nats
    url: http://127.0.0.1:8222/varz
    interval: 1s
    metrics:
      - {name: nats_version_info, path: version, type: info, help: The server's version.}
      - {name: nats_start_time_seconds, path: start, parse: timestamp, help: When the server started.}
      - {name: nats_memory_bytes, path: mem, help: Resident memory.}
      - {name: nats_connections, path: connections, help: Open client connections.}
      - {name: nats_subscriptions, path: subscriptions, help: Active subscriptions.}
      - {name: nats_received_messages_total, path: in_msgs, type: counter, help: Messages received.}
      - {name: nats_sent_messages_total, path: out_msgs, type: counter, help: Messages sent.}
      - {name: nats_received_bytes_total, path: in_bytes, type: counter, help: Payload received.}
      - {name: nats_sent_bytes_total, path: out_bytes, type: counter, help: Payload sent.}
      - {name: nats_slow_consumers_total, path: slow_consumers, type: counter, help: Times that a reader fell too far behind.}
    monitors:
      - name: connections
        expr: connections / max_connections
        gauge: {high: 0.9, low: 0.8}
        window: 1m # keeps a peak that falls between two scrapes
      # A slow consumer loses messages, so report each poll that finds a new one.
      - name: slow_consumers
        path: slow_consumers
        counter: {threshold: 1, difference: true}
        keep_firing_for: 5m
