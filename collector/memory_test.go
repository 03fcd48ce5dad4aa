package collector

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
)

func TestAFloodOfKeptPairsIsRefusedAndThoseHeldStay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{MemoryLimit: memory.MinLimit})
		admitted, last := 0, ""
		for i := range 1000 {
			if last = f.probe(t.Context(), fmt.Sprint("host", i), "kept", ""); strings.Contains(last, "\nsidecar_target_up 1\n") {
				admitted++
			}
		}
		if admitted < 100 || int64(admitted) != f.open.Load() || !strings.Contains(last, "not enough memory") {
			t.Errorf("%d pairs were admitted and %d are open; the last got %s", admitted, f.open.Load(), last)
		}
		wantLines(t, f.probe(t.Context(), "host0", "kept", ""), `sidecar_monitor_firing{monitor="load",severity="warning"} 1`)
		wantLines(t, f.get(f.MetricsHandler(), "/"), "sidecar_probe_evictions_total 0", fmt.Sprint("sidecar_memory_refusals_total ", 1000-admitted))
		pass(2 * time.Minute)
		wantLines(t, f.get(f.MetricsHandler(), "/"), "sidecar_memory_held_bytes 0")
	})
}

func TestPairsOnDemandMakeWayForNewOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(t, fleetModules, Options{MemoryLimit: memory.MinLimit})
		f.probe(t.Context(), "first", "kept", "")
		for i := range 1000 {
			wantLines(t, f.probe(t.Context(), fmt.Sprint("host", i), "default", ""), "load 95")
		}
		if open := f.open.Load(); open > 500 {
			t.Errorf("%d pairs are remembered", open)
		}
		pass(5 * time.Second)
		wantLines(t, f.probe(t.Context(), "first", "kept", ""), "sidecar_polls_total 6")
		pass(time.Hour)
		wantLines(t, f.get(f.MetricsHandler(), "/"), "sidecar_memory_held_bytes 0", "sidecar_memory_refusals_total 0")
	})
}

func TestAnAlarmThatGoesOnIsNotLoggedAsCleared(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		f := newFleet(t, fleetModules, Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
		f.probe(t.Context(), "a", "kept", "")
		for _, next := range []string{strings.Replace(fleetModules, "keep_polling: 1m", "", 1), fleetModules} {
			f.reload(t, next)
			wantLines(t, f.probe(t.Context(), "a", "kept", ""), `sidecar_monitor_firing{monitor="load",severity="warning"} 1`)
		}
		if synctest.Wait(); strings.Contains(log.String(), "Alarm cleared") {
			t.Errorf("the log has\n%s", &log)
		}
		f.load.Store(1)
		if pass(2 * time.Second); strings.Count(log.String(), "Alarm cleared") != 1 {
			t.Errorf("once it has cleared, the log has\n%s", &log)
		}
	})
}
