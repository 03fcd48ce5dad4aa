package monitors_test

import (
	"fmt"
	"time"

	"github.com/sidecar/sidecar/monitors"
)

// A value that hovers at its threshold raises one alarm.
func ExampleGauge() {
	heap := monitors.Monitor{Gauge: &monitors.Gauge{High: monitors.Float(0.9), Low: monitors.Float(0.7), NotifyHigh: true}}
	var state monitors.State
	for _, used := range []float64{0.5, 0.91, 0.89, 0.92, 0.88, 0.6} {
		if event, _ := heap.Observe(&state, monitors.Float(used), time.Now()); event.Kind != "" {
			fmt.Println(event.Kind, "at", event.Value)
		}
	}
	fmt.Println("firing:", state.Firing())
	// Output:
	// high at 0.91
	// firing: false
}
