package fetch

import (
	"math/bits"
	"runtime/debug"
	"sync"
	"time"
)

const (
	smallestBuffer = 4 << 10
	hugeBuffer     = 4 << 20 // also the bound on all smaller buffers together
	keepHugeFor    = 5 * time.Second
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
}

var buffers bufferPool

func bufferSize(n int) int { return 1 << bits.Len(uint(max(n, smallestBuffer)-1)) }

func (p *bufferPool) get(n int) []byte {
	size := bufferSize(n)
	if b := p.take(size); b != nil {
		return b[:0]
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
		if p.huge = b; !p.sweepDue {
			p.sweepDue = true
			time.AfterFunc(keepHugeFor, p.sweep)
		}
		return
	}
	if p.held+cap(b) > hugeBuffer { // start over, or sizes that are out of use would stay for good
		clear(p.bySize[:])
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
	p.mu.Unlock()
	debug.FreeOSMemory()
}
