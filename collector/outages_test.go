package collector_test

import (
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/collector"
)

func (a *fakeAlertmanager) downAfter(duration string) string {
	return strings.Replace(a.item(), "hold_for", "down_after: "+duration+", hold_for", 1)
}

func TestADeadServiceIsSentAfterEachReceiversDownAfter(t *testing.T) {
	s, soon, late, never := startStub(t, `{"in":1}`), startFakeAlertmanager(t), startFakeAlertmanager(t), startFakeAlertmanager(t)
	rest := late.downAfter("1h") + never.downAfter("0") + "external_labels: {pod: p0}\n" + alarmTarget(s, "info")
	r := startRig(t, "alertmanagers:\n"+soon.downAfter("30ms")+rest, collector.Options{})
	r.await("sidecar_alerts_down_after_seconds alertmanager="+late.URL+"/prefix/?key=xxxxx", 3600)
	s.does(http.NotFound)
	down := soon.nth(1, true)
	want := map[string]string{"alertname": "SidecarTargetDown", "severity": "critical", "target": "app", "team": "payments", "pod": "p0"}
	if !maps.Equal(down.Labels, want) || !strings.Contains(down.Annotations["description"], "404") {
		t.Errorf("got %v", down)
	}
	r.awaitMore("sidecar_polls_total", 5)
	s.says(`{"in":1}`)
	if ended := soon.nth(2, false); !maps.Equal(ended.Labels, want) {
		t.Errorf("got %v", ended)
	}
	if got := append(late.received(), never.received()...); got != nil {
		t.Errorf("the others got %v", got)
	}
}

func TestAMonitorWithoutItsValueIsOneAlertThatOutlastsAFailedPoll(t *testing.T) {
	s, a := startStub(t, `{"in":"n/a","out":"n/a","ok":1}`), startFakeAlertmanager(t)
	settings := "alertmanagers:\n" + a.downAfter("30ms") + "external_labels: {}\n"
	r := startRig(t, settings+alarmTarget(s, "info"), collector.Options{})
	blind := a.nth(1, true)
	want := map[string]string{"alertname": "SidecarMonitorUnhealthy", "severity": "warning", "target": "app", "monitor": "depth", "team": "payments", "tier": "1"}
	if !maps.Equal(blind.Labels, want) || !strings.Contains(blind.Annotations["description"], `"n/a"`) {
		t.Errorf("got %v", blind)
	}
	s.does(http.NotFound)
	if down := a.nth(2, true); down.Labels["alertname"] != "SidecarTargetDown" {
		t.Errorf("got %v", down)
	}
	r.reload(settings + "targets: []")
	a.nth(3, false)
	a.nth(4, false)
}

func TestAnOutageGoesOnOverARestart(t *testing.T) {
	s, a, opts := startStub(t, ""), startFakeAlertmanager(t), collector.Options{StateFile: t.TempDir() + "/state"}
	settings := "alertmanagers:\n" + a.downAfter("200ms") + alarmTarget(s, "info")
	r := startRig(t, settings, opts)
	r.await("sidecar_alerts_sent_total", 1)
	r.stop()
	startRig(t, settings, opts)
	if before, after := a.nth(1, true), a.nth(2, true); !after.StartsAt.Equal(before.StartsAt) || !maps.Equal(after.Labels, before.Labels) {
		t.Errorf("before: %v\nafter:  %v", before, after)
	}
	s.says(`{"in":1}`)
	a.nth(3, false)
}

func TestEachTierIsAnAlertOfItsOwn(t *testing.T) {
	s, a := startStub(t, `{"in":91}`), startFakeAlertmanager(t)
	startRig(t, a.settings()+alarmTarget(s, "warning, critical: {high: 95}"), collector.Options{})
	lower := a.nth(1, true)
	s.says(`{"in":96}`)
	upper := a.nth(2, true)
	s.says(`{"in":91}`)
	ended := a.nth(3, false)
	s.says(`{"in":91,"out":91}`)
	other := a.nth(4, true)
	if pair := lower.Labels["sidecar_alarm"]; upper.Labels["severity"] != "critical" || !maps.Equal(ended.Labels, upper.Labels) ||
		pair != upper.Labels["sidecar_alarm"] || pair == other.Labels["sidecar_alarm"] {
		t.Errorf("got %v", a.received())
	}
}
