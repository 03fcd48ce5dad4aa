package e2e

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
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
