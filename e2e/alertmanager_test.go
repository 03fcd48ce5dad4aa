package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func amtool(t *testing.T, args ...string) string {
	t.Helper()
	return rig.Run(t, exec.Command(rig.Tool(t, "amtool"), args...))
}

// startShippedAlertmanager runs alerts/alertmanager.yml with short waits and a webhook of its own.
func startShippedAlertmanager(t *testing.T) (*rig.Server, *rig.Webhook) {
	t.Helper()
	webhook := rig.StartWebhook(t)
	return rig.StartAlertmanager(t, rig.Replace(t, rig.Read(t, "alerts/alertmanager.yml"),
		"http://127.0.0.1:5001", webhook.URL,
		"group_wait: 30s", "group_wait: 500ms",
		"group_interval: 30s", "group_interval: 1s",
	)), webhook
}

func TestAlertmanagerRoutesBySeverity(t *testing.T) {
	t.Parallel()
	config := rig.Path("alerts/alertmanager.yml")
	amtool(t, "check-config", config)
	for severity, receiver := range map[string]string{"critical": "page", "warning": "ticket", "anything": "ticket"} {
		amtool(t, "config", "routes", "test", "--config.file="+config, "--verify.receivers="+receiver,
			"alertname=SidecarMonitorFiring", "severity="+severity)
	}
}

func TestAlertmanagerInhibits(t *testing.T) {
	t.Parallel()
	alertmanager, _ := startShippedAlertmanager(t)
	url := "--alertmanager.url=" + alertmanager.URL

	const muted, heard = "suppressed", "active"
	want := map[string]string{
		// From the rules.
		"SidecarTargetDown job=j instance=a target=shop":          heard,
		"SidecarMonitorFiring job=j instance=a target=shop":       muted,
		"SidecarMonitorFiredBriefly job=j instance=a target=shop": muted,
		"SidecarMonitorFiring job=j instance=a target=payments":   heard,
		"SidecarMonitorFiring job=j instance=b target=shop":       heard,
		"SidecarPollsRejected job=j instance=a":                   heard,
		"SidecarPollsSkipped job=j instance=a target=payments":    muted,
		"SidecarPollsSkipped job=j instance=b target=payments":    heard,
		// Through /probe, where the instance is the target.
		"SidecarTargetDown job=probe instance=x namespace=n pod=prober":    heard,
		"SidecarMonitorFiring job=probe instance=x namespace=n pod=prober": muted,
		"SidecarMonitorFiring job=probe instance=y namespace=n pod=prober": heard,
		// Delivered directly, while the target's alert comes from the rules.
		"SidecarTargetDown job=j instance=c target=shop namespace=n pod=p1": heard,
		"SidecarMonitorFiring target=shop namespace=n pod=p1":               muted,
		"SidecarMonitorFiring target=shop namespace=n pod=p2":               heard,
		"SidecarMonitorFiring target=shop instance=host":                    heard,
	}
	for alert := range want {
		amtool(t, append([]string{url, "alert", "add", "--annotation=case=" + alert}, strings.Fields("alertname="+alert)...)...)
	}

	rig.Eventually(t, "each alert to be muted or heard", func() error {
		var alerts []struct {
			Annotations struct{ Case string }
			Status      struct{ State string }
		}
		if err := json.Unmarshal([]byte(amtool(t, url, "--output=json", "alert", "query", "--active", "--inhibited")), &alerts); err != nil {
			return err
		}
		if len(alerts) != len(want) {
			return fmt.Errorf("%d alerts, want %d", len(alerts), len(want))
		}
		for _, a := range alerts {
			if state := want[a.Annotations.Case]; a.Status.State != state {
				return fmt.Errorf("%s is %s, want %s", a.Annotations.Case, a.Status.State, state)
			}
		}
		return nil
	})
}

