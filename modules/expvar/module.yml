# A Go program's heap and garbage collector, from the expvar package.
# URL: http://127.0.0.1:8080/debug/vars
# Enable: import `expvar`, and serve `http.DefaultServeMux` or `expvar.Handler()`. Each request stops the program for a
#   moment, so do not poll much faster than the default. Add the program's own variables as further `metrics`.
# Rights: none. The reply shows the command line, so keep it private.
# Tried: the Go release that builds the sidecar, live.
require: memstats.HeapAlloc != null && memstats.PauseTotalNs != null

# The go_* names are the sidecar's own.
metrics:
  - {name: expvar_heap_alloc_bytes, path: memstats.HeapAlloc, help: Heap held by objects that are not yet freed.}
  - {name: expvar_heap_inuse_bytes, path: memstats.HeapInuse, help: Heap in spans that hold an object.}
  - {name: expvar_heap_idle_bytes, path: memstats.HeapIdle, help: Heap in spans that hold none.}
  - {name: expvar_heap_released_bytes, path: memstats.HeapReleased, help: Idle heap that the operating system has back.}
  - {name: expvar_heap_objects, path: memstats.HeapObjects, help: Objects on the heap.}
  - {name: expvar_stack_inuse_bytes, path: memstats.StackInuse, help: Memory of the goroutines' stacks.}
  - {name: expvar_sys_bytes, path: memstats.Sys, help: Memory obtained from the operating system.}
  - {name: expvar_next_gc_bytes, path: memstats.NextGC, help: Heap size that the next collection aims for.}
  - {name: expvar_allocated_bytes_total, path: memstats.TotalAlloc, type: counter, help: Heap ever allocated.}
  - {name: expvar_allocated_objects_total, path: memstats.Mallocs, type: counter, help: Objects ever allocated.}
  - {name: expvar_gc_cycles_total, path: memstats.NumGC, type: counter, help: Completed collections.}
  - {name: expvar_gc_pause_seconds_total, path: memstats.PauseTotalNs, type: counter, scale: 1e-9, help: Time for which collections stopped the program.}
  - {name: expvar_gc_cpu_ratio, expr: 'max(memstats.GCCPUFraction, 0)', help: The collector's share of the available CPU since the program started.}

monitors:
  - name: gc_pauses
    expr: rate(memstats.PauseTotalNs, "30s") / 1e9
    gauge: {high: 0.05, low: 0.02}
    for: 1m
    annotations:
      summary: Collections stop the program for a noticeable share of the time.
      action: Look for CPU throttling, a heap at GOMEMLIMIT or calls of runtime.GC. A higher GOGC makes collections rarer.
  - name: gc_cpu
    path: memstats.GCCPUFraction
    gauge: {high: 0.25, low: 0.2}
    for: 10m # the share is since the start, so a start-up weighs heavily at first
    annotations:
      summary: The collector takes a large share of the program's CPU.
      action: Raise GOMEMLIMIT or GOGC, or find what allocates most in an allocs profile.
  # NextGC follows the live heap, without the garbage. Heaps below 256 MiB are left alone.
  - name: heap_growth
    expr: memstats.NextGC / max(avg_over(memstats.NextGC, "6h"), 268435456)
    gauge: {high: 3, low: 2}
    for: 10m
    annotations:
      summary: The live heap is several times its mean of the last hours.
      action: Take a heap profile before the program runs out of memory, and look for a leak or a queue with no bound.
