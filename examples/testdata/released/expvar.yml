# A Go program that imports expvar. Each request stops the program for a moment
# to read its memory statistics, so do not poll much faster than this.
targets:
  - name: expvar
    url: http://127.0.0.1:8080/debug/vars
    interval: 5s
    metrics:
      - {name: expvar_heap_alloc_bytes, path: memstats.HeapAlloc, help: Heap held by objects that are not yet freed.}
      - {name: expvar_heap_objects, path: memstats.HeapObjects, help: Objects on the heap.}
      - {name: expvar_next_gc_bytes, path: memstats.NextGC, help: Heap size that the next collection aims for.}
      - {name: expvar_sys_bytes, path: memstats.Sys, help: Memory obtained from the operating system.}
      - {name: expvar_allocated_bytes_total, path: memstats.TotalAlloc, type: counter, help: Heap ever allocated.}
      - {name: expvar_gc_cycles_total, path: memstats.NumGC, type: counter, help: Completed collections.}
      - name: expvar_gc_pause_seconds_total
        path: memstats.PauseTotalNs
        type: counter
        scale: 1e-9
        help: Time for which collections stopped the program.
      # The program's own variables are members of the root. For an expvar.Map:
      # - {name: shop_requests_total, path: 'requests.{route}', type: counter}
    monitors:
      # Set these from the program's memory limit. Here, 1 GiB and 768 MiB.
      - name: heap
        path: memstats.HeapAlloc
        gauge: {high: 1073741824, low: 805306368}
        confirm: 3 # the heap is always high just before a collection
        window: 1m # its lowest point shows what collections leave behind
      # Seconds stopped in each second: 5% of the time.
      - name: gc_pauses
        path: memstats.PauseTotalNs
        scale: 1e-9
        gauge: {rate: true, high: 0.05, low: 0.01}
