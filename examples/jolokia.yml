# A JVM with the Jolokia agent. One bulk request reads three MBeans, and the
# reply is an array in the same order.
targets:
  - name: jvm
    url: http://127.0.0.1:8778/jolokia/
    method: POST
    body: |
      [
        {"type": "read", "mbean": "java.lang:type=Memory", "attribute": "HeapMemoryUsage"},
        {"type": "read", "mbean": "java.lang:type=Threading", "attribute": "ThreadCount"},
        {"type": "read", "mbean": "java.lang:type=GarbageCollector,name=*", "attribute": ["Name", "CollectionCount", "CollectionTime"]}
      ]
    interval: 2s
    metrics:
      - {name: jvm_heap_used_bytes, path: $.0.value.used, help: "Heap in use, garbage included."}
      - {name: jvm_heap_committed_bytes, path: $.0.value.committed, help: Heap obtained from the operating system.}
      - {name: jvm_heap_max_bytes, path: $.0.value.max, help: The most that the heap may grow to.}
      - {name: jvm_threads, path: $.1.value, help: Live threads.}
      - name: jvm_gc_collections_total
        path: $.2.value.*.CollectionCount
        type: counter
        labels_from: {gc: Name}
        help: Completed collections.
      - name: jvm_gc_collection_seconds_total
        path: $.2.value.*.CollectionTime
        type: counter
        scale: 0.001
        labels_from: {gc: Name}
        help: Time spent collecting.
    monitors:
      # Fires at 90% and clears only at 70%, so a heap that hovers raises one alarm.
      - name: heap
        path: $.0.value.used
        divide_by: $.0.value.max
        gauge: {high: 0.9, low: 0.7}
        confirm: 3 # the heap is always high just before a collection
        severity: critical
      - name: threads
        path: $.1.value
        gauge: {high: 1000, low: 800}
