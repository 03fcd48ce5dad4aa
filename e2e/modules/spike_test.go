package modules

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestSpikeBetweenTwoScrapes(t *testing.T) {
	t.Parallel()
	clients, nats := startNATS(t)
	connectToNATS(t, clients, 2)
	sidecar := rig.StartSidecar(t, fmt.Sprintf(`
targets:
  - name: nats
    url: %s/connz
    interval: 50ms
    timeout: 10s
    metrics:
      - {name: nats_connections, path: connections.length, help: Open client connections.}
    monitors:
      - {name: connections, path: connections.length, gauge: {high: 10, low: 5}}
`, nats.URL))
	sidecar.AwaitMetric(t, `nats_connections\{.*\} 2`)

	gate := startGate(t, sidecar.URL)
	prometheus := rig.StartPrometheus(t, fmt.Sprintf(`
global: {evaluation_interval: 1s}
rule_files: [%q]
scrape_configs:
  - {job_name: sidecar, scrape_interval: 2s, static_configs: [{targets: [%q]}]}
`, rig.Path("alerts/monitors.rules.yml"), strings.TrimPrefix(gate.URL, "http://")))
	prometheus.Await(t, `nats_connections{target="nats"} == 2`)
	prometheus.Await(t, `sidecar_monitor_events_total{event="high"} == 0`)

	gate.whileClosed(func() {
		disconnect := connectToNATS(t, clients, 18)
		sidecar.AwaitMetric(t, `nats_connections\{.*\} 20`)
		disconnect()
		sidecar.AwaitMetric(t, `nats_connections\{.*\} 2`)
	})

	// One more client, which stays, marks the scrapes that follow the spike.
	connectToNATS(t, clients, 1)
	prometheus.Await(t, `nats_connections{target="nats"} == 3`)
	for expr, want := range map[string]float64{
		`max_over_time(nats_connections[10m])`:                           3,
		`max_over_time(sidecar_monitor_firing[10m])`:                     0,
		`max_over_time(sidecar_monitor_events_total{event="high"}[10m])`: 1,
	} {
		if got := prometheus.Await(t, expr); len(got) != 1 || got[0].Point.Value != want {
			t.Errorf("%s is %v, want %v", expr, got, want)
		}
	}
	prometheus.Await(t, `ALERTS{alertname="SidecarMonitorFiredBriefly", alertstate="firing", monitor="connections", severity="warning"}`)

	rig.CheckMetrics(t, sidecar.AwaitMetric(t, `sidecar_target_up\{.*\} 1`))
}

// gate is a proxy that can hold scrapes back. A spike takes a small part of a
// scrape interval, but on a loaded machine only this makes sure that it fits.
type gate struct {
	*httptest.Server
	closed sync.RWMutex
}

func startGate(t *testing.T, upstream string) *gate {
	t.Helper()
	target, err := url.Parse(upstream)
	if err != nil {
		t.Fatal(err)
	}
	proxy := httputil.NewSingleHostReverseProxy(target)
	g := &gate{}
	g.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		g.closed.RLock()
		defer g.closed.RUnlock()
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(g.Close)
	return g
}

func (g *gate) whileClosed(do func()) {
	g.closed.Lock()
	defer g.closed.Unlock()
	do()
}
