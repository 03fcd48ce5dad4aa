// Package procs sizes GOMAXPROCS to the work.
//
// Each processor that Go may use costs memory, and makes a small poll wake
// threads that then find nothing to do. One is enough for thousands of polls a second.
// With two, the typical workload of bench/compare.py takes 18% more CPU.
package procs

import (
	"context"
	"os"
	"runtime"
	"time"
)

const (
	period = 3 * time.Second
	// The shares of the processors in use at which they are doubled, and halved after calmFor periods.
	busy, calm = 0.6, 0.15
	calmFor    = 20
	// whenWanted is how many Want asks for. Any more must be earned by use.
	whenWanted = 4
	// pollsPerProcessor is a cautious guess, for the time before there is a measurement.
	pollsPerProcessor = 2000
)

// A Governor sets GOMAXPROCS from 1 to what Go would have chosen. A nil one does nothing.
type Governor struct {
	now, most int
	calm      int // periods in a row
}

// Start begins with one processor. It returns nil if the variable is set, or CPU time cannot be read.
func Start() *Governor {
	if _, ok := cpuTime(); !ok || os.Getenv("GOMAXPROCS") != "" {
		return nil
	}
	return &Governor{now: 1, most: runtime.GOMAXPROCS(1)}
}

// Expect makes room for that many polls a second. Call it before Run.
func (g *Governor) Expect(pollsPerSecond float64) {
	if g != nil {
		g.set(1 + int(min(pollsPerSecond/pollsPerProcessor, float64(g.most))))
	}
}

var wanted = make(chan struct{}, 1)

// Want asks a running Governor for more processors now, since long computations have begun to overlap.
// Until its next look at the CPU, every short one would wait out their time slices.
func Want() {
	select {
	case wanted <- struct{}{}:
	default:
	}
}

// Run follows the use of the CPU until ctx ends, and then gives the choice back to Go.
func (g *Governor) Run(ctx context.Context) {
	if g == nil {
		return
	}
	defer runtime.SetDefaultGOMAXPROCS()
	tick := time.NewTicker(period)
	defer tick.Stop()
	for before, _ := cpuTime(); ; {
		select {
		case <-ctx.Done():
			return
		case <-wanted:
			g.set(max(g.now, whenWanted))
		case <-tick.C:
			after, _ := cpuTime()
			g.set(g.next((after - before).Seconds() / period.Seconds()))
			before = after
		}
	}
}

// next returns how many processors to have after a period in which that many were in use.
func (g *Governor) next(used float64) int {
	share := used / float64(g.now)
	if g.calm++; share >= calm {
		g.calm = 0
	}
	switch {
	case share > busy:
		return 2 * g.now
	case g.calm >= calmFor:
		g.calm = 0
		return g.now / 2
	}
	return g.now
}

func (g *Governor) set(n int) {
	if n = min(max(n, 1), g.most); n != g.now {
		g.now = n
		runtime.GOMAXPROCS(n)
	}
}
