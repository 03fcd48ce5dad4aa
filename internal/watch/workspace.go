package watch

import (
	"runtime"
	"sync"

	"github.com/sidecar/sidecar/internal/alarm"
	"github.com/sidecar/sidecar/internal/intake"
	"github.com/sidecar/sidecar/internal/series"
)

// A workspace is the scratch memory of one poll. Targets share a few of them.
type workspace struct {
	pass         intake.Pass
	samples      series.Gatherer
	findings     alarm.Findings
	documentSize int
}

const (
	largeDocument  = 64 << 10
	largeWorkspace = 4 << 20
)

// parsers caps the large documents being indexed, and so the memory for that, at
// what the processors can work on. A small one never waits for a large one.
var parsers = make(chan struct{}, min(runtime.GOMAXPROCS(0), 8))

// idleWorkspaces is a stack, so that a lone target always gets the one that it has grown.
var idleWorkspaces struct {
	sync.Mutex
	stack []*workspace
}

func acquireWorkspace(documentSize int) *workspace {
	if documentSize > largeDocument {
		parsers <- struct{}{}
	}
	idle := &idleWorkspaces
	idle.Lock()
	defer idle.Unlock()
	var w *workspace
	if last := len(idle.stack) - 1; last >= 0 {
		w, idle.stack[last], idle.stack = idle.stack[last], nil, idle.stack[:last]
	} else {
		w = new(workspace)
	}
	w.documentSize = documentSize
	return w
}

func (w *workspace) release() {
	if w == nil {
		return
	}
	if w.documentSize > largeDocument {
		defer func() { <-parsers }()
	}
	// One that a large document has grown lasts only while documents stay large.
	if w.pass.Forget()+w.samples.Forget()+w.findings.Forget() > max(largeWorkspace, min(2*w.documentSize, 4*largeWorkspace)) {
		return
	}
	idle := &idleWorkspaces
	idle.Lock()
	defer idle.Unlock()
	if len(idle.stack) < cap(parsers) {
		idle.stack = append(idle.stack, w)
	}
}
