package collector_test

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sidecar/sidecar/collector"
)

type postedAlert struct {
	Labels, Annotations map[string]string
	StartsAt, EndsAt    time.Time
}

// A fakeAlertmanager lists what it is sent.
type fakeAlertmanager struct {
	*stub
	t      *testing.T
	mu     sync.Mutex
	alerts []postedAlert
}

func startFakeAlertmanager(t *testing.T) *fakeAlertmanager {
	a := &fakeAlertmanager{stub: startStub(t, ""), t: t}
	a.does(func(_ http.ResponseWriter, r *http.Request) {
		var alerts []postedAlert
		if json.NewDecoder(r.Body).Decode(&alerts) != nil {
			return // cut off by a stop
		}
		got := fmt.Sprintln(r.Method, r.URL, r.Header.Get("Content-Type"), r.Header.Get("Authorization"))
		if got != "POST /prefix/api/v2/alerts?key=hunter2 application/json Bearer hunter2\n" {
			t.Error(got)
		}
		a.mu.Lock()
		defer a.mu.Unlock()
		a.alerts = append(a.alerts, alerts...)
	})
	return a
}

func (a *fakeAlertmanager) settings() string { return "alertmanagers:\n" + a.item() }

func (a *fakeAlertmanager) item() string {
	return fmt.Sprintf("- {url: '%s/prefix/?key=hunter2', hold_for: 0s, timeout: 60s, http_client_config: {bearer_token: hunter2}}\n", a.URL)
}

func (a *fakeAlertmanager) received() []postedAlert {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.alerts)
}

// nth waits for that alert, counted from 1, and checks whether it is firing.
func (a *fakeAlertmanager) nth(n int, firing bool) postedAlert {
	a.t.Helper()
	waitUntil(a.t, func() bool { return len(a.received()) >= n }, func() string { return fmt.Sprint(a.received()) })
	alert := a.received()[n-1]
	if alert.EndsAt.After(time.Now()) != firing {
		a.t.Fatalf("alert %d should have firing %t: %v", n, firing, a.received())
	}
	return alert
}

func alarmTarget(s *stub, severity string) string {
	return rigDefaults + "targets:\n" + s.target("app", `labels: {team: payments}, monitors: [{name: depth, path: '$.{queue}',
    gauge: {high: 90, low: 70}, labels: {tier: "1"}, annotations: {runbook: here}, severity: `+severity+"}]")
}

func TestAnAlarmIsDeliveredAndResolved(t *testing.T) {
	s, a := startStub(t, `{"in":95,"out":1}`), startFakeAlertmanager(t)
	r := startRig(t, a.settings()+"external_labels: {pod: p0, team: other}\n"+alarmTarget(s, "critical"), collector.Options{})
	fired := a.nth(1, true)
	labels := map[string]string{
		"alertname": "SidecarMonitorFiring", "target": "app", "monitor": "depth", "severity": "critical",
		"queue": "in", "team": "payments", "tier": "1", "pod": "p0",
	}
	notes := fired.Annotations
	if !maps.Equal(fired.Labels, labels) || notes["value"] != "95" || notes["threshold"] != "90" || notes["runbook"] != "here" ||
		notes["summary"] != `Monitor depth{queue="in"} is firing on app.` || notes["description"] == "" {
		t.Errorf("got %v", fired)
	}
	s.does(http.NotFound) // an outage holds the alarm
	r.awaitMore("sidecar_poll_failures_total", 3)
	recovered := time.Now()
	s.says(`{"in":1}`)
	if ended := a.nth(2, false); !maps.Equal(ended.Labels, labels) || !ended.StartsAt.Equal(fired.StartsAt) || ended.EndsAt.Before(recovered) {
		t.Errorf("got %v", ended)
	}
	r.await("sidecar_alerts_sent_total alertmanager="+a.URL+"/prefix/?key=xxxxx", 2)
}

func TestARestartGoesOnWithTheSameAlert(t *testing.T) {
	s, a, opts := startStub(t, `{"in":95}`), startFakeAlertmanager(t), collector.Options{StateFile: t.TempDir() + "/state"}
	settings := a.settings() + alarmTarget(s, "critical")
	r := startRig(t, settings, opts)
	r.await("sidecar_alerts_sent_total", 1)
	awaitFile(t, opts.StateFile, "firing_since", true)
	r.stop()
	s.does(http.NotFound)
	startRig(t, settings, opts)
	before, after := a.nth(1, true), a.nth(2, true)
	host, _ := os.Hostname()
	if !after.StartsAt.Equal(before.StartsAt) || !maps.Equal(after.Labels, before.Labels) ||
		!maps.Equal(after.Annotations, before.Annotations) || after.Labels["instance"] != host {
		t.Errorf("before: %v\nafter:  %v", before, after)
	}
}

func TestWhatAReloadRemovesIsResolved(t *testing.T) {
	s := startStub(t, `{"in":95}`)
	for _, rest := range []string{s.target("app", ""), s.target("other", "")} {
		a := startFakeAlertmanager(t)
		r := startRig(t, a.settings()+alarmTarget(s, "critical"), collector.Options{})
		a.nth(1, true)
		r.reload(a.settings() + "targets:\n" + rest)
		a.nth(2, false)
	}
}

