package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// demoCycle is how long the demo service takes to repeat itself. Within one
// cycle its heap rises, hovers at the threshold and falls.
const demoCycle = time.Minute

// stack is docker-compose.yml without Grafana, run as processes. Only addresses
// and timings differ from the shipped files.
type stack struct {
	prometheus *rig.Prometheus
	webhook    *rig.Webhook
	cycleEnd   time.Time
}

// startStack gives the sidecar the configuration that configure returns.
func startStack(t *testing.T, configure func(alertmanagerURL string) string) stack {
	t.Helper()
	binary := rig.Binary(t)
	demoAddr, sidecarAddr := rig.FreeAddr(t), rig.FreeAddr(t)
	alertmanager, webhook := startShippedAlertmanager(t)
	prometheus := rig.StartPrometheus(t, rig.Replace(t, rig.Read(t, "deploy/compose/prometheus.yml"),
		"15s", "1s",
		"/etc/prometheus/alerts", hurriedRules(t),
		"alertmanager:9093", alertmanager.Addr,
		"sidecar:10464", sidecarAddr,
	))
	prometheus.Await(t, "up") // The demo waits until Prometheus is watching.

	cycleEnd := time.Now().Add(demoCycle)
	rig.Start(t, exec.Command(binary, "demo", "--service.only", "--service.cycle="+demoCycle.String(), "--web.listen-address="+demoAddr))
	sidecar := exec.Command(binary,
		"--config.file="+rig.Write(t, "sidecar.yml", configure(alertmanager.URL)),
		"--state.file="+filepath.Join(t.TempDir(), "state.json"),
		"--memory.limit=64MiB",
		"--web.listen-address="+sidecarAddr)
	sidecar.Env = append(os.Environ(), "DEMO_URL=http://"+demoAddr, "POD_NAMESPACE=test", "POD_NAME=shop-0")
	rig.Serve(t, sidecar, sidecarAddr, "/-/ready")
	return stack{prometheus, webhook, cycleEnd}
}

var minutes = regexp.MustCompile(`\b\d+m\b`)

// hurriedRules copies the shipped rules to a directory, with each minute cut to three seconds.
func hurriedRules(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for _, file := range rig.Glob(t, "alerts/*.rules.yml") {
		rules := minutes.ReplaceAllStringFunc(rig.Read(t, file), func(span string) string {
			n, _ := strconv.Atoi(span[:len(span)-1]) // digits, by the pattern
			return fmt.Sprintf("%ds", 3*n)
		})
		if err := os.WriteFile(filepath.Join(dir, filepath.Base(file)), []byte(rules), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// firstCycle returns the samples of the one series that matches, up to the end of the first cycle.
func (s stack) firstCycle(t *testing.T, selector string) []rig.Point {
	t.Helper()
	series := s.prometheus.Await(t, fmt.Sprintf("%s[5m] @ %d", selector, s.cycleEnd.Unix()))
	if len(series) != 1 {
		t.Fatalf("%s matches %d series, want 1", selector, len(series))
	}
	return series[0].Points
}

// awaitOnePage watches a whole cycle. The heap must cross its threshold again and
// again, yet notify once and resolve once. It returns the first of the two notices.
func (s stack) awaitOnePage(t *testing.T) rig.Notice {
	t.Helper()
	time.Sleep(time.Until(s.cycleEnd))

	high := s.firstCycle(t, `sidecar_monitor_threshold{monitor="heap", bound="high"}`)[0].Value
	values := s.firstCycle(t, `sidecar_monitor_value{monitor="heap"}`)
	var crossings []time.Time
	for i := 1; i < len(values); i++ {
		if values[i-1].Value < high && values[i].Value >= high {
			crossings = append(crossings, values[i].Time)
		}
	}
	if len(crossings) < 3 {
		t.Fatalf("the heap rose past %v only %d times, which is no hovering: %v", high, len(crossings), values)
	}
	events := s.firstCycle(t, `sidecar_monitor_events_total{monitor="heap", event="high"}`)
	if last := events[len(events)-1].Value; last != 1 {
		t.Errorf("the sidecar counted %v high events, want 1", last)
	}

	notices := slices.DeleteFunc(s.webhook.Notices("monitor", "heap"), func(n rig.Notice) bool { return n.Received.After(s.cycleEnd) })
	if len(notices) != 2 || notices[0].Status != "firing" || notices[1].Status != "resolved" {
		t.Fatalf("want one notification and one resolution, got %+v", notices)
	}
	if notices[1].Received.Before(crossings[len(crossings)-1]) {
		t.Error("the alert was resolved while the heap was still hovering")
	}
	page := notices[0]
	if page.Path != "/page" || page.Labels["alertname"] != "SidecarMonitorFiring" || page.Labels["severity"] != "critical" || page.Labels["target"] != "shop" {
		t.Errorf("want a critical SidecarMonitorFiring for shop, sent to the page receiver; got %+v", page)
	}
	t.Logf("%d scraped crossings gave one page", len(crossings))
	return page
}

func TestHoveringPagesOnceByRules(t *testing.T) {
	t.Parallel()
	s := startStack(t, func(string) string { return rig.Read(t, "internal/authoring/demo/demo.yml") })
	if page := s.awaitOnePage(t); page.Labels["job"] != "sidecar" || page.Annotations["runbook_url"] == "" {
		t.Errorf("the page did not come from the rules: %+v", page)
	}
}

// The rules stay loaded, and must not page a second time.
func TestHoveringPagesOnceByDirectDelivery(t *testing.T) {
	t.Parallel()
	s := startStack(t, func(alertmanagerURL string) string {
		// So that the dashboards have an attribute error, a warning and a window to show.
		demo := rig.Replace(t, rig.Read(t, "internal/authoring/demo/demo.yml"), "\ntargets:\n", `
targets:
  - name: typo
    url: ${DEMO_URL}/status
    metrics: [{name: typo, path: no.such.member}, {name: misspelt, path: 'queues.*[title == "mail"].messages'}]
    monitors: [{name: bytes, path: heap.used, window: 1m, gauge: {high: 1e18}}]
`)
		return demo + rig.Replace(t, rig.Read(t, "alerts/direct-delivery.yml"),
			"http://alertmanager:9093", alertmanagerURL,
			"hold_for: 45s", "hold_for: 3s")
	})

	page := s.awaitOnePage(t)
	if page.Labels["job"] != "" || page.Labels["namespace"] != "test" || page.Labels["pod"] != "shop-0" {
		t.Errorf("want the external labels and no job, got %v", page.Labels)
	}
	value, valueErr := strconv.ParseFloat(page.Annotations["value"], 64)
	threshold, thresholdErr := strconv.ParseFloat(page.Annotations["threshold"], 64)
	if valueErr != nil || thresholdErr != nil || value < threshold {
		t.Errorf("want the value that crossed and its threshold, got %v", page.Annotations)
	}
	if page.Annotations["summary"] != "The shop is running out of heap." {
		t.Errorf("want the monitor's own summary, got %v", page.Annotations)
	}

	t.Run("dashboards", func(t *testing.T) { checkDashboards(t, s.prometheus) })
}
