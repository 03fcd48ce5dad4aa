// Package selfmetrics exports the basics of this process under their usual
// names. client_golang's collectors stop the world, and make the typical
// workload of bench/compare.py take 86% more CPU.
package selfmetrics

import (
	"runtime"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/prometheus/common/version"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

var (
	started = time.Now()
	build   = sync.OnceValue(func() exposition.Labels {
		return exposition.NewLabels(map[string]string{
			"version": version.Version, "revision": version.GetRevision(), "branch": version.Branch,
			"goversion": runtime.Version(), "goos": runtime.GOOS, "goarch": runtime.GOARCH,
		})
	})
)

// Export gives s the build, Go and process metrics.
func Export(s exposition.Sink) {
	s.Family("sidecar_build_info", exposition.Gauge, "Always 1; the labels describe this build.")
	s.Sample(build(), 1)
	s.Family("go_info", exposition.Gauge, "Always 1; the label is the version of Go.")
	s.SampleWith("", "version", runtime.Version(), 1)
	exposition.Single(s, "go_goroutines", exposition.Gauge, "Goroutines that exist.", float64(runtime.NumGoroutine()))

	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/total:bytes"},
		{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/cycles/total:gc-cycles"},
	}
	metrics.Read(samples)
	value := func(i int) float64 { return float64(samples[i].Value.Uint64()) }
	exposition.Single(s, "go_memstats_heap_alloc_bytes", exposition.Gauge, "Heap bytes that are allocated and not yet freed.", value(0))
	exposition.Single(s, "go_memstats_sys_bytes", exposition.Gauge, "Bytes that Go has mapped from the system.", value(1))
	exposition.Single(s, "go_memstats_alloc_bytes_total", exposition.Counter, "Heap bytes ever allocated.", value(2))
	exposition.Single(s, "go_gc_cycles_total", exposition.Counter, "Garbage collections completed.", value(3))

	exposition.Single(s, "process_start_time_seconds", exposition.Gauge, "Unix time at which the process started.", float64(started.UnixMilli())/1000)
	exportProcess(s)
}
