package collector_test

import (
	"bytes"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/collector"
)

// countingStub gives each reply a new number: in each value, and in each key.
func countingStub(t *testing.T, values, padding int) *stub {
	var count atomic.Int64
	s := startStub(t, "")
	s.does(func(w http.ResponseWriter, _ *http.Request) {
		n, members := count.Add(1), make([]string, values)
		for i := range members {
			members[i] = fmt.Sprintf(`"%d-%d-%s":%[1]d`, n, i, strings.Repeat("x", padding))
		}
		fmt.Fprintf(w, "{%s}", strings.Join(members, ","))
	})
	return s
}

const countingRules = "metrics: [{name: q, path: '$.{key}'}], monitors: [{name: m, path: '$.{key}', gauge: {high: 0}}]"

func TestAScrapeNeverSeesHalfAPoll(t *testing.T) {
	settings := rigDefaults + "targets:\n" + countingStub(t, 200, 0).target("app", countingRules)
	r := startRig(t, settings, collector.Options{})
	r.await("sidecar_target_up", 1)
	for polls := 0.0; polls < 30; {
		r.reload(settings)
		s := r.scrape()
		polls = s.sum("sidecar_polls_total")
		if s.sum("q") != 200*polls || s.sum("sidecar_monitor_value") != 200*polls || s.sum("sidecar_monitor_firing") != 200 {
			t.Fatalf("after %v polls, q is %v and the monitors have %v", polls, s.values("q"), s.values("sidecar_monitor_value"))
		}
	}
}

// A stuckScraper stops reading at its first bytes, until it is told to go on.
type stuckScraper struct {
	*httptest.ResponseRecorder
	stuck, resume chan struct{}
}

func (s stuckScraper) Write(p []byte) (int, error) {
	if s.Body.Len() == 0 {
		close(s.stuck)
		<-s.resume
	}
	return s.ResponseRecorder.Write(p)
}

func TestAStuckScraperDelaysNothing(t *testing.T) {
	settings := rigDefaults + "targets:\n" + countingStub(t, 200, 0).target("app", countingRules)
	r := startRig(t, settings, collector.Options{})
	r.await("sidecar_target_up", 1)
	w, done := stuckScraper{httptest.NewRecorder(), make(chan struct{}), make(chan struct{})}, make(chan struct{})
	go func() {
		defer close(done)
		r.MetricsHandler().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	}()
	<-w.stuck
	r.awaitMore("sidecar_polls_total", 5)
	r.reload(settings)
	r.awaitMore("sidecar_polls_total", 5)
	close(w.resume)
	<-done
	if s := scraped(w.Body.String()); s.sum("q") != 200*s.sum("sidecar_polls_total") || s.sum("q") != s.sum("sidecar_monitor_value") {
		t.Errorf("its snapshot changed while it waited: %v", s.values("sidecar_monitor_value"))
	}
}

func TestChangingKeysLeakNothing(t *testing.T) {
	s := countingStub(t, 20, 1000)
	r := startRig(t, rigDefaults+"targets:\n"+s.target("app", countingRules), collector.Options{StateFile: t.TempDir() + "/state"})
	// The least of several readings leaves out what a poll or a write has in hand.
	heap := func() (least uint64) {
		least = math.MaxUint64
		for range 5 {
			r.awaitMore("sidecar_polls_total", 2)
			r.mu.Lock()
			r.log = bytes.Buffer{}
			r.mu.Unlock()
			var stats runtime.MemStats
			runtime.GC()
			runtime.GC()
			runtime.ReadMemStats(&stats)
			least = min(least, stats.HeapAlloc)
		}
		return least
	}
	r.awaitMore("sidecar_polls_total", 60) // enough to fill the list of recent events
	before := heap()
	r.awaitMore("sidecar_polls_total", 100)
	const keys = 100 * 20 * 1000 // bytes, were nothing else kept with them
	if after := heap(); after > before+keys {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
}
