# The containers of a pod share a network, so the service is on loopback.
targets:
  - name: shop
    url: http://127.0.0.1:8080/status
    interval: 1s
    metrics:
      - {name: shop_heap_used_bytes, path: heap.used, help: Heap in use.}
      - {name: shop_errors_total, path: errors.total, type: counter, help: Requests that failed.}
    monitors:
      - name: heap
        path: heap.used
        divide_by: heap.max
        gauge: {high: 0.9, low: 0.7}
        severity: critical
      - name: health
        path: status
        string: {compare: UP}
