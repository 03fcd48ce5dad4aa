package modules

import (
	"expvar"
	"net/http/httptest"
	"os/exec"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestSuggestOnLiveServices(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(expvar.Handler())
	t.Cleanup(service.Close)
	clients, nats := startNATS(t)
	connectToNATS(t, clients, 2)
	for url, series := range map[string]string{
		service.URL + "/debug/vars": `expvar_heap_alloc_bytes\{.*\} [1-9].*`,
		nats.URL + "/varz":          `gnatsd_varz_in_msgs\{.*\} 0`,
		nats.URL:                    `gnatsd_varz_connections\{.*\} 2`,
		nats.URL + "/connz":         `app_num_connections\{.*\} 2`,
		nats.URL + "/healthz":       `sidecar_monitor_firing\{monitor="status",.*\} 0`,
	} {
		config := rig.Run(t, exec.Command(rig.Binary(t), "suggest", url))
		rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", rig.Write(t, "sidecar.yml", config)))
		rig.StartSidecar(t, config).AwaitMetric(t, series)
	}
}
