package target

import (
	"runtime"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/server/procs"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/series"
)

// A workspace is the scratch memory of one poll. Targets share a few of them.
type workspace struct {
	pass     samples.Pass
	samples  series.Gatherer
	findings alarm.Findings
	lane     *lane // that it is kept in
	turn     *lane // at which it has a turn, if any
}

const (
	typicalDocument = 8 << 10
	largeDocument   = 64 << 10
	hugeDocument    = 2 << 20
	manyInstances   = 500
)

// A lane caps the documents of one size that are being read, and so the memory
// for that. A lane never waits for another, except in awaitMonitors.
type lane struct {
	turns chan struct{} // nil for no cap
	idle  memory.Pool[workspace]
}

var (
	processors = min(runtime.GOMAXPROCS(0), 8)
	small      = &lane{}
	large      = &lane{turns: make(chan struct{}, processors)}
	huge       = &lane{turns: make(chan struct{}, max(1, processors/2))}
	// refused is for documents whose last reading met a limit. It is likely to be in vain again, and many at once would fill the heap.
	refused = &lane{turns: make(chan struct{}, 1)}
)

func acquireWorkspace(documentSize int, last *pollerr.Error) *workspace {
	l := small
	switch {
	case documentSize > hugeDocument:
		l = huge
	case documentSize > typicalDocument && last != nil && last.Reason == pollerr.Limit:
		l = refused
	case documentSize > largeDocument:
		l = large
	}
	turn := l.await()
	w := l.idle.Get()
	w.lane, w.turn = l, turn
	return w
}

// await returns l once it has given a turn, or nil if it has no cap.
func (l *lane) await() *lane {
	if l.turns == nil {
		return nil
	}
	if len(l.turns) > 0 {
		procs.Want()
	}
	l.turns <- struct{}{}
	return l
}

// awaitMonitors takes a large document's turn for a small one that has as much work in its monitors.
func (w *workspace) awaitMonitors() {
	if w.turn == nil && w.findings.Len() > manyInstances {
		w.turn = large.await()
	}
}

func (w *workspace) release() {
	if w == nil {
		return
	}
	if turn := w.turn; turn != nil {
		defer func() { <-turn.turns }()
	}
	w.pass.Forget()
	w.samples.Forget()
	w.findings.Forget()
	w.lane.idle.Put(w)
}
