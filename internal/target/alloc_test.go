//go:build !race

package target

import (
	"io"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/bench/workload"
	"github.com/sidecar/sidecar/internal/output/exposition"
)

// The race detector adds allocations of its own.
func TestNothingIsAllocatedForEachValue(t *testing.T) {
	scaled := strings.Replace(workload.Table(), "labels_from", "scale: 0.001, labels_from", 1)
	scaled = strings.Replace(scaled, "[", `[{name: app_lag, path: 'queues.*', expr: ready - unacked, labels_from: {queue: name}, window: 1m},
		{name: app_size, type: histogram, path: 'queues.{__i}.ready', buckets: {le: '{__i}', cumulative: false}},`, 1)
	monitors := strings.Replace(workload.Monitors, "[", "[{name: stuck, path: 'queues.*', labels_from: {queue: name}, condition: {when: ready >= 0 && memory >= 0}},", 1)
	target, poll, _ := warm(t, scaled+", "+monitors, 1000, 1)
	if n := testing.AllocsPerRun(10, poll); n > 5 {
		t.Errorf("a poll of 13,000 series allocates %v times", n)
	}
	export := target.Snapshot().Export
	if n := testing.AllocsPerRun(10, func() { _ = exposition.WriteText(io.Discard, export) }); n > 60 {
		t.Errorf("a scrape of 13,000 series allocates %v times", n)
	}
}

func TestARatioOfRatesAllocatesNothing(t *testing.T) {
	_, poll, _ := warm(t, onEachQueue(ratioOfRates), 100, 1)
	if n := testing.AllocsPerRun(60, poll); n > 0 {
		t.Errorf("a poll allocates %v times", n)
	}
}
