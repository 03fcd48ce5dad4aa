package workerpool

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"
)

// An ending is one way for a job's function to stop, and the result it gives.
type ending struct {
	do   func() error
	want error
}

var endings = []ending{
	{func() error { return nil }, nil},
	{func() error { return io.EOF }, io.EOF},
	{func() error { panic(io.ErrClosedPipe) }, io.ErrClosedPipe},
	{func() error { runtime.Goexit(); return nil }, errGoexit},
}

// A heldJob runs until it is told how to end, or is cancelled.
type heldJob struct {
	*Job
	cancelParent context.CancelFunc
	release      chan ending
	runs         atomic.Int32

	wantRuns int32
	wantErr  error
}

func (h *heldJob) hold(ctx context.Context) error {
	h.runs.Add(1)
	select {
	case e := <-h.release:
		return e.do()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// model says which jobs should be running, queued and ended. It starts them
// strictly in order, so agreeing with it after every step proves FIFO.
type model struct {
	pool     *Pool
	limits   Limits
	closed   bool
	rejected uint64

	running, queued, ended []*heldJob
}

func (m *model) submit(t *rapid.T) {
	for range rapid.IntRange(1, 4).Draw(t, "jobs") {
		ctx, cancel := context.WithCancel(context.Background())
		h := &heldJob{cancelParent: cancel, release: make(chan ending, 1)}
		var err, want error
		h.Job, err = m.pool.Submit(ctx, h.hold)
		switch {
		case m.closed:
			want = ErrClosed
		case len(m.running) >= m.limits.Max && m.limits.Queue != Unbounded && len(m.queued) >= m.limits.Queue:
			want = ErrQueueFull
			m.rejected++
		default:
			m.queued = append(m.queued, h)
			m.startQueued()
		}
		if !errors.Is(err, want) {
			t.Fatalf("Submit gave %v, want %v", err, want)
		}
	}
}

func (m *model) finish(t *rapid.T) {
	if len(m.running) == 0 {
		t.Skip("nothing is running")
	}
	h := m.running[rapid.IntRange(0, len(m.running)-1).Draw(t, "job")]
	e := endings[rapid.IntRange(0, len(endings)-1).Draw(t, "ending")]
	h.release <- e
	m.end(h, e.want)
	m.startQueued()
}

func (m *model) cancel(t *rapid.T) {
	live := slices.Concat(m.queued, m.running)
	if len(live) == 0 {
		t.Skip("nothing to cancel")
	}
	h := live[rapid.IntRange(0, len(live)-1).Draw(t, "job")]
	if rapid.Bool().Draw(t, "by context") {
		h.cancelParent()
	} else {
		h.Cancel()
	}
	m.end(h, context.Canceled)
	m.startQueued()
}

func (m *model) setLimits(t *rapid.T) {
	limits := validLimits().Draw(t, "limits")
	m.changed(t, limits, m.pool.SetLimits(limits))
}

func (m *model) set(t *rapid.T) {
	which, n := anyLimit().Draw(t, "which"), rapid.IntRange(1, 10).Draw(t, "n")
	limits, err := m.limits.With(which, n)
	if err != nil {
		t.Fatal(err)
	}
	m.changed(t, limits, m.pool.Set(which, n))
}

func (m *model) changed(t *rapid.T, limits Limits, err error) {
	var want error
	if m.closed {
		want = ErrClosed
	} else {
		m.limits = limits
		m.startQueued()
	}
	if !errors.Is(err, want) || m.pool.Limits() != m.limits {
		t.Fatalf("got %+v, %v; want %+v, %v", m.pool.Limits(), err, m.limits, want)
	}
}

// shutdown does not wait, so that further steps can act on a draining pool.
func (m *model) shutdown(mode Mode) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_ = m.pool.Shutdown(ctx, mode) // either result is right, depending on the workers' speed
	m.closed = true
	if mode == Cancel {
		for _, h := range slices.Concat(m.queued, m.running) {
			m.end(h, context.Canceled)
		}
	}
}

func (m *model) startQueued() {
	for len(m.queued) > 0 && len(m.running) < m.limits.Max {
		m.queued[0].wantRuns = 1
		m.running, m.queued = append(m.running, m.queued[0]), m.queued[1:]
	}
}

func (m *model) end(h *heldJob, err error) {
	same := func(other *heldJob) bool { return other == h }
	m.running, m.queued = slices.DeleteFunc(m.running, same), slices.DeleteFunc(m.queued, same)
	h.wantErr = err
	m.ended = append(m.ended, h)
}

func (m *model) check(t *rapid.T) {
	synctest.Wait()
	s := m.pool.Stats()
	if s.Busy != len(m.running) || s.Queued != len(m.queued) || s.Rejected != m.rejected {
		t.Fatalf("got %+v, want %d busy, %d queued, %d rejected", s, len(m.running), len(m.queued), m.rejected)
	}
	if m.pool.goroutines != s.Busy+s.Idle {
		t.Fatalf("%d goroutines for %+v", m.pool.goroutines, s)
	}
	if m.closed && s.Idle > 0 {
		t.Fatalf("a closed pool keeps idle workers: %+v", s)
	}
	if broken := brokenBound(m.limits, s); !m.closed && broken != "" {
		t.Fatalf("%+v breaks %s of %+v", s, broken, m.limits)
	}
	for i, h := range slices.Concat(m.ended, m.running, m.queued) {
		if runs := h.runs.Load(); runs != h.wantRuns {
			t.Fatalf("a job ran %d times, want %d", runs, h.wantRuns)
		}
		ended := hasEnded(h.Job)
		if ended != (i < len(m.ended)) {
			t.Fatalf("a job's Done says ended=%t, and the model disagrees", ended)
		}
		if ended && !errors.Is(h.Wait(context.Background()), h.wantErr) {
			t.Fatalf("a job ended with %v, want %v", h.err, h.wantErr)
		}
	}
}

func hasEnded(j *Job) bool {
	select {
	case <-j.Done():
		return true
	default:
		return false
	}
}

// brokenBound names a limit that s breaks. Busy workers may outnumber a Max that
// was lowered under them, so callers check that bound in their own way.
func brokenBound(l Limits, s Stats) string {
	total := s.Busy + s.Idle
	switch {
	case total < l.Min:
		return "min"
	case total > l.Max && s.Idle > 0:
		return "max"
	case s.Idle < l.MinFree && total < l.Max:
		return "min_free"
	case s.Idle > l.MaxFree && total > l.Min:
		return "max_free"
	case s.Queued > 0 && s.Busy < l.Max:
		return "the rule that jobs wait only at max"
	}
	return ""
}

func TestPoolFollowsModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			limits := validLimits().Draw(t, "limits")
			p, err := New(limits)
			if err != nil {
				t.Fatal(err)
			}
			m := &model{pool: p, limits: limits}
			defer m.shutdown(Cancel)
			steps := map[string]func(*rapid.T){
				"":          m.check,
				"submit":    m.submit,
				"finish":    m.finish,
				"cancel":    m.cancel,
				"setLimits": m.setLimits,
				"set":       m.set,
			}
			t.Repeat(steps)
			if rapid.Bool().Draw(t, "drain first") {
				m.shutdown(Drain)
				t.Repeat(steps)
			}
			m.shutdown(Cancel)
			m.check(t)
			if err := p.Shutdown(context.Background(), Drain); err != nil {
				t.Fatal(err)
			}
		})
	})
}
