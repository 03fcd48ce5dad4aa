package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// loadConfig watches a service that answers each poll with the next load.
func loadConfig(t *testing.T, load func() int64, alertmanagerURLs ...string) string {
	t.Helper()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"load": %d}`, load())
	}))
	t.Cleanup(service.Close)
	config := fmt.Sprintf(`
targets:
  - name: app
    url: %s
    interval: 50ms
    timeout: 10s
    monitors: [{name: load, path: load, gauge: {high: 90, low: 70}}]
alertmanagers:
`, service.URL)
	for _, url := range alertmanagerURLs {
		config += fmt.Sprintf("  - {url: %q, hold_for: 5s}\n", url)
	}
	return config
}

// awaitNotices waits until the load monitor's notices have exactly these statuses.
func awaitNotices(t *testing.T, webhook *rig.Webhook, want ...string) {
	t.Helper()
	rig.Eventually(t, "notifications", func() error {
		var got []string
		for _, n := range webhook.Notices("monitor", "load") {
			got = append(got, n.Status)
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("got %v, want %v", got, want)
		}
		return nil
	})
}

// One poll is a tenth of the group wait, and the first Alertmanager in the list is away.
func TestOnePollSpikeNotifiesDirectly(t *testing.T) {
	t.Parallel()
	alertmanager, webhook := startShippedAlertmanager(t)
	var polls atomic.Int64
	spike := func() int64 {
		if polls.Add(1) == 3 {
			return 95
		}
		return 10
	}
	away := "http://" + rig.FreeAddr(t)
	sidecar := rig.StartSidecar(t, loadConfig(t, spike, away, alertmanager.URL))

	awaitNotices(t, webhook, "firing", "resolved")
	sidecar.AwaitMetric(t, `sidecar_alerts_pending\{alertmanager="`+away+`"\} 1`)
}

func TestTiersAndAnOutageNotifyDirectlyOnceEach(t *testing.T) {
	t.Parallel()
	alertmanager, webhook := startShippedAlertmanager(t)
	var load atomic.Int64
	config := loadConfig(t, func() int64 {
		if load.Load() < 0 {
			panic(http.ErrAbortHandler)
		}
		return load.Load()
	}, alertmanager.URL)
	rig.StartSidecar(t, rig.Replace(t, config, "low: 70}", "low: 70}, critical: {high: 95}", "hold_for:", "down_after: 1s, hold_for:"))

	var want []string
	for _, step := range []struct {
		load   int64
		notice string
	}{
		{91, "/ticket firing SidecarMonitorFiring"}, {96, "/page firing SidecarMonitorFiring"}, {91, "/page resolved SidecarMonitorFiring"},
		{-1, "/page firing SidecarTargetDown"}, {91, "/page resolved SidecarTargetDown"}, {10, "/ticket resolved SidecarMonitorFiring"},
	} {
		load.Store(step.load)
		want = append(want, step.notice)
		rig.Eventually(t, step.notice, func() error {
			var got []string
			for _, n := range webhook.Notices("target", "app") {
				got = append(got, n.Path+" "+n.Status+" "+n.Labels["alertname"])
			}
			if !slices.Equal(got, want) {
				return fmt.Errorf("got %q, want %q", got, want)
			}
			return nil
		})
	}
}

func TestRestartDoesNotPageAgain(t *testing.T) {
	t.Parallel()
	alertmanager, webhook := startShippedAlertmanager(t)
	var load atomic.Int64
	config := loadConfig(t, load.Load, alertmanager.URL)
	stateFlag := "--state.file=" + filepath.Join(t.TempDir(), "state.json")

	load.Store(95)
	sidecar := rig.StartSidecar(t, config, stateFlag)
	awaitNotices(t, webhook, "firing")
	if code := sidecar.Stop(); code != 0 {
		t.Fatalf("the sidecar exited with %d", code)
	}

	// Between the thresholds, only the saved state says that the alarm stands.
	load.Store(80)
	sidecar = rig.StartSidecar(t, config, stateFlag)
	sidecar.AwaitMetric(t, `sidecar_monitor_value\{.*\} 80`)
	sidecar.AwaitMetric(t, `sidecar_alerts_sent_total\{.*\} [1-9]\d*`)
	awaitNotices(t, webhook, "firing")

	load.Store(10)
	awaitNotices(t, webhook, "firing", "resolved")
}
