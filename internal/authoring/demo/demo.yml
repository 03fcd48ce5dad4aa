# Watches the demo service, whose address is in DEMO_URL.
defaults:
  interval: 250ms

targets:
  - name: shop
    url: ${DEMO_URL}/status
    metrics:
      - {name: shop_heap_used_bytes, path: heap.used, help: Heap in use.}
      - {name: shop_errors_total, path: errors.total, type: counter, help: Requests that failed.}
      - {name: shop_pool_connections, path: pool.connections.length, help: Open database connections.}
      - name: shop_queue_messages
        path: queues.*.messages
        labels_from: {queue: name}
        window: 15s
        help: Messages waiting.
    monitors:
      # It hovers around 0.9, and raises one alarm.
      - name: heap
        expr: heap.used / heap.max
        gauge: {high: 0.9, low: 0.7}
        severity: critical
        annotations:
          summary: The shop is running out of heap.
          action: Take a heap dump, then restart it with a larger heap.
      # Each further hundred errors is one event.
      - name: errors
        path: errors.total
        counter: {threshold: 100, offset: 100}
        keep_firing_for: 10s
        annotations:
          summary: Requests are failing.
          action: Look in the log for the commonest error.
      - name: health
        path: status
        string: {compare: UP}
      - name: schema
        path: schemaVersion
        version: {at_least: "4.2"}
      # A spike of one second, which most scrapes would miss.
      - name: backlog
        path: queues.*.messages
        labels_from: {queue: name}
        gauge: {high: 500, low: 100}
        window: 15s
      # An alarm about two values.
      - name: overloaded
        condition: {when: status != "UP" && heap.used / heap.max > 0.8}
        for: 1s

  # It goes down, and returns.
  - name: payments
    url: ${DEMO_URL}/payments
    metrics:
      - {name: payments_latency_seconds, path: latency, parse: duration, help: Time to settle a payment.}
    monitors:
      - name: latency
        expr: duration(latency)
        gauge: {high: 0.25, low: 0.15}
