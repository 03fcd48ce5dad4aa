package probe

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

// These tests are about time, so their polls use no socket. Those that do are in collector.

// A fleet stands in for the pool and the targets.
type fleet struct {
	*Prober
	queued, slow time.Duration // how long each poll waits for a worker, and for its target

	mu       sync.Mutex
	timeouts []time.Duration // one for each poll that ran
}

type fakePoller struct {
	fleet  *fleet
	target *watch.Target
}

func (p fakePoller) Target() *watch.Target { return p.target }

func (p fakePoller) Start(open func() *source.Source, done func(error)) {
	time.AfterFunc(p.fleet.queued, func() {
		r := open()
		if r == nil {
			done(nil)
			return
		}
		p.fleet.mu.Lock()
		p.fleet.timeouts = append(p.fleet.timeouts, r.Timeout())
		p.fleet.mu.Unlock()
		time.AfterFunc(p.fleet.slow, func() {
			p.target.Observe([]byte(`{"load": 95}`), nil, time.Now(), time.Now())
			done(nil)
		})
	})
}

func newFleet(t *testing.T, maxTargets int) *fleet {
	t.Helper()
	cfg, err := config.Parse("test.yml", []byte(`
modules:
  default:
    metrics: [{name: load, path: load}]
    monitors: [{name: load, path: load, gauge: {high: 90}}]
  brisk: {timeout: 2s}
  patient: {timeout: 1h}
`))
	if err != nil {
		t.Fatal(err)
	}
	allow, err := NewAllowList([]string{`http://\w+\.test/`})
	if err != nil {
		t.Fatal(err)
	}
	f := &fleet{}
	f.Prober = New(allow, maxTargets, 0, func(_, _ string, m *config.Module) Poller {
		return fakePoller{f, watch.New("", m, watch.Hooks{})}
	})
	f.Configure(cfg.Modules)
	t.Cleanup(f.Close)
	return f
}

func (f *fleet) probe(ctx context.Context, host, module, seconds string) string {
	r := httptest.NewRequestWithContext(ctx, http.MethodGet, "/probe?target=http://"+host+".test/&module="+module, nil)
	r.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", seconds)
	w := httptest.NewRecorder()
	f.ServeHTTP(w, r)
	return w.Body.String()
}

func (f *fleet) remembered() int {
	f.Prober.mu.Lock()
	defer f.Prober.mu.Unlock()
	return f.recent.Len()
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
		{"default", "1e30", 0, longestTimeout - margin},
		{"brisk", "", 0, 2 * time.Second},
		{"brisk", "30", 4 * time.Second, 2 * time.Second},
		{"brisk", "2", 0, 1500 * time.Millisecond},
		{"patient", "", 0, longestTimeout},
	} {
		synctest.Test(t, func(t *testing.T) {
			f := newFleet(t, 0)
			f.queued = c.queued
			f.probe(t.Context(), "a", c.module, c.seconds)
			if len(f.timeouts) != 1 || f.timeouts[0] != c.want {
				t.Errorf("%+v: the polls had %v", c, f.timeouts)
			}
		})
	}
}

func TestOverlappingProbesShareOnePoll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, 0)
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
		f := newFleet(t, 0)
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
		f := newFleet(t, 0)
		f.queued = 3 * time.Second
		wantLines(t, f.probe(t.Context(), "a", "", "2"), "sidecar_target_up 0")
		wantLines(t, f.probe(t.Context(), "a", "", "10"), "sidecar_target_up 1", "sidecar_polls_total 1", "sidecar_polls_skipped_total 1")
	})
}

func TestMemoryExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, 0)
		pass := func(d time.Duration, want int) {
			t.Helper()
			<-time.After(d)
			synctest.Wait()
			if got := f.remembered(); got != want {
				t.Errorf("%d targets are remembered; want %d", got, want)
			}
		}
		for range 2 { // the timer has to start again once all is forgotten
			wantLines(t, f.probe(t.Context(), "a", "", ""), "sidecar_polls_total 1")
			f.probe(t.Context(), "b", "", "")
			pass(DefaultExpiry-time.Second, 2)
			wantLines(t, f.probe(t.Context(), "a", "", ""), "sidecar_polls_total 2")
			pass(time.Second, 1)
			pass(DefaultExpiry, 0)
		}
		if f.series != 0 || f.evictions != 0 {
			t.Errorf("%d series are left, after %d evictions", f.series, f.evictions)
		}
	})
}

func TestEvictionDuringAPollStillAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, 2)
		f.slow = time.Second
		var probes sync.WaitGroup
		for i := range 10 {
			probes.Go(func() { wantLines(t, f.probe(t.Context(), fmt.Sprint("host", i), "", ""), "load 95") })
		}
		probes.Wait()
		if f.remembered() != 2 || f.evictions != 8 || f.series != 4 {
			t.Errorf("%d targets and %d series are left, after %d evictions", f.remembered(), f.series, f.evictions)
		}
	})
}

func TestSeriesAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, -1)
		for _, host := range []string{"a", "b", "c"} {
			f.probe(t.Context(), host, "", "")
			f.land(f.recent.Front().Value.(*entry), 400_000) // as a large document would
		}
		if f.remembered() != 2 || f.series != 800_000 {
			t.Errorf("%d targets and %d series are left", f.remembered(), f.series)
		}
	})
}
