# The reply is Jolokia 1.7.1's on OpenJDK 17 with G1 and a heap of 64 MiB, less most system properties.
config: jolokia.yml
tests:
  - name: a calm JVM
    polls:
      - file: testdata/jvm.json
        repeat: 10
        firing: []
        problems: []
        samples:
          - jvm_memory_used_bytes{area="heap"} 18544616
          - jvm_memory_pool_max_bytes{pool="Metaspace"} -1
          - jvm_gc_collection_seconds_sum{gc="G1 Young Generation"} 0.468
          - jvm_process_cpu_seconds_total 2.79
          - jvm_runtime_info{runtime="OpenJDK Runtime Environment",vendor="Debian"} 1

  - name: a heap full of garbage is no alarm
    polls:
      - {file: testdata/jvm.json, set: {$.0.value.HeapMemoryUsage.used: 66000000, $.1.value.*.Usage.used: 66000000}, firing: []}

  - name: an old generation that stays full is one alarm
    polls:
      - {file: testdata/jvm.json, set: {'$.1.value."java.lang:name=G1 Old Gen,type=MemoryPool".CollectionUsage.used': 60000000}, firing: ['old_gen{pool="G1 Old Gen"}']}
      - {file: testdata/jvm.json, set: {'$.1.value."java.lang:name=G1 Old Gen,type=MemoryPool".CollectionUsage.used': 50000000}, firing: [old_gen]}
      - {fail: true, firing: [old_gen]}
      - {file: testdata/jvm.json, firing: []}

  - name: collections that take a third of the time fire after a minute
    polls:
      - {file: testdata/jvm.json, add: {$.2.value.*.CollectionTime: 1650}, repeat: 7, firing: []} # to each of two collectors
      - {file: testdata/jvm.json, set: {$.2.value.*.CollectionTime: 11862}, add: {$.2.value.*.CollectionTime: 1650}, firing: [gc_time], samples: ['sidecar_monitor_value{monitor="gc_time"} 0.33']}
      - {file: testdata/jvm.json, set: {$.2.value.*.CollectionTime: 13600}, firing: []}

  - name: leaks of threads and descriptors
    polls:
      - {file: testdata/jvm.json, set: {$.3.value.ThreadCount: 1200}, firing: [threads]}
      - {file: testdata/jvm.json, set: {$.8.value.OpenFileDescriptorCount: 19000}, firing: [descriptors]}
