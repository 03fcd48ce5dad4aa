package modules

import (
	"expvar"
	"net/http/httptest"
	"os/exec"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// probeStrictly fails unless every path in config finds its value, and promtool accepts the result.
func probeStrictly(t *testing.T, config string) {
	t.Helper()
	file := rig.Write(t, "sidecar.yml", config)
	rig.CheckMetrics(t, rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", "--config.file="+file)))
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
		nats.URL + "/connz":         `app_num_connections\{.*\} 2`,
		nats.URL + "/healthz":       `sidecar_monitor_firing\{monitor="status",.*\} 0`,
	} {
		config := rig.Run(t, exec.Command(rig.Binary(t), "suggest", url))
		probeStrictly(t, config)
		rig.StartSidecar(t, config).AwaitMetric(t, series)
	}
}
