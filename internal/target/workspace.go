package target

import (
	"runtime"

	"github.com/sidecar/sidecar/internal/memory"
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
}

const (
	largeDocument = 64 << 10
	hugeDocument  = 2 << 20
)

// A lane caps the documents of one size that are being read, and so the memory
// for that. A small document never waits for a large one, nor that for a huge one.
type lane struct {
	turns chan struct{} // nil for no cap
	idle  memory.Pool[workspace]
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
	w := l.idle.Get()
	w.lane = l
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
	w.pass.Forget()
	w.samples.Forget()
	w.findings.Forget()
	l.idle.Put(w)
}
