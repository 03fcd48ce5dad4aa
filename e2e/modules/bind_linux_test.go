package modules

import (
	"context"
	"net"
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
)

func TestBIND(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.file("shop.zone")
	config := s.file("named.conf")
	named := s.serve("/json/v1", "named", "-g", "-n1", "-c", config)
	resolver := net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, s.addrs[1])
	}}
	reload := func() {
		if err := syscall.Kill(named.Pid(), syscall.SIGHUP); err != nil {
			t.Fatal(err)
		}
	}
	for range 100 {
		if _, err := resolver.LookupIP(t.Context(), "ip4", "www.shop.test."); err != nil {
			t.Log(err) // the zone may still be loading
		}
	}
	w := live.Watch(t, live.Service{Module: "bind", URL: named.URL + "/json/v1"})
	w.Shows(`bind_responses_total{result="Success"} [1-9]\d*`, `bind_zone_serial{zone_name="shop.test"} 2026010101`)
	sameSeries(t, w, "bind", "build_info|bind_(tasks_running|worker_threads)|TYPE bind_(recursive_clients|zone_serial|resolver_query_duration)|seconds_(sum|count)",
		"--web.listen-address", "--bind.stats-url="+named.URL)

	s.write("named.conf", readFile(t, config)+`zone "new.test" { type primary; file "new.zone"; };`)
	reload()
	w.Fires(`monitor="zones_not_loaded"`)
	s.write("new.zone", readFile(t, "testdata/shop.zone"))
	reload()
	w.Clears()
}
