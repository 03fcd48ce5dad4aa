package modules

import (
	"fmt"
	"net"
	"os/exec"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// startNATS returns the address for clients, and the monitoring server.
func startNATS(t *testing.T, settings ...string) (string, *rig.Server) {
	t.Helper()
	clients, monitoring := rig.FreeAddr(t), rig.FreeAddr(t)
	config := rig.Write(t, "nats.conf", fmt.Sprintf("listen: %q\nhttp: %q\n%s", clients, monitoring, strings.Join(settings, "\n")))
	cmd := exec.Command(rig.Tool(t, "nats-server", "/usr/sbin/nats-server"), "--config", config)
	return clients, rig.Serve(t, cmd, monitoring, "/healthz")
}

// natsClient returns once the server has carried out the commands.
func natsClient(t *testing.T, addr, commands string) net.Conn {
	t.Helper()
	conn := dial(t, addr, "CONNECT {\"verbose\":false}\r\n"+commands+"PING\r\n")
	awaitLine(t, conn, "PONG")
	return conn
}

// connectToNATS opens n client connections and returns the function that closes them.
func connectToNATS(t *testing.T, addr string, n int) (disconnect func()) {
	t.Helper()
	var conns []net.Conn
	for range n {
		conns = append(conns, natsClient(t, addr, ""))
	}
	return func() {
		for _, conn := range conns {
			conn.Close()
		}
	}
}

func TestNATS(t *testing.T) {
	t.Parallel()
	_, stock := startNATS(t)
	live.Service{Module: "nats", URL: stock.URL + "/varz"}.Probe(t)

	clients, nats := startNATS(t, "max_connections: 20", "max_pending: 1MB", fmt.Sprintf("jetstream: {store_dir: %q}", t.TempDir()))
	w := live.Watch(t, live.Service{Module: "nats", URL: nats.URL + "/varz"})
	natsClient(t, clients, "SUB orders 1\r\n"+strings.Repeat("PUB orders 2\r\nhi\r\n", 100))
	w.Shows(`gnatsd_varz_in_msgs{} 100`, `gnatsd_varz_out_bytes{} 200`, `gnatsd_varz_connections{} 1`)
	w.StaysQuiet()

	disconnect := connectToNATS(t, clients, 18)
	w.Fires(`monitor="connections",severity="critical"`)
	disconnect()
	w.Clears()

	// The first client no longer reads.
	natsClient(t, clients, strings.Repeat("PUB orders 500000\r\n"+strings.Repeat("x", 500000)+"\r\n", 64))
	w.Fires(`monitor="slow_consumers"`)
	w.Clears()
}
