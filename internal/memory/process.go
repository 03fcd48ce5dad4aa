package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// The heap is measured each time the holds have grown by checkEvery.
	checkEvery = 512 << 10
	// Memory goes back to the system once the holds have stayed trimBytes below their peak for trimAfter.
	trimBytes = 4 << 20
	trimAfter = 5 * time.Second
)

// A process steers Go's garbage collector, for a program that is the sidecar and nothing else.
type process struct {
	goLimit   int64 // 0 for none
	unchecked atomic.Int64
	checking  sync.Mutex

	mu                 sync.Mutex
	held, recent, peak int64 // now, the most since the last look, and the most since the last trim
	trimDue            bool
}

var owned atomic.Pointer[process]

// OwnProcess lets the accounts made from now on run the garbage collector. With a limit other
// than 0, it also sets GOMEMLIMIT below that, unless the variable is set. It returns an undo.
func OwnProcess(limit int64) (undo func()) {
	p, before := new(process), debug.SetMemoryLimit(-1)
	if limit > 0 {
		if p.goLimit = goLimit(limit); os.Getenv("GOMEMLIMIT") == "" {
			debug.SetMemoryLimit(p.goLimit)
		}
	}
	owned.Store(p)
	return func() {
		owned.Store(nil)
		debug.SetMemoryLimit(before)
	}
}

// makeRoom reports whether the heap can really grow by that much, after a collection if need be.
// GOMEMLIMIT alone is not enough: Go collects while allocation goes on, and the account's sizes are estimates.
func (p *process) makeRoom(growth int64, mayWait bool) bool {
	if p == nil || p.goLimit == 0 || p.unchecked.Add(growth) < checkEvery || !mayWait {
		return true
	}
	p.unchecked.Store(0)
	if inUse()+growth <= p.goLimit {
		return true
	}
	p.checking.Lock()
	defer p.checking.Unlock()
	if inUse()+growth > p.goLimit { // unless another has just collected
		runtime.GC()
	}
	return inUse()+growth <= p.goLimit
}

// inUse returns what Go has mapped and could not give back.
func inUse() int64 {
	s := [...]metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(s[:])
	return int64(s[0].Value.Uint64() - s[1].Value.Uint64() - s[2].Value.Uint64())
}

// follow hears each change in what is held. A program that hardly allocates would otherwise
// keep the memory of one large reply for minutes.
func (p *process) follow(held int64) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.held, p.recent, p.peak = held, max(p.recent, held), max(p.peak, held)
	if p.peak-held >= trimBytes && !p.trimDue {
		p.trimDue, p.recent = true, held
		time.AfterFunc(trimAfter, p.trim)
	}
}

func (p *process) trim() {
	p.mu.Lock()
	fallen := p.peak-p.recent >= trimBytes
	if fallen {
		p.peak = p.recent
	}
	p.trimDue = false
	held := p.held
	p.mu.Unlock()
	if p.follow(held); fallen {
		debug.FreeOSMemory()
	}
}
