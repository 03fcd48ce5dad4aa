# Any JVM with the Jolokia agent. builtin/jvm gives the metrics that
# jmx_exporter's dashboards expect; the monitors are for whoever is on call.
targets:
  - name: jvm
    url: http://127.0.0.1:8778/jolokia/
    interval: 10s
    module: builtin/jvm
    monitors:
      # What the last collection could not free. The heap in use is a poor sign,
      # since it is always high just before a collection.
      - name: old_gen
        mbean: 'java.lang:type=MemoryPool,name={pool}'
        path: '$[{pool}=~"Old|Tenured|^ZHeap$|^Shenandoah$"].CollectionUsage.used'
        divide_by: CollectionUsage.max # unlike / in an expr, this refuses the -1 that means "no limit"
        gauge: {high: 0.85, low: 0.7}
        severity: critical
      # The share of time for which collections stop the application. The
      # collectors that are left out count work that runs beside it.
      - name: gc_time
        mbean: 'java.lang:type=GarbageCollector,name={__gc}'
        path: '$[{__gc}!~"Cycles$|^ZGC$|^ConcurrentMarkSweep$"].CollectionTime'
        scale: 0.001
        aggregate: sum
        gauge: {rate: true, high: 0.2, low: 0.05}
        window: 1m # so that the dashboard has the peaks between scrapes
        for: 1m
      - name: threads
        mbean: java.lang:type=Threading
        path: ThreadCount
        gauge: {high: 1000, low: 800}
      - name: descriptors
        mbean: java.lang:type=OperatingSystem
        path: OpenFileDescriptorCount
        divide_by: MaxFileDescriptorCount
        gauge: {high: 0.9, low: 0.8}
