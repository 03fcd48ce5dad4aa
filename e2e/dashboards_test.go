package e2e

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/panels"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// checkDashboards wants a Prometheus that has watched a cycle of the demo. The tests in jvm/ have jvm.json.
func checkDashboards(t *testing.T, prometheus *rig.Prometheus) {
	panels.Open(t, "fleet.json", prometheus).AwaitData(t)
	panels.Open(t, "target.json", prometheus).AwaitData(t)
}

func TestDashboardsShowProbedTargets(t *testing.T) {
	t.Parallel()
	for name, keep := range map[string]string{"at each scrape": "", "kept": "keep_polling: 5m"} {
		t.Run(name, func(t *testing.T) { testProbedDashboards(t, keep) })
	}
}

func testProbedDashboards(t *testing.T, keep string) {
	t.Parallel()
	var polls atomic.Int64
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/down" {
			w.WriteHeader(http.StatusInternalServerError)
			return
		}
		poll := polls.Add(1)
		load := cmp.Or(map[int64]int{2: 99, 3: 1}[poll], 50)
		fmt.Fprintf(w, `{"poll": %d, "load": %d, "celsius": 40, "queues": [{"messages": 3, "consumers": 0}]}`, poll, load)
	}))
	t.Cleanup(service.Close)
	sidecar := rig.StartSidecar(t, `
modules:
  default:
    `+keep+`
    interval: 50ms
    timeout: 10s
    metrics:
      - {name: typo, path: no.such.member}
      - {name: misspelt, path: 'queues.*[mesages > 0].consumers'}
    monitors:
      - {name: load, path: load, window: 5m, gauge: {high: 90, low: 70}}
      - {name: room, path: celsius, range: {min: 18, max: 27}, critical: {min: 5, max: 35}}
      - {name: stuck, path: 'queues.{queue}', condition: {when: messages > 0 && consumers == 0}}
      - {name: flapping, condition: {when: poll % 2 == 0}}
`, "--probe.allow="+regexp.QuoteMeta(service.URL)+"/(up|down)")
	prometheus := rig.StartPrometheus(t, fmt.Sprintf(`
global: {scrape_interval: 1s}
scrape_configs:
  - job_name: pairs
    metrics_path: /probe
    static_configs: [{targets: [%q], labels: {page: up}}, {targets: [%[1]q], labels: {page: down}}]
    relabel_configs:
      - {source_labels: [page], target_label: instance}
      - {source_labels: [page], target_label: __param_target, replacement: %q}
`, sidecar.Addr, service.URL+"/$1"))

	// The rest are about the sidecar itself, which this Prometheus does not scrape.
	open := func(file string) *panels.Dashboard {
		d := panels.Open(t, file, prometheus)
		d.Queries = slices.DeleteFunc(d.Queries, func(q panels.Query) bool { return !strings.Contains(q.Expr, "$target") })
		d.AwaitData(t)
		return d
	}
	fleet, target := open("fleet.json"), open("target.json")
	is := func(want float64) func(float64) bool { return func(got float64) bool { return got == want } }
	positive := func(got float64) bool { return got > 0 }
	target.AwaitSeries(t, "$monitor", "bound", "max", is(99))
	target.AwaitSeries(t, "$monitor", "bound", "min", is(1))
	target.AwaitSeries(t, "$monitor", "queue", "0", is(1)) // the condition's
	target.AwaitSeries(t, "Monitor state", "monitor", "stuck", is(1))
	target.AwaitSeries(t, "Events", "event", "met", positive)
	fleet.AwaitSeries(t, "Firing monitors", "monitor", "stuck", is(1))
	for severity, bounds := range map[string][]float64{"warning": {18, 27}, "critical": {5, 35}} {
		target.AwaitSeries(t, "$monitor", "severity", severity, is(bounds[0]))
		target.AwaitSeries(t, "$monitor", "severity", severity, is(bounds[1]))
	}
	if rows := fleet.Shown(t, "Firing monitors", "monitor", "room"); len(rows) != 1 || rows[0].Labels["severity"] != "critical" {
		t.Errorf("both tiers fire, so want one critical row; got %v", rows)
	}
	if rows := target.Shown(t, "Monitor state", "monitor", "room"); len(rows) != 4 {
		t.Errorf("want a row for each tier of each target; got %v", rows)
	}
	fleet.AwaitSeries(t, "Events, top 10", "monitor", "flapping", positive)
	fleet.AwaitSeries(t, "Rule warnings", "reason", "unknown_member", is(1))
}
