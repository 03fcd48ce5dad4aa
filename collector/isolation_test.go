package collector_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/collector"
)

// Once they have failed, the hanging targets hang for as long as the test likes.
// So the healthy one is polled only if it never waits for them.
func TestHangingTargetsLeaveWorkersForAHealthyOne(t *testing.T) {
	good, bad := startStub(t, "1"), startStub(t, "")
	bad.hangs()
	settings := func(timeout string) string {
		return rigDefaults + "pool: {max: 16}\ntargets:\n" + good.target("good", "interval: 100ms") +
			// A new timeout alone would leave the polls in flight, and a new header ends them.
			bad.targets("bad", 60, "labels: {kind: bad}, timeout: "+timeout+", headers: {Timeout: "+timeout+"}")
	}
	r := startRig(t, settings("30ms"), collector.Options{})
	waitUntil(t, func() bool {
		failures := r.scrape().values("sidecar_poll_failures_total kind=bad reason=timeout")
		return slices.Min(failures) >= 2
	}, func() string { return "not every failing target got its turn" })

	release := make(chan struct{})
	r.reload(settings("1h")) // no request that times out is left
	bad.does(func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-release:
			_, _ = io.WriteString(w, "1")
		case <-r.Context().Done():
		}
	})
	r.reload(settings("2h")) // ends the polls that the last handler got
	r.await("sidecar_pool_workers state=busy", 12)
	r.awaitMore("sidecar_polls_total target=good", 10)
	r.await("sidecar_pool_workers state=busy", 12)
	r.has("sidecar_pool_queue_length", 0)
	r.has("sidecar_poll_failures_total target=good", 0)
	r.has("sidecar_poll_failures_total reason=read", 0)

	close(release)
	r.await("sidecar_target_up", 61)
	r.stop()
	r.logged("Poll failed", 60)
	r.logged("Target recovered", 60)
}

func TestStalledLargeRepliesLeaveMemoryForAHealthyOne(t *testing.T) {
	large := `"` + strings.Repeat("x", 200<<10)
	good, bad := startStub(t, large+`"`), startStub(t, "")
	bad.does(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, large)
		<-r.Context().Done()
	})
	settings := func(timeout string) string {
		return rigDefaults + "body_memory: 64KiB\ntargets:\n" + good.target("good", "") + bad.targets("bad", 4, "labels: {kind: bad}, timeout: "+timeout)
	}
	r := startRig(t, settings("150ms"), collector.Options{})
	r.awaitMore("sidecar_poll_failures_total kind=bad", 8)
	// Each that gets the healthy targets' memory fails with it, and loses the right.
	waitUntil(t, func() bool { return r.SuspectMemoryUsers() == 4 }, func() string { return fmt.Sprint(r.SuspectMemoryUsers(), " are known to waste memory") })
	r.reload(settings("1h"))
	r.awaitMore("sidecar_polls_total target=good", 20)
	r.has("sidecar_poll_failures_total target=good", 0)
}

func TestEachFaultIsCountedLoggedOnceAndRecoveredFrom(t *testing.T) {
	says := func(doc string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, doc) }
	}
	nested := func(levels int) string { return strings.Repeat("[", levels) + strings.Repeat("]", levels) }
	for name, c := range map[string]struct {
		fault           http.HandlerFunc
		reason, message string
	}{
		"reset": {func(w http.ResponseWriter, _ *http.Request) {
			conn, _, _ := http.NewResponseController(w).Hijack()
			_ = conn.(*net.TCPConn).SetLinger(0)
			conn.Close()
		}, "read", "stage=waiting"},
		"endless body": {func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				_, _ = io.WriteString(w, nested(1000))
			}
		}, "too_large", "raise max_body_size"},
		"redirect loop":    {http.RedirectHandler("/", http.StatusFound).ServeHTTP, "status", "10 redirects"},
		"status":           {http.NotFound, "status", "404"},
		"HTML":             {says("<html>"), "parse", "HTML page"},
		"nesting":          {says(nested(1001)), "limit", "1000 levels"},
		"nesting a string": {says(`{"q":"` + nested(1000) + `"}`), "limit", "1000 levels"},
		"series":           {says(`{"n":9,"q":[1,2,3,4,5,6,7,8,9,10]}`), "limit", "raise max_series"},
	} {
		t.Run(name, func(t *testing.T) {
			doc := `{"n":9,"q":[1],"deep":` + nested(999) + "}"
			s := startStub(t, doc)
			r := startRig(t, rigDefaults+"targets:\n"+startStub(t, "1").target("other", "")+s.target("app", `max_body_size: 1MiB, max_series: 10,
    metrics: [{name: q, path: 'q.{i}'}], monitors: [{name: m, path: n, gauge: {high: 5}}]`), collector.Options{})
			r.await("q", 1)
			s.does(c.fault)
			r.awaitMore("sidecar_poll_failures_total reason="+c.reason, 3)
			r.has("q", -1)
			r.has("sidecar_target_up target=app", 0)
			r.has("sidecar_monitor_firing", 1)
			r.has("sidecar_monitor_healthy", 0)
			s.says(doc)
			r.await("q", 1)
			r.has("sidecar_monitor_events_total event=high", 1)
			r.has("sidecar_monitor_events_total event=error", 1)
			r.has("sidecar_poll_failures_total target=other", 0)
			r.stop()
			r.logged("Poll failed", 1)
			r.logged(c.message, 1)
			r.logged("Target recovered", 1)
		})
	}
}

func TestALongLabelCostsOnlyItsOwnSample(t *testing.T) {
	s := startStub(t, fmt.Sprintf(`{%q:1,%q:2}`, strings.Repeat("a", 1024), strings.Repeat("b", 1025)))
	r := startRig(t, rigDefaults+"targets:\n"+s.target("app", "metrics: [{name: q, path: '$.{key}'}]"), collector.Options{})
	r.awaitMore("sidecar_attribute_errors_total reason=type", 3)
	r.has("q", 1)
	r.logged("max_label_length", 1)
}

func TestOnePollIsInFlightAndMissedTicksAreCounted(t *testing.T) {
	var requests atomic.Int32
	s := startStub(t, "")
	s.does(func(_ http.ResponseWriter, r *http.Request) { requests.Add(1); <-r.Context().Done() })
	r := startRig(t, rigDefaults+"targets:\n"+s.target("app", ""), collector.Options{})
	waitUntil(t, func() bool { return requests.Load() > 0 }, func() string { return "no request" })
	r.awaitMore("sidecar_polls_skipped_total", 10)
	r.stop()
	if n := requests.Load(); n != 1 {
		t.Errorf("%d requests", n)
	}
	r.has("sidecar_polls_total", 0) // a stop is no failure
	r.logged("level=WARN", 0)
}

func TestAFullQueueSkipsPollsUntilThePoolGrows(t *testing.T) {
	good, bad := startStub(t, "1"), startStub(t, "")
	bad.hangs()
	targets := "targets:\n" + bad.target("bad", "") + good.target("good", "")
	r := startRig(t, rigDefaults+"pool: {max: 1, queue: 0}\n"+targets, collector.Options{})
	r.awaitMore("sidecar_pool_rejected_total", 3)
	r.awaitMore("sidecar_polls_skipped_total target=good", 3)
	r.has("sidecar_polls_total", 0)
	r.reload(rigDefaults + "pool: {min: 5, max: 5}\n" + targets)
	r.has("sidecar_pool_workers", 5)
	r.await("sidecar_target_up target=good", 1)
}
