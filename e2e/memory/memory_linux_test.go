package memory

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const healthy = `target="healthy"`

var healthyLines = regexp.MustCompile(`msg=.* target=healthy.*`)

// An outcome is what a sidecar showed at the end of a flood.
type outcome struct {
	polls, skipped float64 // of the healthy target
	refusals       float64
	log            string
}

// run floods a sidecar from that many targets, with its Alertmanager away. It must live, keep
// a healthy target's alarm, and afterwards poll all targets again and give the memory back.
func (f flood) run(t *testing.T, limitMiB, targets, seconds int) outcome {
	var flooding atomic.Bool
	misbehave, behave := f.reply(), sends([]byte(`{"k0":1}`))
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if flooding.Load() && r.URL.Path != "/healthy" {
			misbehave(w, r)
		} else {
			behave(w, r)
		}
	}))
	t.Cleanup(service.Close)
	config := fmt.Sprintf(`
alertmanagers: [{url: '%s'}]
modules:
  app: {interval: 1s, %s}
  kept: {interval: 5s, keep_polling: 15s, %[2]s}
targets:
- {name: healthy, url: '%s/healthy', interval: 100ms, %s}
`, unavailable(t), f.rules, service.URL, firing)
	for i := range targets {
		config += fmt.Sprintf("- {name: t%d, module: app, url: '%s'}\n", i, service.URL)
	}
	c := start(t, limitMiB, config, "--probe.allow="+service.URL+"/[0-9]+", "--probe.max-targets=100000")
	allUp := func(m metrics) bool { return m.sum("sidecar_target_up") == float64(targets+1) }
	before := c.await("all targets to be up", allUp)

	flooding.Store(true)
	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	var calls atomic.Int64
	for range targets {
		clients.Go(func() {
			for f.client != nil && ctx.Err() == nil {
				f.client(ctx, c.Server, service.URL, int(calls.Add(1)))
			}
		})
	}
	for range seconds {
		time.Sleep(time.Second)
		// Keeping a scrape this large would stall the healthy service, which is in this process too.
		if err := discard(ctx, c.URL+"/metrics"); err != nil {
			t.Errorf("a scrape failed: %v", err)
		}
	}
	during := c.scrape()
	stop()
	clients.Wait()
	flooding.Store(false)

	resident := func(m metrics) float64 { return m.sum("process_resident_memory_bytes") / (1 << 20) }
	grown := func(name string) float64 { return during.sum(name, healthy) - before.sum(name, healthy) }
	o := outcome{polls: grown("sidecar_polls_total"), skipped: grown("sidecar_polls_skipped_total"), refusals: during.sum("sidecar_memory_refusals_total")}
	peak := c.peakMiB()
	t.Logf("peak %.0f MiB, %.0f MiB held, %.0f of %d targets up, %.0f refusals; the healthy one had %.0f polls and skipped %.0f",
		peak, during.sum("sidecar_memory_held_bytes")/(1<<20), during.sum("sidecar_target_up")-1, targets, o.refusals, o.polls, o.skipped)
	after := c.await("the memory to come back", func(m metrics) bool {
		// Go's maps do not shrink, and an alert that has ended is held until Alertmanager hears of it.
		return allUp(m) && resident(m) < resident(before)+max(12, peak/5)+m.sum("sidecar_alerts_pending")/512
	})
	t.Logf("resident: %.0f MiB before, %.0f after", resident(before), resident(after))
	if failed := after.sum("sidecar_poll_failures_total", healthy); failed > 0 || o.polls == 0 {
		t.Errorf("%v polls of the healthy target failed, and %v ran: %q", failed, o.polls, healthyLines.FindAllString(c.Log(), 5))
	}
	if during.sum("sidecar_monitor_firing", healthy) != 1 || after.sum("sidecar_monitor_events_total", healthy) != 1 {
		t.Error("the healthy target's alarm ended or repeated")
	}
	o.log = c.Log()
	return o
}

// unavailable returns the URL of an Alertmanager that takes no alert.
func unavailable(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	t.Cleanup(server.Close)
	return server.URL
}

func (c *container) await(what string, done func(metrics) bool) (m metrics) {
	c.t.Helper()
	rig.Eventually(c.t, what, func() error {
		if m = c.scrape(); done(m) {
			return nil
		}
		time.Sleep(400 * time.Millisecond)
		return fmt.Errorf("%v targets are up, %v bytes are held and %v resident",
			m.sum("sidecar_target_up"), m.sum("sidecar_memory_held_bytes"), m.sum("process_resident_memory_bytes"))
	})
	return m
}

func TestAFloodFailsPollsAndNotTheProcess(t *testing.T) {
	for _, c := range []struct {
		flood             string
		limitMiB, targets int
	}{{"monitors", 64, 8}, {"endless-body", 48, 60}, {"firing-in-many", 64, 60}} {
		t.Run(c.flood, func(t *testing.T) {
			f := floods[slices.IndexFunc(floods, func(f flood) bool { return f.name == c.flood })]
			if o := f.run(t, c.limitMiB, c.targets, 5); o.refusals == 0 || !strings.Contains(o.log, "not enough memory: this needs at least") {
				t.Errorf("%v polls were refused; want some, and the cause in the log", o.refusals)
			}
		})
	}
}

func TestWhatFitsIsNotRefused(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(sends(object(0, 5000)))
	t.Cleanup(service.Close)
	c := start(t, 64, fmt.Sprintf("alertmanagers: [{url: '%s'}]\ntargets: [{name: app, url: '%s', interval: 200ms, %s}]", unavailable(t), service.URL, quiet))
	m := c.await("20 polls", func(m metrics) bool { return m.sum("sidecar_polls_total") >= 20 })
	if m.sum("sidecar_poll_failures_total") != 0 || m.sum("app_value") != 5000 || m.sum("sidecar_monitor_healthy") != 5000 {
		t.Errorf("%v polls failed, leaving %v series and %v instances", m.sum("sidecar_poll_failures_total"), m.sum("app_value"), m.sum("sidecar_monitor_healthy"))
	}
	t.Logf("peak %.0f MiB, %.1f MiB held", c.peakMiB(), m.sum("sidecar_memory_held_bytes")/(1<<20))
}