// startAlerting runs the shipped rules and Alertmanager file on those scrape jobs.
func startAlerting(t *testing.T, jobs string) (*rig.Prometheus, *rig.Webhook) {
	t.Helper()
	alertmanager, webhook := startShippedAlertmanager(t)
	return rig.StartPrometheus(t, alertingConfig(t, alertmanager)+jobs), webhook
}

func alertingConfig(t *testing.T, alertmanager *rig.Server) string {
	return fmt.Sprintf(`
global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}
`, hurriedRules(t)+"/*.yml", alertmanager.Addr)
}

// awaitNthNotice waits for a monitor's nth notice, and returns them all. One more fails the test.
func awaitNthNotice(t *testing.T, webhook *rig.Webhook, monitor string, n int) (notices []rig.Notice) {
	t.Helper()
	rig.Eventually(t, fmt.Sprint(n, " notices"), func() error {
		if notices = webhook.Notices("monitor", monitor); len(notices) < n {
			return fmt.Errorf("there are %+v", notices)
		}
		return nil
	})
	if len(notices) > n {
		t.Fatalf("want %d notices, got %d: %+v", n, len(notices), notices)
	}
	return notices
}

func TestTwoTiersGiveOnePageAndOneTicketByRules(t *testing.T) {
	t.Parallel()
	var load atomic.Int64
	load.Store(85)
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, `{"load": %d}`, load.Load()) }))
	t.Cleanup(service.Close)
	sidecar := rig.StartSidecar(t, fmt.Sprintf(`
targets:
  - name: shop
    url: %s
    interval: 200ms
    monitors: [{name: load, path: load, gauge: {high: 80, low: 70}, critical: {high: 95, low: 90}}]`, service.URL))
	prometheus, webhook := startAlerting(t, fmt.Sprintf("scrape_configs: [{job_name: sidecar, static_configs: [{targets: [%q]}]}]", sidecar.Addr))

	awaitNthNotice(t, webhook, "load", 1)
	load.Store(99)
	awaitNthNotice(t, webhook, "load", 2)
	// Each stage lasts for several of Alertmanager's group intervals.
	prometheus.Await(t, `count_over_time(ALERTS{monitor="load", severity="critical"}[1m]) >= 4`)
	load.Store(85)
	awaitNthNotice(t, webhook, "load", 3)
	prometheus.Await(t, `ALERTS{monitor="load"} unless on () last_over_time(ALERTS{monitor="load", severity="critical"}[4s])`)
	load.Store(10)

	var got []string
	for _, n := range awaitNthNotice(t, webhook, "load", 4) {
		got = append(got, n.Path+" "+n.Status)
	}
	if want := []string{"/ticket firing", "/page firing", "/page resolved", "/ticket resolved"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// With the rules loaded too, a dead service must page once, whoever says so.
func TestDeadServicePagesOneWay(t *testing.T) {
	t.Parallel()
	alertmanager, webhook := startShippedAlertmanager(t)
	service := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(service.Close)
	start := func(name, downAfter string) string {
		return rig.StartSidecar(t, fmt.Sprintf(`
targets: [{name: %s, url: %q, interval: 200ms, monitors: [{name: load, path: load, gauge: {high: 80}}]}]
alertmanagers: [{url: %q, down_after: %s}]`, name, service.URL, alertmanager.URL, downAfter)).Addr
	}
	prometheus := rig.StartPrometheus(t, alertingConfig(t, alertmanager)+
		fmt.Sprintf("scrape_configs: [{job_name: sidecar, static_configs: [{targets: [%q, %q]}]}]", start("direct", "2s"), start("by-rules", "0s")))

	prometheus.Await(t, `count_over_time(ALERTS{alertname="SidecarTargetDown", alertstate="firing"}[1m]) >= 4`)
	for target, job := range map[string]string{"direct": "", "by-rules": "sidecar"} {
		rig.Eventually(t, "one page for "+target, func() error {
			if got := webhook.Notices("target", target); len(got) != 1 || got[0].Path != "/page" || got[0].Labels["job"] != job {
				return fmt.Errorf("got %+v", got)
			}
			return nil
		})
	}
}
