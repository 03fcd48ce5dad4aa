package exposition

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
)

// A scraper takes that long over each write, unless a deadline comes first.
type scraper struct {
	*httptest.ResponseRecorder
	delay    time.Duration
	deadline atomic.Pointer[time.Time]
}

func (s *scraper) SetWriteDeadline(at time.Time) error {
	s.deadline.Store(&at)
	return nil
}

func (s *scraper) Write(p []byte) (int, error) {
	for start := time.Now(); time.Since(start) < s.delay; time.Sleep(10 * time.Millisecond) {
		if at := s.deadline.Load(); at != nil && time.Now().After(*at) {
			return 0, os.ErrDeadlineExceeded
		}
	}
	return s.ResponseRecorder.Write(p)
}

func TestStalledScrapersGiveWayAndSteadyOnesFinish(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const series = 5000
		scrapes, running := NewScrapes(memory.NewAccount(memory.MinLimit)), atomic.Int32{}
		whole := func(delay time.Duration) bool {
			w := &scraper{ResponseRecorder: httptest.NewRecorder(), delay: delay}
			scrapes.Serve(w, httptest.NewRequest(http.MethodGet, "/", nil), series, func(s Sink) {
				if running.Add(1) > 1 {
					t.Error("two scrapes ran where one fits")
				}
				defer running.Add(-1)
				s.Family("app_size", Gauge, "")
				for range series {
					s.SampleWith("", "queue", strings.Repeat("q", 100), 1)
				}
			})
			return strings.Count(w.Body.String(), "} 1\n") == series
		}
		if !whole(time.Minute) {
			t.Error("a slow scrape was cut short though nobody waited")
		}
		var all sync.WaitGroup
		start := time.Now()
		for i := range 20 {
			steady, delay := i%5 == 4, time.Hour
			if steady {
				delay = 20 * time.Millisecond
			}
			all.Go(func() {
				if got := whole(delay); got != steady {
					t.Errorf("with %s for each write, a whole reply is %t", delay, got)
				}
			})
			synctest.Wait()
		}
		if all.Wait(); time.Since(start) > 6*time.Second {
			t.Errorf("they took %s", time.Since(start))
		}
	})
}

func TestProtobufThatDoesNotFitIsRefused(t *testing.T) {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	r.Header.Set("Accept", "application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited")
	for series, want := range map[int]int{1000: http.StatusOK, 50_000: http.StatusServiceUnavailable} {
		w := httptest.NewRecorder()
		if NewScrapes(memory.NewAccount(memory.MinLimit)).Serve(w, r, series, func(Sink) {}); w.Code != want {
			t.Errorf("%d series: got %d, %s", series, w.Code, w.Body)
		}
	}
}
