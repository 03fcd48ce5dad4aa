package fetch

import (
	"math/bits"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

const (
	smallestBuffer = 4 << 10
	hugeBuffer     = 4 << 20 // also the bound on all smaller buffers together
	keepHugeFor    = 5 * time.Second
	mostGarbage    = 16 << 20
)

// A bufferPool is shared by all targets, so an idle target holds no buffer. A
// sync.Pool would keep a copy for each processor, and keep a huge one until two
// collections had passed: minutes, in a program that hardly allocates.
type bufferPool struct {
	mu       sync.Mutex
	bySize   [bits.UintSize][][]byte
	held     int
	huge     []byte
	sweepDue bool
	garbage  atomic.Int64 // bytes of buffers let go since get last collected them
}

var buffers bufferPool

func bufferSize(n int) int { return 1 << bits.Len(uint(max(n, smallestBuffer)-1)) }

func (p *bufferPool) get(n int) []byte {
	size := bufferSize(n)
	if b := p.take(size); b != nil {
		return b[:0]
	}
	// Left to itself, the collector would wait until the heap had doubled.
	if size >= hugeBuffer && p.garbage.Load() >= mostGarbage {
		p.garbage.Store(0)
		runtime.GC()
	}
	return make([]byte, 0, size)
}

func (p *bufferPool) take(size int) (b []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if cap(p.huge) == size {
		b, p.huge = p.huge, nil
	} else if free := &p.bySize[bits.Len(uint(size))]; len(*free) > 0 {
		last := len(*free) - 1
		b, (*free)[last], *free = (*free)[last], nil, (*free)[:last]
		p.held -= size
	}
	return b
}

func (p *bufferPool) put(b []byte) {
	if b == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if cap(b) >= hugeBuffer {
		p.garbage.Add(int64(cap(p.huge)))
		if p.huge = b; !p.sweepDue {
			p.sweepDue = true
			time.AfterFunc(keepHugeFor, p.sweep)
		}
		return
	}
	if p.held+cap(b) > hugeBuffer { // start over, or sizes that are out of use would stay for good
		clear(p.bySize[:])
		p.garbage.Add(int64(p.held))
		p.held = 0
	}
	free := &p.bySize[bits.Len(uint(cap(b)))]
	*free, p.held = append(*free, b), p.held+cap(b)
}

// sweep returns to the system what a huge reply made the process take.
func (p *bufferPool) sweep() {
	p.mu.Lock()
	clear(p.bySize[:])
	p.held, p.huge, p.sweepDue = 0, nil, false
	p.garbage.Store(0)
	p.mu.Unlock()
	debug.FreeOSMemory()
}
