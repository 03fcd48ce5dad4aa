# A draft. Types and units are guessed from names, so check them, and delete what
# you will not use. A number whose name gives no unit is exported as it is.
targets:
  - name: shop
    url: http://shop.example:8080/status
    valid_status_codes: [200, 503] # A health check like this one says that it is down with a 503.

    monitors:
      # Each fires on any other word, so add the healthy ones that this document does not show.
      - {name: status, path: status, string: {compare: UP}}
      # Fires now, for the other words that the document has here.
      - {name: queue_state, path: queues.*.state, labels_from: {queue: name}, string: {compare: running}}
      # To be told when something is nearly used up, uncomment it and choose its thresholds.
      # - {name: memory_full, path: memory.used_mb, divide_by: memory.limit_mb, gauge: {high: 0.9, low: 0.8}}

    metrics:
      - {name: shop_version_info, path: version, type: info}
      - {name: shop_uptime_seconds, path: uptime, parse: duration}
      - {name: shop_response_total, path: 'responses.{code}', type: counter}
      - {name: shop_queues, path: queues.length}

      # requests
      - {name: shop_requests_total, path: requests.total, type: counter}
      - {name: shop_requests_active, path: requests.active}
      - {name: shop_requests_failed_total, path: requests.failed, type: counter}

      # memory
      # Takes mb for a power of 1024, not of 1000.
      - {name: shop_memory_used_bytes, path: memory.used_mb, scale: 1048576}
      # Takes mb for a power of 1024, not of 1000.
      - {name: shop_memory_limit_bytes, path: memory.limit_mb, scale: 1048576}

      # pools.{pool}
      - {name: shop_pool_size, path: 'pools.{pool}.size'}
      - {name: shop_pool_idle, path: 'pools.{pool}.idle'}
      - {name: shop_pool_timeouts_total, path: 'pools.{pool}.timeouts', type: counter}
      - {name: shop_pool_max_wait_seconds, path: 'pools.{pool}.max_wait_ms', scale: 0.001, optional: true}

      # queues.*
      - {name: shop_queue_messages, path: queues.*.messages, labels_from: {queue: name}}
      - {name: shop_queue_last_delivery_timestamp_seconds, path: queues.*.lastDeliveryAt, parse: timestamp, labels_from: {queue: name}, optional: true}

# Left out
# Nothing identifies the elements; use aggregate:
#   recent_latency
