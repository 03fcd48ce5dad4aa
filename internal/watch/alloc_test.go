//go:build !race

package watch

import (
	"io"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/bench/workload"
	"github.com/sidecar/sidecar/internal/expo"
)

// The race detector adds allocations of its own.
func TestNothingIsAllocatedForEachValue(t *testing.T) {
	scaled := strings.Replace(workload.Table(), "labels_from", "scale: 0.001, labels_from", 1)
	target, poll, _ := warm(t, scaled+", "+workload.Monitors, 1000, 1)
	if n := testing.AllocsPerRun(10, poll); n > 5 {
		t.Errorf("a poll of 7,000 series allocates %v times", n)
	}
	export := target.Snapshot().Export
	if n := testing.AllocsPerRun(10, func() { _ = expo.WriteText(io.Discard, export) }); n > 50 {
		t.Errorf("a scrape of 7,000 series allocates %v times", n)
	}
}
