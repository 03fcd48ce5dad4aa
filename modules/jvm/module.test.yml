module: builtin/jvm
tests:
  - name: a JVM with the G1 collector
    polls:
      - file: testdata/g1.json
        samples:
          - jvm_memory_used_bytes{area="heap"} 4645184
          - jvm_memory_max_bytes{area="nonheap"} -1
          - jvm_gc_collection_seconds_sum{gc="G1 Old Generation"} 0.016
