# A draft: delete what you will not use. A scale or a type is set only where the reply leaves no doubt.
# A comment with a question mark is a guess. For "counter?", add type: counter if the number only rises.
targets:
  - name: shop
    url: http://shop.example:8080/status
    valid_status_codes: [200, 503] # A health check says that it is down with a 503.
    monitors:
      # Each fires unless the service says that it is well. Add any healthy word that this reply does not show.
      - {name: status, path: status, string: {compare: UP}}
      - {name: queue_state, path: queues.*.state, labels_from: {queue: name}, string: {compare: running}} # fires now
      # To use one of these, choose what is normal and uncomment it.
      # - {name: memory_full, path: memory.used_mb, divide_by: memory.limit_mb, gauge: {high: 0.9, low: 0.8}}
    metrics:
      - {name: shop_version_info, path: version, type: info}
      - {name: shop_uptime_seconds, path: uptime, parse: duration}
      - {name: shop_requests_total, path: requests.total, type: counter}
      - {name: shop_requests_active, path: requests.active}
      - {name: shop_requests_failed, path: requests.failed} # counter?
      - {name: shop_memory_used_bytes, path: memory.used_mb, scale: 1048576} # takes mb for a power of 1024
      - {name: shop_memory_limit_bytes, path: memory.limit_mb, scale: 1048576} # takes mb for a power of 1024
      - {name: shop_response, path: 'responses.{code}'} # counter?
      - {name: shop_pool_size, path: 'pools.{pool}.size'}
      - {name: shop_pool_idle, path: 'pools.{pool}.idle'}
      - {name: shop_pool_timeouts, path: 'pools.{pool}.timeouts'} # counter?
      - {name: shop_pool_max_wait_seconds, path: 'pools.{pool}.max_wait_ms', scale: 0.001, optional: true}
      - {name: shop_queues_length, path: queues.length}
      - {name: shop_queue_messages, path: queues.*.messages, labels_from: {queue: name}}
      - {name: shop_queue_last_delivery_timestamp_seconds, path: queues.*.lastDeliveryAt, parse: timestamp, labels_from: {queue: name}, optional: true}

# Left out. To see these and pick from them, use sidecar explore.
# Lists that suggest does not understand:
#   recent_latency
