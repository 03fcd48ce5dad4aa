config: jolokia.yml
tests:
  - name: a hovering heap is one alarm
    polls:
      - {file: testdata/jvm.json, firing: [], problems: [], samples: [jvm_heap_used_bytes 500, 'jvm_gc_collection_seconds_total{gc="Copy"} 0.25']}
      - {file: testdata/jvm.json, set: {$.0.value.used: 950}, repeat: 3, firing: [heap]}
      - {file: testdata/jvm.json, set: {$.0.value.used: 710}, repeat: 3, firing: [heap]}
      - {file: testdata/jvm.json, set: {$.1.value: 1200}, repeat: 3, firing: [threads]}
