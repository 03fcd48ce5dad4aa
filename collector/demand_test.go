package collector

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/server/probe"
)

// These tests are about time, so their polls use no socket. Those that do are in probe_test.go.

// A fleet is a running collector, and stands in for its targets.
type fleet struct {
	*Collector
	stop func()
	slow time.Duration // how long each poll waits for its target
	load atomic.Int64
	open atomic.Int64 // sources

	mu       sync.Mutex
	timeouts []time.Duration // one for each poll that ran
}

type fakeSource struct {
	fleet   *fleet
	timeout time.Duration
	closed  atomic.Bool
}

func (o *fakeSource) SetTimeout(d time.Duration) { o.timeout = d }
func (o *fakeSource) Closed() bool               { return o.closed.Load() }

func (o *fakeSource) Close() {
	if !o.closed.Swap(true) {
		o.fleet.open.Add(-1)
	}
}

func (o *fakeSource) Fetch(ctx context.Context, _ *fetch.Budget) (*fetch.Body, error) {
	f := o.fleet
	f.mu.Lock()
	f.timeouts = append(f.timeouts, o.timeout)
	f.mu.Unlock()
	time.Sleep(f.slow)
	return fetch.ReadAll(ctx, strings.NewReader(fmt.Sprintf(`{"load": %d}`, f.load.Load())), &fetch.Request{MaxSize: 100})
}

const fleetModules = `
modules:
  default:
    metrics: [{name: load, path: load}]
    monitors: [{name: load, path: load, gauge: {high: 90, low: 70}}]
  brisk: {timeout: 2s}
  patient: {timeout: 1h}
  kept:
    module: default
    keep_polling: 1m
    interval: 1s
    metrics: [{name: peak, path: load, window: 30s}]
`

func newFleet(t *testing.T, yaml string, opts Options) *fleet {
	t.Helper()
	cfg, err := config.Parse("test.yml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	f := &fleet{}
	opts.ProbeAllow = []string{`http://\w+\.test/.*`}
	if f.Collector, err = New(cfg, opts); err != nil {
		t.Fatal(err)
	}
	f.load.Store(95)
	f.pairs.open = func(*module, *url.URL) fetcher {
		f.open.Add(1)
		return &fakeSource{fleet: f}
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = f.Run(ctx) })
	f.stop = func() { cancel(); running.Wait() }
	t.Cleanup(f.stop)
	return f
}

// oneWorker makes a poll wait for as long as occupy says.
const oneWorker = "pool: {max: 1}"

type idleJob struct {
	*poller
	length time.Duration
}

func (j idleJob) run(context.Context, *fetch.Budget) { time.Sleep(j.length) }
func (idleJob) rejected(error)                       {}

func (f *fleet) occupy(d time.Duration) {
	f.dispatch.submit(false, idleJob{&poller{dispatch: f.dispatch}, d})
}

func (f *fleet) get(h http.Handler, path string) string {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w.Body.String()
}

func (f *fleet) reload(t *testing.T, yaml string) {
	if err := f.Reload(func() (*config.Config, error) { return config.Parse("test.yml", []byte(yaml)) }); err != nil {
		t.Fatal(err)
	}
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (f *fleet) probe(ctx context.Context, host, module, seconds string) string {
	r := httptest.NewRequestWithContext(ctx, http.MethodGet, "/probe?target=http://"+host+".test/&module="+module, nil)
	r.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", seconds)
	w := httptest.NewRecorder()
	f.ProbeHandler().ServeHTTP(w, r)
	return w.Body.String()
}

func wantLines(t *testing.T, body string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(body, "\n"+line+"\n") {
			t.Errorf("no line %s in:\n%s", line, body)
		}
	}
}

