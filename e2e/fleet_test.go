package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const fleetGlobal = "global: {scrape_interval: 2s, scrape_timeout: 2s}\n"

// fleetExample returns the example in docs/fleets.md that holds a word.
func fleetExample(t *testing.T, word string) string {
	t.Helper()
	return rig.Example(t, "docs/fleets.md", word)
}

// Static targets stand in for discovery, which Debian's Prometheus is built without.
func TestFleetRelabelsPods(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"load": 7}`) }))
	t.Cleanup(service.Close)
	addr := service.Listener.Addr().String()
	var groups []fleetGroup
	for name, port := range map[string]string{"wanted": "8080", "unwanted": "9090"} {
		groups = append(groups, fleetGroup{[]string{addr}, map[string]string{
			"__meta_kubernetes_namespace":                 "shop",
			"__meta_kubernetes_pod_name":                  name,
			"__meta_kubernetes_pod_label_app":             "orders",
			"__meta_kubernetes_pod_phase":                 "Running",
			"__meta_kubernetes_pod_container_port_number": port,
		}})
	}
	pods, err := json.Marshal(groups)
	if err != nil {
		t.Fatal(err)
	}
	sidecar := rig.StartSidecar(t, fleetExample(t, "modules:"), "--probe.allow="+regexp.QuoteMeta(service.URL+"/status"))
	prometheus := rig.StartPrometheus(t, fleetGlobal+rig.Replace(t, fleetExample(t, "kubernetes_sd_configs"),
		"kubernetes_sd_configs:\n      - role: pod", "static_configs: "+string(pods),
		"sidecar.monitoring.svc:10464", sidecar.Addr))

	prometheus.Await(t, fmt.Sprintf(`orders_load{namespace="shop", pod="wanted", instance=%q} == 7`, addr))
	if scraped := prometheus.Await(t, `count_over_time(up[1h]) > 1`); len(scraped) != 1 {
		t.Errorf("one port should be scraped, not %v", scraped)
	}
}

func TestFleetIsShardedOverTwoSidecars(t *testing.T) {
	t.Parallel()
	const size = 50
	// The even and the odd targets report different loads, so that a mix-up would show.
	var loads [2]atomic.Int64
	var addrs, allow []string
	var groups []fleetGroup
	for i := range size {
		target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"load": %d}`, loads[i%2].Load())
		}))
		t.Cleanup(target.Close)
		addrs = append(addrs, target.Listener.Addr().String())
		allow = append(allow, "--probe.allow="+regexp.QuoteMeta(target.URL+"/status"))
		groups = append(groups, fleetGroup{addrs[i : i+1], map[string]string{"half": fmt.Sprint(i % 2)}})
	}
	discovery, err := json.Marshal(groups)
	if err != nil {
		t.Fatal(err)
	}
	modules := rig.Replace(t, fleetExample(t, "modules:"), "keep_polling: 2m", "")
	sidecars := []*rig.Server{rig.StartSidecar(t, modules, allow...), rig.StartSidecar(t, modules, allow...)}

	prometheus := rig.StartPrometheus(t, fleetGlobal+shardedJob(t, rig.Write(t, "orders.json", string(discovery)), sidecars))

	for _, phase := range []struct{ even, odd, evenFiring int64 }{
		{95, 80, 1},
		{80, 85, 1}, // between the thresholds, only the state from earlier scrapes tells the halves apart
		{96, 80, 1},
		{60, 85, 0},
	} {
		loads[0].Store(phase.even)
		loads[1].Store(phase.odd)
		for half, want := range [][2]int64{{phase.even, phase.evenFiring}, {phase.odd, 0}} {
			prometheus.Await(t, fmt.Sprintf(`count(orders_load{half="%d"} == %d and on (instance) sidecar_monitor_firing == %d) == %d`, half, want[0], want[1], size/2))
		}
	}
	// Crossing twice with no recovery between is one event.
	prometheus.Await(t, fmt.Sprintf(`count(sidecar_monitor_events_total{event="high", half="0"} == 1) == %d`, size/2))
	prometheus.Await(t, `sum(sidecar_monitor_events_total{event="high", half="1"}) == 0`)

	seen, shards := map[string]int{}, map[string]int{}
	for _, series := range prometheus.Await(t, "last_over_time(sidecar_target_up[1h])") {
		seen[series.Labels["instance"]]++
		shards[series.Labels["shard"]]++
		if name, labelled := series.Labels["target"]; labelled {
			t.Errorf("a probed series has the label target=%q", name)
		}
	}
	for _, addr := range addrs {
		if seen[addr] != 1 {
			t.Errorf("Prometheus has %s %d times", addr, seen[addr])
		}
	}
	// Neither sidecar has ever been asked for a target of the other.
	for i, sidecar := range sidecars {
		sidecar.AwaitMetric(t, fmt.Sprint("sidecar_probe_targets ", shards[fmt.Sprint(i)]))
	}
	if shards["0"] == 0 || shards["1"] == 0 || shards["0"]+shards["1"] != size {
		t.Errorf("the shards hold %v", shards)
	}
}

// shardedJob is the manual's. Loopback has no numbered names, so each shard gets a rule with its address.
func shardedJob(t *testing.T, discovery string, sidecars []*rig.Server) string {
	return rig.Replace(t, fleetExample(t, "file_sd_configs"), "orders.json", discovery,
		"'sidecar-$1.sidecar.monitoring.svc:10464'}", fmt.Sprintf(`%q, regex: "0"}
      - {source_labels: [__tmp_sidecar], target_label: __address__, replacement: %q, regex: "1"}
      - {source_labels: [__tmp_sidecar], target_label: shard}`, sidecars[0].Addr, sidecars[1].Addr))
}

// A fleetGroup is an item of a file for Prometheus's discovery.
type fleetGroup struct {
	Targets []string          `json:"targets"`
	Labels  map[string]string `json:"labels"`
}
