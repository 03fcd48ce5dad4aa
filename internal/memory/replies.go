package memory

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Once a reply is older than grace and another waits, its client must take each write within writePatience.
const (
	grace         = 3 * time.Second
	writePatience = 50 * time.Millisecond
)

// Replies makes the server's large replies take turns, so that many clients, or slow ones, cannot use all the memory.
type Replies struct {
	limit int
	turn  chan struct{} // held by the first in line
	ended chan struct{} // wakes it

	mu      sync.Mutex
	running []*reply // oldest first
	size    int
}

// NewReplies returns a bound on the sum of the replies' sizes, which one reply alone may pass.
func NewReplies(limit int) *Replies {
	return &Replies{limit: limit, turn: make(chan struct{}, 1), ended: make(chan struct{}, 1)}
}

// Serve calls write once there is room for that size, unless ctx ends first.
func (q *Replies) Serve(ctx context.Context, w http.ResponseWriter, size int, write func(http.ResponseWriter)) {
	if own := (&reply{ResponseWriter: w, arrived: time.Now(), size: size}); q.await(ctx, own) {
		defer q.end(own)
		write(own)
	}
}

func (q *Replies) await(ctx context.Context, own *reply) bool {
	q.turn <- struct{}{}
	defer func() { <-q.turn }()
	for !q.start(own) {
		select {
		case <-ctx.Done():
			return false
		case <-q.ended:
		case <-time.After(writePatience):
		}
	}
	return true
}

// start adds own if it fits, or else hurries those that have had their time.
func (q *Replies) start(own *reply) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.running) == 0 || q.size+own.size <= q.limit {
		q.running, q.size = append(q.running, own), q.size+own.size
		return true
	}
	for _, other := range q.running {
		if time.Since(other.arrived) > grace {
			other.hurry()
		}
	}
	return false
}

func (q *Replies) end(own *reply) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.running, q.size = slices.DeleteFunc(q.running, func(other *reply) bool { return other == own }), q.size-own.size
	select {
	case q.ended <- struct{}{}:
	default:
	}
}

type reply struct {
	http.ResponseWriter
	arrived time.Time
	size    int

	mu               sync.Mutex
	hurried, writing bool
}

func (r *reply) Write(p []byte) (int, error) {
	r.setWriting(true)
	defer r.setWriting(false)
	return r.ResponseWriter.Write(p)
}

func (r *reply) setWriting(writing bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.writing = writing; r.hurried {
		r.setDeadline()
	}
}

func (r *reply) hurry() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.hurried {
		r.hurried = true
		r.setDeadline()
	}
}

// setDeadline is strict only during a write, since HTTP/2 enforces a deadline between writes too.
func (r *reply) setDeadline() {
	patience := time.Minute
	if r.writing {
		patience = writePatience
	}
	_ = http.NewResponseController(r.ResponseWriter).SetWriteDeadline(time.Now().Add(patience)) // an embedder's writer may have none
}
