# Alarms for any JVM, on top of the metrics of builtin/jvm.
# URL: http://127.0.0.1:8778/jolokia/
# Enable: the Jolokia agent, on loopback, as docs/jmx.md shows.
# Rights: Jolokia's `read` command.
# Tried: OpenJDK 17 with Jolokia 1.7.1, live.
module: builtin/jvm
require: {mbean: 'java.lang:type=Runtime', when: StartTime > 0}

monitors:
  # What the last collection could not free. The heap in use is a poor sign, since it is always high just before one.
  - name: old_gen
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: '$[{pool} =~ "Old|Tenured|^ZHeap$|^Shenandoah$"].CollectionUsage.used'
    divide_by: CollectionUsage.max
    gauge: {high: 0.85, low: 0.75}
    for: 1m
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Collections no longer empty the heap, so long pauses or an OutOfMemoryError are near.
      action: Take a heap dump with jcmd GC.heap_dump and look for a leak, or raise -Xmx.
  # The collectors that are left out count work that runs beside the application.
  - name: gc_time
    mbean: 'java.lang:type=GarbageCollector,name={gc}'
    path: '$[{gc} !~ "Cycles$|^ZGC$|^ConcurrentMarkSweep$"]'
    expr: rate(CollectionTime, "1m") / 1000
    gauge: {high: 0.2, low: 0.1}
    for: 2m
    critical: {high: 0.5, low: 0.3, for: 2m}
    annotations:
      summary: Collections stop the application for a large share of the time.
      action: If the heap is full, see old_gen. Otherwise look for CPU throttling, or for code that allocates heavily.
  # A pool with no limit has a max of -1.
  - name: metaspace
    mbean: 'java.lang:type=MemoryPool,name={pool}'
    path: '$[{pool} =~ "^(Metaspace|Compressed Class Space)$" && Usage.max > 0].Usage.used'
    divide_by: Usage.max
    gauge: {high: 0.9, low: 0.8}
    for: 5m
    annotations:
      summary: The space for classes is nearly full, which ends in an OutOfMemoryError.
      action: Look for class loaders that outlive a redeployment, or raise -XX:MaxMetaspaceSize.
  - name: threads
    mbean: java.lang:type=Threading
    path: ThreadCount
    gauge: {high: 5000, low: 4000}
    for: 1m
    annotations:
      summary: The JVM has so many threads that they are probably leaking.
      action: Take a dump with jcmd Thread.print, and count the threads by name.
  - name: descriptors
    mbean: java.lang:type=OperatingSystem
    path: OpenFileDescriptorCount
    divide_by: MaxFileDescriptorCount
    optional: true # Windows has none
    gauge: {high: 0.8, low: 0.7}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The JVM is running out of file descriptors, after which it opens no file or connection.
      action: List them with lsof and look for a leak, or raise the limit.
