package e2e

import (
	"expvar"
	"net/http/httptest"
	"os/exec"
	"runtime"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// probeStrictly fails unless every path in config finds its value, and promtool accepts the result.
func probeStrictly(t *testing.T, config string) {
	t.Helper()
	file := rig.Write(t, "sidecar.yml", config)
	rig.CheckMetrics(t, rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", "--config.file="+file)))
}

func TestExpvarExample(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(expvar.Handler())
	t.Cleanup(service.Close)
	runtime.GC() // so that there is a collection to report
	config := rig.Replace(t, rig.Read(t, "examples/expvar.yml"),
		"http://127.0.0.1:8080", service.URL, "interval: 5s", "interval: 100ms\n    timeout: 10s")
	probeStrictly(t, config)

	sidecar := rig.StartSidecar(t, config)
	sidecar.AwaitMetric(t, `expvar_gc_cycles_total\{target="expvar"\} [1-9].*`)
	sidecar.AwaitMetric(t, `expvar_heap_alloc_bytes\{target="expvar"\} [1-9].*`)
	sidecar.AwaitMetric(t, `sidecar_monitor_value\{monitor="gc_pauses",.*`)
}

func TestNATSExample(t *testing.T) {
	t.Parallel()
	clients, nats := startNATS(t)
	config := rig.Replace(t, rig.Read(t, "examples/nats.yml"),
		"http://127.0.0.1:8222", nats.URL, "interval: 1s", "interval: 100ms\n    timeout: 10s")
	probeStrictly(t, config)

	sidecar := rig.StartSidecar(t, config)
	connectToNATS(t, clients, 3)
	sidecar.AwaitMetric(t, `nats_connections\{target="nats"\} 3`)
	sidecar.AwaitMetric(t, `sidecar_monitor_value\{monitor="connections",.*\} 4\.57\d*e-05`) // 3 of 65536
}

func TestSuggestOnLiveServices(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(expvar.Handler())
	t.Cleanup(service.Close)
	clients, nats := startNATS(t)
	connectToNATS(t, clients, 2)
	for url, series := range map[string]string{
		service.URL + "/debug/vars": `app_memstats_heap_alloc_bytes\{.*\} [1-9].*`,
		nats.URL + "/varz":          `app_in_msgs_total\{.*\} 0`,
		nats.URL + "/connz":         `app_connections\{.*\} 2`,
		nats.URL + "/healthz":       `sidecar_monitor_firing\{monitor="status",.*\} 0`,
	} {
		config := rig.Run(t, exec.Command(rig.Binary(t), "suggest", url))
		probeStrictly(t, config)
		rig.StartSidecar(t, config).AwaitMetric(t, series)
	}
}