func TestReloadAddsAndRemovesReceivers(t *testing.T) {
	s, first, second := startStub(t, `{"in":95}`), startFakeAlertmanager(t), startFakeAlertmanager(t)
	r := startRig(t, alarmTarget(s, "critical"), collector.Options{})
	r.await("sidecar_monitor_firing", 1)
	r.reload(first.settings() + alarmTarget(s, "critical"))
	r.reload(first.settings() + second.item() + alarmTarget(s, "critical"))
	if a, b := first.nth(1, true), second.nth(1, true); !a.StartsAt.Equal(b.StartsAt) {
		t.Errorf("they were told %v and %v", a, b)
	}
	r.await("sidecar_alerts_sent_total", 2)

	// What changes while nobody listens must not be sent later as it was.
	r.reload(alarmTarget(s, "info"))
	r.has("sidecar_alerts_sent_total", -1)
	r.reload(second.settings() + alarmTarget(s, "info"))
	if alert := second.nth(2, true); alert.Labels["severity"] != "info" {
		t.Errorf("got %v", alert)
	}
	s.says(`{}`)
	second.nth(3, false)
	if r.stop(); len(first.received()) != 1 || len(second.received()) != 3 {
		t.Errorf("first: %v\nsecond: %v", first.received(), second.received())
	}
}

func TestABrokenAlertmanagerHoldsUpNothing(t *testing.T) {
	s, hanging, moved, good := startStub(t, `{"in":95}`), startFakeAlertmanager(t), startFakeAlertmanager(t), startFakeAlertmanager(t)
	hanging.does(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body); <-r.Context().Done() })
	moved.does(http.RedirectHandler(s.URL, http.StatusFound).ServeHTTP) // which would answer 200
	r := startRig(t, hanging.settings()+moved.item()+good.item()+alarmTarget(s, "critical"), collector.Options{})
	good.nth(1, true)
	r.awaitMore("sidecar_alerts_send_failures_total", 1)
	r.awaitMore("sidecar_polls_total", 5)
	r.await("sidecar_alerts_sent_total", 1)
	r.stop()
	r.logged("hunter2", 0)
}

func TestAnOldAlarmWaitsForEvidence(t *testing.T) {
	s, a, opts := startStub(t, `{"in":95}`), startFakeAlertmanager(t), collector.Options{StateFile: t.TempDir() + "/state"}
	r := startRig(t, alarmTarget(s, "critical"), opts)
	r.await("sidecar_monitor_firing", 1)
	r.stop()
	weekAgo := time.Now().Add(-7 * 24 * time.Hour)
	if err := os.Chtimes(opts.StateFile, weekAgo, weekAgo); err != nil {
		t.Fatal(err)
	}
	s.does(http.NotFound)
	r = startRig(t, a.settings()+alarmTarget(s, "critical"), opts)
	r.awaitMore("sidecar_poll_failures_total", 3)
	s.says(`{"in":1}`)
	r.await("sidecar_monitor_firing", 0)
	if r.stop(); len(a.received()) > 0 {
		t.Errorf("got %v", a.received())
	}
	r.logged("Alarm cleared", 1)
}

func TestAnUndeliveredEpisodeIsKeptOrLogged(t *testing.T) {
	for _, file := range []string{"", t.TempDir() + "/state"} {
		s, a, opts := startStub(t, `{"in":95}`), startFakeAlertmanager(t), collector.Options{StateFile: file}
		working := a.handler.Load()
		a.does(http.NotFound)
		settings := a.settings() + alarmTarget(s, "critical")
		r := startRig(t, settings, opts)
		r.await("sidecar_monitor_firing", 1)
		s.says(`{"in":1}`)
		r.await("sidecar_monitor_firing", 0)
		if r.stop(); file == "" {
			r.logged("undelivered alert", 1)
			continue
		}
		awaitFile(t, file, "ended_at", true)
		awaitFile(t, file, "hunter2", false)
		a.handler.Store(working)
		startRig(t, settings, opts)
		a.nth(1, true)
		a.nth(2, false)
	}
}

func TestARedirectThatRepeatsThePostIsFollowed(t *testing.T) {
	s, front, back := startStub(t, `{"in":95}`), startFakeAlertmanager(t), startStub(t, "")
	arrived := make(chan string, 100)
	back.does(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		arrived <- fmt.Sprintln(r.Method, r.Header.Get("Content-Type"), r.Header.Get("Authorization"), json.Valid(body))
	})
	front.does(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/moved" {
			http.Redirect(w, r, "/moved", http.StatusPermanentRedirect)
		} else if r.Header.Get("Authorization") != "" {
			http.Redirect(w, r, back.URL, http.StatusTemporaryRedirect)
		}
	})
	startRig(t, front.settings()+alarmTarget(s, "critical"), collector.Options{}).await("sidecar_alerts_sent_total", 1)
	if len(arrived) == 0 || <-arrived != "POST application/json  true\n" {
		t.Error("the other port did not get the alerts without the credentials")
	}
}
