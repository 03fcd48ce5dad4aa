package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// startNATS returns the address for clients, and the monitoring server.
func startNATS(t *testing.T) (string, *rig.Server) {
	t.Helper()
	clients, monitoring := rig.FreeAddr(t), rig.FreeAddr(t)
	config := rig.Write(t, "nats.conf", fmt.Sprintf("listen: %q\nhttp: %q\n", clients, monitoring))
	cmd := exec.Command(rig.Tool(t, "nats-server", "/usr/sbin/nats-server"), "--config", config)
	return clients, rig.Serve(t, cmd, monitoring, "/healthz")
}

// connectToNATS opens n client connections and returns the function that closes them.
func connectToNATS(t *testing.T, addr string, n int) (disconnect func()) {
	t.Helper()
	var conns []net.Conn
	disconnect = func() {
		for _, conn := range conns {
			conn.Close()
		}
	}
	t.Cleanup(disconnect)
	for range n {
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			t.Fatal(err)
		}
		conns = append(conns, conn)
		_ = conn.SetDeadline(time.Now().Add(rig.Patience)) // Only bounds a failing test.
		fmt.Fprint(conn, "CONNECT {\"verbose\":false}\r\nPING\r\n")
		for replies := bufio.NewScanner(conn); replies.Text() != "PONG"; {
			if !replies.Scan() {
				t.Fatalf("nats-server did not answer the PING: %v", replies.Err())
			}
		}
	}
	return disconnect
}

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
