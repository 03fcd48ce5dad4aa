package modules

import (
	"expvar"
	"net/http/httptest"
	"runtime"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// The service is this test binary, so no other test may run beside it.
func TestExpvar(t *testing.T) {
	program := httptest.NewServer(expvar.Handler())
	t.Cleanup(program.Close)
	w := live.Watch(t, live.Service{Module: "expvar", URL: program.URL + "/debug/vars", Patient: []string{"gc_pauses", "gc_cpu"}})
	for range 200 {
		send(t, "GET", program.URL, "")
	}
	w.Shows(`expvar_gc_cycles_total{} [1-9].*`)
	w.StaysQuiet()
	rig.CheckMetrics(t, w.Probe())

	leak := make([]byte, 1<<30) // never written, so it takes no real memory
	runtime.GC()
	w.Shows(`sidecar_monitor_events_total{event="high",monitor="heap_growth"} 1`)
	runtime.KeepAlive(leak)
	runtime.GC()
	w.Clears()
}
