package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A pod has a low load, but for one reply after spike is set.
type pod struct {
	requests atomic.Int64
	spike    atomic.Bool
}

func (p *pod) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	if p.requests.Add(1); p.spike.Swap(false) {
		fmt.Fprint(w, `{"load": 95}`)
	} else {
		fmt.Fprint(w, `{"load": 7}`)
	}
}

func TestASpikeOfOnePollInAFleetIsOneAlert(t *testing.T) {
	t.Parallel()
	var pods [200]pod
	var groups []fleetGroup
	var allow []string
	for i := range pods {
		server := httptest.NewServer(&pods[i])
		t.Cleanup(server.Close)
		allow = append(allow, regexp.QuoteMeta(server.URL+"/status"))
		groups = append(groups, fleetGroup{[]string{server.Listener.Addr().String()}, map[string]string{"pod": fmt.Sprint("orders-", i)}})
	}
	discovery := rig.Write(t, "orders.json", "")
	discover := func(groups []fleetGroup) {
		text, err := json.Marshal(groups)
		if err == nil {
			err = os.Rename(rig.Write(t, "next.json", string(text)), discovery)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	discover(groups)
	modules := rig.Replace(t, fleetExample(t, "modules:"), "keep_polling: 2m", "keep_polling: 16s", "interval: 1s", "interval: 200ms\n    timeout: 30s")
	flag := "--probe.allow=" + strings.Join(allow, "|")
	sidecars := []*rig.Server{rig.StartSidecar(t, modules, flag), rig.StartSidecar(t, modules, flag)}
	prometheus := rig.StartPrometheus(t, fmt.Sprintf("global: {scrape_interval: 5s, scrape_timeout: 5s, evaluation_interval: 2s}\nrule_files: [%q]\n%s",
		rig.Path("alerts/monitors.rules.yml"), shardedJob(t, discovery, sidecars)))
	prometheus.Await(t, `count(orders_load == 7) == 200 and count(count by (shard) (orders_load)) == 2`)

	pods[42].spike.Store(true)
	discover(groups[1:])
	prometheus.Await(t, `ALERTS{pod="orders-42", monitor="load", severity="warning", job="orders", alertstate="firing"}`)
	if peaks := prometheus.Await(t, `max_over_time(orders_load_max[1h]) == 95`); len(peaks) != 1 || peaks[0].Labels["pod"] != "orders-42" {
		t.Errorf("the peak shows in %v", peaks)
	}

	rig.Eventually(t, "the lease of the removed pod to end", func() error {
		for _, sidecar := range sidecars {
			if page, err := rig.Get(sidecar.URL + "/api/v1/targets"); err != nil || strings.Contains(page, groups[0].Targets[0]+"/") {
				return fmt.Errorf("it is still listed (error: %w)", err)
			}
		}
		return nil
	})
	removed, other := pods[0].requests.Load(), pods[1].requests.Load()
	rig.Eventually(t, "ten more polls of another", func() error {
		if n := pods[1].requests.Load() - other; n < 10 {
			return fmt.Errorf("it has had %d", n)
		}
		return nil
	})
	if n := pods[0].requests.Load() - removed; n > 1 { // one may have been on its way
		t.Errorf("the removed pod had %d more requests", n)
	}
	if alerts := prometheus.Await(t, `last_over_time(ALERTS[1h])`); len(alerts) != 1 {
		t.Errorf("want one alert, got %v", alerts)
	}
}

func TestHistogramsGiveTheirQuantiles(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"zones": {"shop": {"requests": 10, "msec": 1200, "buckets": {"msecs": [100, 500], "counters": [4, 9]}}},
			"handling_time_histogram": [{"lt_millis": 2, "count": 5}, {"lt_millis": 4, "count": 3}, {"ge_millis": 4, "count": 2}]}`)
	}))
	t.Cleanup(service.Close)
	metrics := rig.Example(t, "docs/series.md", "app_request_seconds") + strings.TrimPrefix(rig.Example(t, "docs/series.md", "app_handling_seconds"), "metrics:\n")
	sidecar := rig.StartSidecar(t, fmt.Sprintf("targets:\n- name: app\n  url: %s\n  %s", service.URL, strings.ReplaceAll(metrics, "\n", "\n  ")))
	rig.CheckMetrics(t, sidecar.AwaitMetric(t, `app_request_seconds_count\S* 10`))
	prometheus := rig.StartPrometheus(t, fleetGlobal+fmt.Sprintf("scrape_configs: [{job_name: sidecar, static_configs: [{targets: [%q]}]}]", sidecar.Addr))
	// The fifth of ten values is a fifth of the way through the second bucket, and the 6.5th halfway.
	prometheus.Await(t, `abs(histogram_quantile(0.5, app_request_seconds_bucket{zone="shop"}) - 0.18) < 1e-9`)
	prometheus.Await(t, `abs(histogram_quantile(0.65, app_handling_seconds_bucket) - 0.003) < 1e-9`)
}
