package modules

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A dhcpRelay passes clients' messages to Kea. Its address picks the subnet.
type dhcpRelay struct {
	net.PacketConn
	server net.Addr
}

const dhcpDiscover, dhcpRequest, dhcpRelease = 1, 3, 7

// send returns the address in the answer. If no answer is due, it does not wait for one.
func (r dhcpRelay) send(t *testing.T, kind, client byte, addr []byte, answered bool) []byte {
	t.Helper()
	packet := make([]byte, 236)
	copy(packet, []byte{1, 1, 6, 1, 0, 0, kind, client}) // a request, from Ethernet, over one hop, and its id
	copy(packet[24:], r.LocalAddr().(*net.UDPAddr).IP.To4())
	copy(packet[28:], []byte{2, 0, 0, 0, 0, client})
	packet = append(packet, 99, 130, 83, 99, 53, 1, kind)
	switch kind {
	case dhcpRequest:
		packet = slices.Concat(packet, []byte{50, 4}, addr, []byte{54, 4, 127, 0, 0, 1})
	case dhcpRelease:
		copy(packet[12:], addr)
		packet = append(packet, 54, 4, 127, 0, 0, 1)
	}
	if _, err := r.WriteTo(append(packet, 255), r.server); err != nil {
		t.Fatal(err)
	}
	answer := make([]byte, 1500)
	if answered {
		_ = r.SetDeadline(time.Now().Add(rig.Patience)) // Only bounds a failing test.
		if _, _, err := r.ReadFrom(answer); err != nil {
			t.Fatal(err)
		}
	}
	return answer[16:20]
}

func (r dhcpRelay) lease(t *testing.T, client byte) []byte {
	t.Helper()
	return r.send(t, dhcpRequest, client, r.send(t, dhcpDiscover, client, nil, true), true)
}

// startKea returns the control agent's URL, a relay for a subnet of four addresses,
// and one for a shared network whose two subnets have two each.
func startKea(t *testing.T) (url string, alone, shared dhcpRelay) {
	t.Helper()
	dir, agentPort, serverPort, relayPort := t.TempDir(), freePort(t), freePort(t), freePort(t)
	socket := fmt.Sprintf(`{"socket-type": "unix", "socket-name": "%s/socket"}`, dir)
	start := func(program, config string, flags ...string) {
		cmd := exec.Command(rig.Tool(t, "/usr/sbin/"+program), append(flags, "-c", rig.Write(t, "kea.conf", config))...)
		cmd.Env = append(os.Environ(), "KEA_PIDFILE_DIR="+dir, "KEA_LOCKFILE_DIR="+dir)
		rig.Start(t, cmd)
	}
	start("kea-dhcp4", `{"Dhcp4": {"control-socket": `+socket+`,
		"interfaces-config": {"interfaces": ["lo/127.0.0.1"], "dhcp-socket-type": "udp"},
		"lease-database": {"type": "memfile", "persist": false},
		"subnet4": [
			{"id": 1, "subnet": "192.0.2.0/24", "pools": [{"pool": "192.0.2.1-192.0.2.4"}], "relay": {"ip-addresses": ["127.0.0.2"]}},
			{"id": 2, "subnet": "203.0.113.0/24"}],
		"shared-networks": [{"name": "campus", "relay": {"ip-addresses": ["127.0.0.3"]}, "subnet4": [
			{"id": 10, "subnet": "198.51.100.0/25", "pools": [{"pool": "198.51.100.1-198.51.100.2"}]},
			{"id": 11, "subnet": "198.51.100.128/25", "pools": [{"pool": "198.51.100.129-198.51.100.130"}]}]}]}}`, "-p", serverPort, "-P", relayPort)
	start("kea-ctrl-agent", `{"Control-agent": {"http-host": "127.0.0.1", "http-port": `+agentPort+`, "control-sockets": {"dhcp4": `+socket+`}}}`)
	url = "http://127.0.0.1:" + agentPort
	rig.Eventually(t, "Kea", func() error {
		return exec.Command(rig.Binary(t), "probe", "--module=builtin/kea", "--url="+url).Run()
	})
	relay := func(ip string) dhcpRelay {
		conn, err := net.ListenPacket("udp", ip+":"+relayPort)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		server, _ := net.ResolveUDPAddr("udp", "127.0.0.1:"+serverPort)
		return dhcpRelay{conn, server}
	}
	return url, relay("127.0.0.2"), relay("127.0.0.3")
}

func TestKea(t *testing.T) {
	t.Parallel()
	url, alone, shared := startKea(t)
	w := live.Watch(t, live.Service{Module: "kea", URL: url})
	first := alone.lease(t, 1)
	alone.lease(t, 2)
	firstShared := shared.lease(t, 11)
	shared.lease(t, 12) // which fills one subnet, but not the network
	w.Shows(`kea_dhcp4_addresses_assigned_total{subnet="192.0.2.0/24",subnet_id="1"} 2`,
		`kea_dhcp4_addresses_assigned_total{subnet="198.51.100.0/25",subnet_id="10"} 2`, `kea_dhcp4_packets_sent_total{operation="ack"} 4`)
	w.StaysQuiet()

	alone.lease(t, 3)
	alone.lease(t, 4)
	w.Fires(`monitor="subnet_full",severity="critical",subnet="192.0.2.0/24"`)
	shared.lease(t, 13)
	shared.lease(t, 14)
	w.Fires(`monitor="network_full",network="campus"`)
	alone.send(t, dhcpDiscover, 5, nil, false)
	w.Fires(`monitor="allocation_failures"`)
	w.Probe()

	alone.send(t, dhcpRelease, 1, first, false)
	shared.send(t, dhcpRelease, 11, firstShared, false)
	w.Clears()
}
