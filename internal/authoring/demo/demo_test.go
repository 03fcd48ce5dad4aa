package demo_test

import (
	"errors"
	"maps"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/authoring/demo"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A viewer polls the service with the demo's own configuration, on synctest's clock.
type viewer struct {
	t        *testing.T
	service  http.Handler
	targets  map[string]*target.Target // by path
	interval time.Duration
	events   map[string]int
	// crossings counts the times that the heap rose to its threshold.
	crossings int
	above     bool
}

func newViewer(t *testing.T, cycle time.Duration) *viewer {
	cfg, err := demo.Config("http://127.0.0.1:1")
	if err != nil || len(cfg.Warnings) > 0 {
		t.Fatalf("error: %v, in %+v", err, cfg)
	}
	v := &viewer{t: t, service: demo.Service(cycle), targets: map[string]*target.Target{}, events: map[string]int{}}
	for _, c := range cfg.Targets {
		v.interval = c.Interval
		v.targets[c.URL.Path] = target.New(c.Name, &c.Module, target.Hooks{
			Event: func(e alarm.Event) { v.events[e.Monitor+" "+string(e.Kind)]++ },
		})
	}
	return v
}

// watch returns how many monitors fire or are blind at the end of d.
func (v *viewer) watch(d time.Duration) (troubled int) {
	for range d / v.interval {
		troubled = 0
		for path, target := range v.targets {
			troubled += v.poll(path, target)
		}
		<-time.After(v.interval)
	}
	return troubled
}

func (v *viewer) poll(path string, target *target.Target) (troubled int) {
	reply := httptest.NewRecorder()
	v.service.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
	var err error
	if reply.Code != http.StatusOK {
		err = errors.New("down")
	}
	target.Observe(extract.Document{Bytes: reply.Body.Bytes()}, err, time.Now(), time.Now())
	status := target.Inspect(func(i alarm.Instance) {
		if i.State.Firing() || !i.State.Healthy() {
			troubled++
		}
		if above := i.State.Derived().Float64() >= 0.9; i.Monitor.Name == "heap" {
			if above && !v.above {
				v.crossings++
			}
			v.above = above
		}
	})
	if len(status.Problems) > 0 {
		v.t.Fatalf("%s: %+v", path, status.Problems)
	}
	return troubled
}

func TestEachKindOfMonitorActsWithinTwentySeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := newViewer(t, demo.Cycle)
		troubled := v.watch(20 * time.Second)
		want := map[string]int{"heap high": 1, "errors threshold": 3, "health differ": 1, "schema incompatible": 1, "backlog high": 1, "latency error": 1, "overloaded met": 1}
		if !maps.Equal(v.events, want) {
			t.Errorf("events %v, want %v", v.events, want)
		}
		if v.crossings < 5 {
			t.Errorf("the heap crossed its threshold %d times, which is no hovering", v.crossings)
		}
		if troubled != 2 {
			t.Errorf("%d monitors fire or are blind; all but heap and errors should have recovered", troubled)
		}
	})
}

func TestEachCycleEndsQuietAndRaisesOneHeapAlarm(t *testing.T) {
	for _, cycle := range []time.Duration{demo.Cycle, 2 * demo.Cycle} {
		synctest.Test(t, func(t *testing.T) {
			v := newViewer(t, cycle)
			for n := 1; n <= 3; n++ {
				// 560 errors a cycle. A counter that ever fell would re-arm, and send more events.
				if troubled := v.watch(cycle); troubled != 0 || v.events["heap high"] != n || v.events["errors threshold"] != 560*n/100 {
					t.Errorf("after %d cycles of %s, %d monitors are troubled, and the events are %v", n, cycle, troubled, v.events)
				}
			}
		})
	}
}
