package collector_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/sidecar/sidecar/collector"
)

func latchRules(high int) string {
	return fmt.Sprintf(`metrics: [{name: n, path: n}], monitors: [
    {name: kept, path: n, gauge: {high: 90, low: 70}},
    {name: edited, path: n, gauge: {high: %d, low: 70}},
    {name: errors, path: errors, counter: {threshold: 100, offset: 100}}]`, high)
}

// latch leaves the monitors of latchRules in states that only memory explains.
func latch(r *rig, s *stub, targets float64) {
	r.t.Helper()
	s.says(`{"n":95,"errors":250}`)
	r.await("n", 95*targets)
	s.says(`{"n":80,"errors":250}`)
	r.await("n", 80*targets)
}

func TestReloadKeepsWhatIsUnchanged(t *testing.T) {
	s := startStub(t, "{}")
	r := startRig(t, rigDefaults+"targets:\n"+s.target("app", latchRules(90))+s.target("gone", latchRules(90)), collector.Options{})
	latch(r, s, 2)

	r.reload(rigDefaults + "targets:\n" + s.target("added", "") + s.target("app", "headers: {A: b}, "+latchRules(91)))
	r.has("n target=app", 80) // without a gap
	if after := r.awaitMore("sidecar_polls_total target=app", 3); strings.Contains(string(after), `"gone"`) {
		t.Errorf("a removed target has series:\n%s", after)
	}
	r.has("sidecar_monitor_firing monitor=kept", 1)
	r.has("sidecar_monitor_events_total monitor=kept event=high", 1)
	r.has("sidecar_monitor_threshold monitor=errors", 300)
	r.has("sidecar_monitor_events_total monitor=errors event=threshold", 1)
	r.has("sidecar_monitor_firing monitor=edited", 0)
	r.has("sidecar_monitor_events_total monitor=edited", 0)
	r.has("sidecar_poll_failures_total", 0)
	r.await("sidecar_target_up target=added", 1)
}

func TestABadReloadChangesNothing(t *testing.T) {
	s := startStub(t, "{}")
	settings := rigDefaults + "targets:\n" + s.target("app", latchRules(90))
	r := startRig(t, settings, collector.Options{})
	latch(r, s, 1)
	for _, bad := range []string{"", "targets:", settings[:len(settings)/2], settings + "pool: {min: 2, max: 1}"} {
		if r.tryReload(bad) == nil {
			t.Fatalf("%q was accepted", bad)
		}
		r.has("sidecar_config_last_reload_successful", 0)
		r.awaitMore("sidecar_polls_total", 1)
		r.has("sidecar_monitor_firing", 3)
		r.reload(settings)
		r.has("sidecar_config_last_reload_successful", 1)
	}
	if r.stop(); r.tryReload(settings) == nil {
		t.Error("a stopped collector took a reload")
	}
}

func TestReloadEndsThePollsThatItMakesUseless(t *testing.T) {
	old, arrived, ended := startStub(t, ""), make(chan struct{}, 3), make(chan string, 3)
	old.does(func(_ http.ResponseWriter, r *http.Request) {
		arrived <- struct{}{}
		<-r.Context().Done()
		ended <- r.URL.Path
	})
	const slow = "defaults: {interval: 1h, timeout: 1h}\ntargets:\n"
	r := startRig(t, slow+old.target("moved", "")+old.target("gone", "")+old.target("same", ""), collector.Options{})
	for range 3 {
		<-arrived
	}
	r.reload(slow + startStub(t, "1").target("moved", "") + old.target("same", ""))
	r.await("sidecar_target_up target=moved", 1)
	r.await("sidecar_pool_workers state=busy", 1)
	r.has("sidecar_poll_failures_total", 0)
	if got := <-ended + <-ended; got != "/moved/gone" && got != "/gone/moved" {
		t.Errorf("ended: %s", got)
	}
}

func TestReloadsRaceWithPollsScrapesAndTheStop(t *testing.T) {
	s := startStub(t, "")
	s.does(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/t1" {
			<-r.Context().Done()
		}
		_, _ = io.WriteString(w, `{"n":95,"errors":250}`)
	})
	receiver := startFakeAlertmanager(t)
	settings := func(n int) string {
		return fmt.Sprintf("defaults: {interval: %dms, timeout: 20ms}\npool: {max: %d, queue: %d}\n", 10+n%2, 1+n%4, n%3) +
			receiver.settings() + "targets:\n" + s.targets("t", 1+n%5, latchRules(90+n%2))
	}
	r := startRig(t, settings(0), collector.Options{StateFile: t.TempDir() + "/state"})
	var running sync.WaitGroup
	for range 2 {
		running.Go(func() {
			for n := range 40 {
				if err := r.tryReload(settings(n)); err != nil {
					t.Error(err)
				}
				r.scrape()
			}
		})
	}
	running.Wait()
	r.reload(rigDefaults + "targets:\n" + s.target("t0", latchRules(90)))
	r.await("n", 95)
	running.Go(func() {
		for n := 0; r.tryReload(settings(n)) == nil; n++ {
			r.scrape()
		}
	})
	r.stop()
	running.Wait()
	r.logged("level=ERROR", 0)
}

func TestStateSurvivesARestart(t *testing.T) {
	s, opts := startStub(t, "{}"), collector.Options{StateFile: t.TempDir() + "/state"}
	settings := func(high int) string { return rigDefaults + "targets:\n" + s.target("app", latchRules(high)) }
	r := startRig(t, settings(90), opts)
	latch(r, s, 1)
	awaitFile(t, opts.StateFile, "lingering_since", true)
	r.stop()

	s.does(http.NotFound) // a sidecar starts before its service
	r = startRig(t, settings(91), opts)
	r.awaitMore("sidecar_poll_failures_total", 2)
	awaitFile(t, opts.StateFile, "edited", false)
	before, _ := os.Stat(opts.StateFile)
	s.says(`{"n":80,"errors":260}`)
	r.await("n", 80)
	r.awaitMore("sidecar_polls_total", 3)
	r.has("sidecar_monitor_firing monitor=kept", 1)
	r.has("sidecar_monitor_firing monitor=errors", 1)
	r.has("sidecar_monitor_threshold monitor=errors", 300)
	r.has("sidecar_monitor_firing monitor=edited", 0)
	r.has("sidecar_monitor_events_total event=high", 0)
	r.has("sidecar_monitor_events_total event=threshold", 0)
	r.has("sidecar_state_last_write_successful", 1)
	r.stop()
	if after, _ := os.Stat(opts.StateFile); !os.SameFile(before, after) {
		t.Error("the file was written though no state had changed")
	}
}

func awaitFile(t *testing.T, path, text string, present bool) {
	t.Helper()
	var data []byte
	waitUntil(t, func() bool { data, _ = os.ReadFile(path); return strings.Contains(string(data), text) == present },
		func() string { return string(data) })
}

func TestAStateFileThatCannotBeWrittenStopsNothing(t *testing.T) {
	s := startStub(t, "{}")
	r := startRig(t, rigDefaults+"targets:\n"+s.target("app", latchRules(90)), collector.Options{StateFile: t.TempDir() + "/absent/state"})
	latch(r, s, 1)
	r.has("sidecar_monitor_firing", 3)
	r.has("sidecar_state_last_write_successful", 0)
	r.stop()
	r.logged("Cannot use the state file", 1)
}