func TestTimeoutOfThePoll(t *testing.T) {
	for _, c := range []struct {
		module, seconds string
		queued, want    time.Duration
	}{
		{"default", "", 0, 10 * time.Second},
		{"default", "30", 0, 29500 * time.Millisecond},
		{"default", "1", 0, 750 * time.Millisecond},
		{"default", "10", 4 * time.Second, 5500 * time.Millisecond},
		{"default", "1e30", 0, 109500 * time.Millisecond},
		{"brisk", "", 0, 2 * time.Second},
		{"brisk", "30", 4 * time.Second, 2 * time.Second},
		{"brisk", "2", 0, 1500 * time.Millisecond},
		{"patient", "", 0, 110 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			f := newFleet(t, fleetModules+oneWorker, Options{})
			f.occupy(c.queued)
			f.probe(t.Context(), "a", c.module, c.seconds)
			if len(f.timeouts) != 1 || f.timeouts[0] != c.want {
				t.Errorf("%+v: the polls had %v", c, f.timeouts)
			}
		})
	}
}

func TestOverlappingProbesShareOnePoll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.slow = 5 * time.Second
		// The probe that began the poll leaves, and the others still get it.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		f.probe(ctx, "a", "", "")
		var probes sync.WaitGroup
		for _, pair := range [][2]string{{"a", ""}, {"a", "default"}, {"A", ""}, {"b", ""}, {"a", "patient"}} {
			probes.Go(func() {
				wantLines(t, f.probe(t.Context(), pair[0], pair[1], ""), "sidecar_target_up 1", "sidecar_polls_total 1")
			})
		}
		probes.Wait()
		if len(f.timeouts) != 3 {
			t.Errorf("three pairs of module and URL had %d polls", len(f.timeouts))
		}
		wantLines(t, f.probe(t.Context(), "a", "", ""), "sidecar_polls_total 2")
	})
}

func TestImpatientProbeAnswersInTimeWithNoOldValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.slow = 5 * time.Second
		f.probe(t.Context(), "a", "", "10")
		var patient sync.WaitGroup
		patient.Go(func() { wantLines(t, f.probe(t.Context(), "a", "", "10"), "sidecar_target_up 1", "load 95") })
		synctest.Wait()

		start := time.Now()
		body := f.probe(t.Context(), "a", "", "2")
		wantLines(t, body, "sidecar_target_up 0", `sidecar_monitor_firing{monitor="load",severity="warning"} 1`)
		if took := time.Since(start); took >= 2*time.Second || strings.Contains(body, " 95\n") {
			t.Errorf("after %s, it answered:\n%s", took, body)
		}
		patient.Wait()
	})
}

func TestPollThatExpiredInTheQueueIsRunForALaterProbe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules+oneWorker, Options{})
		f.occupy(3 * time.Second)
		wantLines(t, f.probe(t.Context(), "a", "", "2"), "sidecar_target_up 0")
		wantLines(t, f.probe(t.Context(), "a", "", "10"), "sidecar_target_up 1", "sidecar_polls_total 1", "sidecar_polls_skipped_total 1")
	})
}

func TestAPairIsForgottenAtItsExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.probe(t.Context(), "a", "", "")
		pass(probe.DefaultExpiry - time.Second)
		wantLines(t, f.probe(t.Context(), "a", "", ""), "sidecar_polls_total 2")
		pass(probe.DefaultExpiry)
		wantLines(t, f.get(f.MetricsHandler(), "/"), "sidecar_probe_targets 0", "sidecar_probe_evictions_total 0")
		wantLines(t, f.probe(t.Context(), "a", "", ""), "sidecar_polls_total 1")
	})
}

func TestEvictionDuringAPollStillAnswers(t *testing.T) {
	for _, module := range []string{"default", "kept"} {
		synctest.Test(t, func(t *testing.T) {
			f := newFleet(t, fleetModules, Options{ProbeMaxTargets: 2})
			f.slow = 100 * time.Millisecond
			var probes sync.WaitGroup
			for i := range 10 {
				probes.Go(func() { wantLines(t, f.probe(t.Context(), fmt.Sprint("host", i), module, ""), "load 95") })
			}
			probes.Wait()
			synctest.Wait()
			if wantLines(t, f.get(f.MetricsHandler(), "/"), "sidecar_probe_targets 2", "sidecar_probe_evictions_total 8"); f.open.Load() != 2 {
				t.Errorf("%d sources are open", f.open.Load())
			}
		})
	}
}

