package status

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A reply needs no turn while each of its targets has at most fewInstances.
const fewInstances = 100

// A targetsReply answers one request for /api/v1/targets. It streams, so that it holds a copy of only one target at a time.
type targetsReply struct {
	*handler
	ctx     context.Context
	history bool
	hold    memory.Hold
	held    int // by hold
	hasTurn bool
}

func (r *targetsReply) takeTurn(w http.ResponseWriter, write func(http.ResponseWriter)) {
	r.hasTurn = true
	r.replies.Serve(r.ctx, w, 1, write)
}

func (r *targetsReply) write(w http.ResponseWriter, p Process, targets []*target.Target) {
	// The largest target must fit before it begins, since a reply cannot be refused halfway.
	defer r.hold.Release()
	r.held = r.bytes(mostInstances(targets))
	if err := r.hold.Resize(r.held); err != nil {
		refuse(w, http.StatusServiceUnavailable, pollerr.From(err, pollerr.Limit, pollerr.Parsing).Message)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	s := newStream(w)
	openObject(s, describeProcess(p, time.Now()), "targets")
	if r.writeTargets(s, targets); r.ctx.Err() == nil {
		s.closeObject()
		s.end()
	}
}

func (r *targetsReply) writeTargets(s *stream, targets []*target.Target) {
	for i, t := range targets {
		switch n := countInstances(t); {
		case s.err != nil:
			return
		case n > fewInstances && !r.hasTurn: // it has grown since the reply began
			r.takeTurn(s.to, func(w http.ResponseWriter) { s.to = w; r.writeTargets(s, targets[i:]) })
			return
		default:
			r.writeTarget(s, t, n)
		}
	}
}

func (r *targetsReply) bytes(instances int) int {
	if r.history {
		return instances * (instanceBytes + historyBytes)
	}
	return instances * instanceBytes
}

func mostInstances(targets []*target.Target) (most int) {
	for _, t := range targets {
		most = max(most, countInstances(t))
	}
	return most
}

// About what the copy of one instance takes, and a short history. Only a few instances have a long one.
const instanceBytes, historyBytes = 512, 640

func countInstances(t *target.Target) (n int) {
	t.Inspect(func(alarm.Instance) { n++ })
	return n
}

func (r *targetsReply) writeTarget(s *stream, from *target.Target, count int) {
	r.held = max(r.held, r.bytes(count))
	r.hold.Set(r.held)
	instances := make([]instance, 0, count) // growing would copy, and hold the lock for longer
	t := inspect(from, func(i alarm.Instance) { instances = append(instances, keep(i, r.history)) })
	openObject(s, describeTarget(t), "monitors")
	for some := range slices.Chunk(instances, 32) {
		if s.err == nil {
			r.encode(s, some)
			s.flush()
		}
	}
	s.closeObject()
}

func (r *targetsReply) encode(s *stream, instances []instance) {
	r.rendering.Lock()
	defer r.rendering.Unlock()
	for _, i := range instances {
		m := describeMonitor(i)
		if r.history {
			m.History = describeHistory(i.Monitor, i.history)
		}
		s.monitor(&m)
	}
}
