package target

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/series"
)

// A workspace is the scratch memory of one poll. Targets share a few of them.
type workspace struct {
	pass     samples.Pass
	samples  series.Gatherer
	findings alarm.Findings
	lane     *lane
	size     int // about how many bytes it held at its last release
}

const (
	largeDocument = 64 << 10
	hugeDocument  = 2 << 20
	// largeWorkspace is what one may hold for good. A larger one goes at the next sweep.
	largeWorkspace = 4 << 20
	sweepAfter     = 5 * time.Second
)

// A lane caps the documents of one size that are being read, and so the memory
// for that. A small document never waits for a large one, nor that for a huge one.
type lane struct {
	turns chan struct{} // nil for no cap

	mu sync.Mutex
	// idle is a stack, so that a lone target always gets the workspace that it has grown.
	idle     []*workspace
	sweepDue bool
}

var (
	processors = min(runtime.GOMAXPROCS(0), 8)
	small      = &lane{}
	large      = &lane{turns: make(chan struct{}, processors)}
	huge       = &lane{turns: make(chan struct{}, max(1, processors/2))}
)

func acquireWorkspace(documentSize int) *workspace {
	l := small
	if documentSize > hugeDocument {
		l = huge
	} else if documentSize > largeDocument {
		l = large
	}
	if l.turns != nil {
		l.turns <- struct{}{}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	last := len(l.idle) - 1
	if last < 0 {
		return &workspace{lane: l}
	}
	w := l.idle[last]
	l.idle[last], l.idle = nil, l.idle[:last]
	return w
}

func (w *workspace) release() {
	if w == nil {
		return
	}
	l := w.lane
	if l.turns != nil {
		defer func() { <-l.turns }()
	}
	w.size = w.pass.Forget() + w.samples.Forget() + w.findings.Forget()
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.idle) < processors {
		l.idle = append(l.idle, w)
	}
	if w.size > largeWorkspace && !l.sweepDue {
		l.sweepDue = true
		time.AfterFunc(sweepAfter, l.sweep)
	}
}

// sweep returns to the system what large documents have made the lane's workspaces take.
func (l *lane) sweep() {
	l.mu.Lock()
	l.idle, l.sweepDue = slices.DeleteFunc(l.idle, func(w *workspace) bool { return w.size > largeWorkspace }), false
	l.mu.Unlock()
	debug.FreeOSMemory()
}
