package memory

import (
	"math/bits"
	"sync"
	"weak"
)

// A Pool offers what is idle for reuse, until the next garbage collection. So what it has counts
// as garbage, where a sync.Pool would keep a copy for each processor through one more collection.
type Pool[T any] struct {
	mu sync.Mutex
	// idle is a stack, so that a lone user always gets back what it has grown.
	idle []weak.Pointer[T]
}

// Get returns an idle T, or else a zero one.
func (p *Pool[T]) Get() *T {
	for {
		idle, ok := p.pop()
		if !ok {
			return new(T)
		}
		if v := idle.Value(); v != nil { // which waits while a collection ends, so not under the lock
			return v
		}
	}
}

func (p *Pool[T]) pop() (idle weak.Pointer[T], ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		idle, p.idle, ok = p.idle[last], p.idle[:last], true
	}
	return idle, ok
}

// Put makes v idle.
func (p *Pool[T]) Put(v *T) {
	idle := weak.Make(v)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idle)
}

// A Buffer is borrowed from a pool that all targets share, so an idle target holds none.
type Buffer struct{ Bytes []byte }

const smallestBuffer = 4 << 10

// buffers has a pool for each power of two, whose buffers are above half of that.
var buffers [bits.UintSize]Pool[Buffer]

// BufferSize returns the capacity of a buffer for n bytes: a power of two or, from 1 MiB, at most an eighth too much.
func BufferSize(n int) int {
	step := 1 << bits.Len(uint(max(n, smallestBuffer)-1))
	if step > 1<<20 {
		step /= 16
	}
	return (max(n, 1) + step - 1) / step * step
}

// NewBuffer returns an empty buffer whose capacity is size, which is a BufferSize.
func NewBuffer(size int) *Buffer {
	b := buffers[bits.Len(uint(size-1))].Get()
	if cap(b.Bytes) != size {
		b.Bytes = make([]byte, 0, size)
	}
	return b
}

// Release gives b back, unless it is nil.
func (b *Buffer) Release() {
	if b != nil {
		buffers[bits.Len(uint(cap(b.Bytes)-1))].Put(b)
	}
}