func TestAKeptPairIsPolledForAsLongAsItsLease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.load.Store(1)
		for range 2 { // as two replicas would
			wantLines(t, f.probe(t.Context(), "a", "kept", ""), "load 1", "sidecar_polls_total 1")
		}
		pass(4500 * time.Millisecond)
		f.load.Store(95)
		pass(time.Second)
		f.load.Store(1)
		pass(5 * time.Second)
		wantLines(t, f.probe(t.Context(), "a", "kept", ""), "load 1", "peak_max 95", "sidecar_polls_total 11",
			`sidecar_monitor_events_total{event="high",monitor="load",severity="warning"} 1`)
		if metrics := f.get(f.MetricsHandler(), "/"); strings.Contains(metrics, "peak") || strings.Contains(metrics, "monitor=") {
			t.Errorf("/metrics has the pair's series:\n%s", metrics)
		}
		f.probe(t.Context(), "b", "default", "")
		for path, want := range map[string]string{
			"/api/v1/targets": `"name":"kept@http://a.test/","url":"http://a.test/"`, "/api/v1/events": `"target":"kept@http://a.test/"`,
			"/?q=" + url.QueryEscape(`target="kept@http://a.test/"`): `class="monitor`,
		} {
			if got := f.get(f.StatusHandler(), path); !strings.Contains(got, want) || strings.Contains(got, "b.test") {
				t.Errorf("%s gives\n%s", path, got)
			}
		}
		pass(time.Hour)
		if len(f.timeouts) != 72 || f.open.Load() != 0 {
			t.Errorf("%d polls in all, and %d sources are open", len(f.timeouts), f.open.Load())
		}
	})
}

func TestAReloadShortensALease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.probe(t.Context(), "a", "kept", "")
		pass(5 * time.Second)
		f.reload(t, strings.Replace(fleetModules, "keep_polling: 1m", "keep_polling: 6s", 1))
		if pass(time.Second); f.open.Load() != 0 {
			t.Error("it is still polled")
		}
	})
}

func TestAKeptPairsStateWaitsForItsFirstProbe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const firing = `sidecar_monitor_firing{monitor="load",severity="warning"} `
		opts := Options{StateFile: filepath.Join(t.TempDir(), "state")}
		ask := func(f *fleet, token string) string {
			return f.get(f.ProbeHandler(), "/?module=kept&target="+url.QueryEscape("http://a.test/?token="+token))
		}
		f := newFleet(t, fleetModules, opts)
		wantLines(t, ask(f, "hunter2"), firing+"1")
		f.stop()

		f = newFleet(t, fleetModules, opts) // which saves, but is never asked
		f.changed()
		pass(time.Minute)
		if f.stop(); len(f.timeouts) > 0 {
			t.Error("it polled before any probe")
		}
		if saved, err := os.ReadFile(opts.StateFile); err != nil || strings.Contains(string(saved), "hunter2") {
			t.Errorf("the file holds %s, %v", saved, err)
		}

		f = newFleet(t, fleetModules, opts)
		f.load.Store(80)
		wantLines(t, ask(f, "other"), firing+"0")
		wantLines(t, ask(f, "hunter2"), firing+"1", `sidecar_monitor_events_total{event="high",monitor="load",severity="warning"} 0`)
		f.reload(t, strings.Replace(fleetModules, "keep_polling: 1m", "", 1))
		wantLines(t, ask(f, "hunter2"), firing+"1")
	})
}

func TestAModulesAllowNarrowsTheFlag(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{})
		f.probe(t.Context(), "a", "kept", "")
		f.probe(t.Context(), "b", "kept", "")
		f.reload(t, fleetModules+`    allow: ['http://b\.test/', 'http://elsewhere/']`)
		if got := f.probe(t.Context(), "a", "kept", ""); !strings.Contains(got, `matches no allow of module "kept"`) || f.open.Load() != 1 {
			t.Errorf("%d sources are open, and the reply is %s", f.open.Load(), got)
		}
		wantLines(t, f.probe(t.Context(), "a", "default", ""), "load 95")
		wantLines(t, f.probe(t.Context(), "b", "kept", ""), "load 95")
		if got := f.get(f.ProbeHandler(), "/?module=kept&target=http://elsewhere/"); !strings.Contains(got, "matches no --probe.allow") {
			t.Error(got)
		}
	})
}
