# Any JVM's memory, collections, threads and classes, under jmx_exporter's names.
# URL: http://127.0.0.1:8778/jolokia/
# Enable: the Jolokia agent, on loopback, as docs/jmx.md shows. builtin/jvm-alarms has these metrics and also alarms.
# Rights: Jolokia's `read` command.
# Tried: OpenJDK 17 with Jolokia 1.7.1, live.
# Differs: nothing in the names. As in jmx_exporter, a size of -1 means that the JVM sets none.
metrics:
  - name: jvm_memory_used_bytes
    mbean: java.lang:type=Memory
    path: HeapMemoryUsage.used
    labels: {area: heap}
    help: Memory in use, garbage included, by area.
  - name: jvm_memory_used_bytes
    mbean: java.lang:type=Memory
    path: NonHeapMemoryUsage.used
    labels: {area: nonheap}
  - name: jvm_memory_committed_bytes
    mbean: java.lang:type=Memory
    path: HeapMemoryUsage.committed
    labels: {area: heap}
    help: Memory obtained from the operating system, by area.
  - name: jvm_memory_committed_bytes
    mbean: java.lang:type=Memory
    path: NonHeapMemoryUsage.committed
    labels: {area: nonheap}
  - name: jvm_memory_max_bytes
    mbean: java.lang:type=Memory
    path: HeapMemoryUsage.max
    labels: {area: heap}
    help: The most memory that may be obtained, by area.
  - name: jvm_memory_max_bytes
    mbean: java.lang:type=Memory
    path: NonHeapMemoryUsage.max
    labels: {area: nonheap}
  - name: jvm_memory_init_bytes
    mbean: java.lang:type=Memory
    path: HeapMemoryUsage.init
    labels: {area: heap}
    help: Memory asked for at the start, by area.
  - name: jvm_memory_init_bytes
    mbean: java.lang:type=Memory
    path: NonHeapMemoryUsage.init
    labels: {area: nonheap}
  - name: jvm_memory_objects_pending_finalization
    mbean: java.lang:type=Memory
    path: ObjectPendingFinalizationCount
    help: Objects that wait for their finalizer.

  - name: jvm_memory_pool_used_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: Usage.used
    help: Memory in use, garbage included, by pool.
  - name: jvm_memory_pool_committed_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: Usage.committed
    help: Memory obtained from the operating system, by pool.
  - name: jvm_memory_pool_max_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: Usage.max
    help: The most memory that may be obtained, by pool.
  - name: jvm_memory_pool_init_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: Usage.init
    help: Memory asked for at the start, by pool.

  # Only the heap's pools are collected.
  - name: jvm_memory_pool_collection_used_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: CollectionUsage.used
    optional: true
    help: Memory in use after the pool's last collection.
  - name: jvm_memory_pool_collection_committed_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: CollectionUsage.committed
    optional: true
    help: Memory obtained from the operating system after the pool's last collection.
  - name: jvm_memory_pool_collection_max_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: CollectionUsage.max
    optional: true
    help: The most memory that could be obtained after the pool's last collection.
  - name: jvm_memory_pool_collection_init_bytes
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: CollectionUsage.init
    optional: true
    help: Memory asked for at the start, as reported after the pool's last collection.

  - name: jvm_gc_collection_seconds
    mbean: 'java.lang:type=GarbageCollector,name={gc}'
    type: summary
    path: CollectionCount
    sum: CollectionTime / 1000
    help: Collections completed, and the time spent in them.

  - name: jvm_threads_current
    mbean: java.lang:type=Threading
    path: ThreadCount
    help: Live threads.
  - name: jvm_threads_daemon
    mbean: java.lang:type=Threading
    path: DaemonThreadCount
    help: Live daemon threads.
  - name: jvm_threads_peak
    mbean: java.lang:type=Threading
    path: PeakThreadCount
    help: The most threads that were live at once.
  - name: jvm_threads_started_total
    mbean: java.lang:type=Threading
    path: TotalStartedThreadCount
    type: counter
    help: Threads ever started.

  - name: jvm_classes_currently_loaded
    mbean: java.lang:type=ClassLoading
    path: LoadedClassCount
    help: Classes that are loaded now.
  - name: jvm_classes_loaded_total
    mbean: java.lang:type=ClassLoading
    path: TotalLoadedClassCount
    type: counter
    help: Classes ever loaded.
  - name: jvm_classes_unloaded_total
    mbean: java.lang:type=ClassLoading
    path: UnloadedClassCount
    type: counter
    help: Classes ever unloaded.

  - name: jvm_buffer_pool_used_bytes
    mbean: 'java.nio:type=BufferPool,name={pool}'
    path: MemoryUsed
    help: Memory that the pool's buffers take.
  - name: jvm_buffer_pool_capacity_bytes
    mbean: 'java.nio:type=BufferPool,name={pool}'
    path: TotalCapacity
    help: What the pool's buffers can hold.
  - name: jvm_buffer_pool_used_buffers
    mbean: 'java.nio:type=BufferPool,name={pool}'
    path: Count
    help: Buffers in the pool.

  # A JVM that only interprets has no such bean.
  - name: jvm_compilation_time_seconds_total
    mbean: java.lang:type=Compilation
    path: TotalCompilationTime
    type: counter
    scale: 0.001
    optional: true
    help: Time spent compiling.

  # Jolokia writes the properties as an object, and Hadoop as a list of pairs.
  - name: jvm_runtime_info
    mbean: java.lang:type=Runtime
    path: VmVendor
    value: 1
    labels_from:
      vendor: VmVendor
      version: {expr: 'SystemProperties."java.runtime.version" ?? SystemProperties.*[key=="java.runtime.version"].value'}
      runtime: {expr: 'SystemProperties."java.runtime.name" ?? SystemProperties.*[key=="java.runtime.name"].value'}
    help: Always 1; the labels describe the runtime.

  # jmx_exporter has these without jvm_, where they would be taken for the sidecar's own.
  # Windows has no descriptors.
  - name: jvm_process_start_time_seconds
    mbean: java.lang:type=Runtime
    path: StartTime
    scale: 0.001
    help: Unix time at which the JVM started.
  - name: jvm_process_cpu_seconds_total
    mbean: java.lang:type=OperatingSystem
    path: ProcessCpuTime
    type: counter
    scale: 0.000000001
    help: User and system CPU time spent.
  - name: jvm_process_open_fds
    mbean: java.lang:type=OperatingSystem
    path: OpenFileDescriptorCount
    optional: true
    help: Open file descriptors.
  - name: jvm_process_max_fds
    mbean: java.lang:type=OperatingSystem
    path: MaxFileDescriptorCount
    optional: true
    help: Limit on open file descriptors.
