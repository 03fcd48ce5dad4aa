module: builtin/jvm-alarms
tests:
  - name: a fresh JVM
    polls:
      - &calm {file: &jvm ../jvm/testdata/g1.json, repeat: 100, firing: []}

  - name: garbage is no alarm, but what a collection leaves is
    polls:
      - {file: *jvm, set: {mbean: &old 'java.lang:type=MemoryPool,name=G1 Old Gen', Usage.used: 66000000}, repeat: 20, firing: []}
      - {file: *jvm, set: {mbean: *old, CollectionUsage.used: 60000000}, repeat: 13, firing: ['old_gen{severity="warning"}']}
      - {file: *jvm, set: {mbean: *old, CollectionUsage.used: 66000000}, firing: ['old_gen{severity="warning"}', 'old_gen{severity="critical"}']}
      - *calm

  - name: collections take three seconds in five
    polls:
      - file: *jvm
        add: {mbean: 'java.lang:type=GarbageCollector,name=G1 Old Generation', CollectionTime: 3000}
        repeat: 30
        firing: ['gc_time{severity="warning"}', 'gc_time{severity="critical"}']
      - *calm

  - name: classes, threads and descriptors leak
    polls:
      - file: *jvm
        set:
          - {mbean: 'java.lang:type=MemoryPool,name=Metaspace', Usage.max: 6700000}
          - {mbean: 'java.lang:type=Threading', ThreadCount: 6000}
          - {mbean: 'java.lang:type=OperatingSystem', OpenFileDescriptorCount: 19500}
        repeat: 61
        firing: [metaspace, threads, 'descriptors{severity="warning"}', 'descriptors{severity="critical"}']
      - *calm
