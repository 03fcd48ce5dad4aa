package notify

import (
	"container/heap"
	"container/list"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
)

const (
	resendPeriod = time.Minute
	// skewResend is the wait before a resolution's first resend. An Alertmanager
	// whose clock is behind sees the end in the future, and keeps the later one.
	skewResend = 5 * time.Second
	// resolvedFor is how long a resolution is resent. It outlasts Lifetime.
	resolvedFor = 5 * time.Minute
	// maxAge is how long an ended episode waits for a receiver.
	maxAge = time.Hour

	maxBatch    = 64
	maxMissed   = 1000  // episodes kept through an outage
	maxBacklog  = 10000 // ended episodes in one stage otherwise, as after a burst
	maxResolved = 1000  // delivered resolutions kept for resending
)

// queue decides what one receiver is sent, and when. It has no clock and does
// no I/O. It holds one entry a label set, so a stale resolution can never follow
// a live alert.
type queue struct {
	entries  map[identity]*entry
	schedule schedule // every entry
	serial   uint64
	epoch    time.Time // resends fall on whole periods from here, and so share POSTs
	outage   bool      // the last POST failed, and will be retried
	dropped  uint64
	hold     memory.Hold // for the ended entries; a monitor's instance pays for one that fires

	// The stages, each oldest first. An entry that fires, and has been sent, is in none.
	fresh    list.List // firing, not yet sent
	missed   list.List // ended, not yet sent
	ending   list.List // ended, resolution held or not yet sent
	resolved list.List // resolution delivered
}

func newQueue(account *memory.Account, now time.Time) *queue {
	return &queue{entries: map[identity]*entry{}, epoch: now, hold: account.Hold(memory.Kept)}
}

func (q *queue) pending() int { return q.fresh.Len() + q.missed.Len() + q.ending.Len() }

// raise adds a firing key. It joins the entry with its labels, unless that
// one's resolution may have gone out.
func (q *queue) raise(src *source, now time.Time) {
	e := q.entries[src.identity]
	if e != nil && e.resolvable(now) {
		q.remove(e)
		e = nil
	}
	if e == nil {
		q.serial++
		e = &entry{identity: src.identity, startsAt: src.startsAt, serial: q.serial}
		q.entries[e.identity] = e
		heap.Push(&q.schedule, e)
	}
	e.sources = append(e.sources, src)
	e.latest = src
	q.place(e, now)
}

func (q *queue) has(src *source) bool {
	e := q.entries[src.identity]
	return e != nil && slices.Contains(e.sources, src)
}

// clear takes away a key, if it was raised. The entry ends with its last key.
func (q *queue) clear(src *source, at, now time.Time) {
	if !q.has(src) {
		return
	}
	e := q.entries[src.identity]
	e.sources = slices.DeleteFunc(e.sources, func(s *source) bool { return s == src })
	if !e.ended() {
		e.latest = e.sources[len(e.sources)-1]
		return
	}
	e.endedAt = at
	q.place(e, now)
	q.trim(now)
}

// batch returns the next messages that are due. Their entries stay queued until
// accept or refuse is called.
func (q *queue) batch(now time.Time, changesOnly bool) []message {
	q.trim(now)
	var batch []message
	var popped []*entry
	for len(batch) < maxBatch && len(q.schedule) > 0 && !q.schedule[0].due.After(now) {
		e := heap.Pop(&q.schedule).(*entry)
		popped = append(popped, e)
		if !changesOnly || e.changed(now) {
			batch = append(batch, newMessage(e, now))
		}
	}
	for _, e := range popped {
		heap.Push(&q.schedule, e)
	}
	return batch
}

// nextDue returns when batch will next have something, if ever.
func (q *queue) nextDue() (time.Time, bool) {
	if len(q.schedule) == 0 {
		return time.Time{}, false
	}
	return q.schedule[0].due, true
}

// accept records that the receiver took m.
func (q *queue) accept(m message, hold time.Duration, now time.Time) {
	e := m.entry
	if q.entries[e.identity] != e {
		return // dropped or succeeded by another episode during the POST
	}
	e.refused, e.resendAt = false, q.nextResend(now)
	switch {
	case !e.accepted:
		e.accepted, e.holdUntil = true, now.Add(hold)
	case m.resolution && !e.resolved:
		e.resolved, e.resendAt = true, now.Add(skewResend)
	}
	q.place(e, now)
}

// refuse records that the receiver called m invalid, and reports whether that
// is a new loss. An alert that still fires is offered again with each resend.
func (q *queue) refuse(m message, now time.Time) bool {
	e := m.entry
	if q.entries[e.identity] != e {
		return false
	}
	lost := !e.refused && !e.resolved
	if lost {
		q.dropped++
	}
	if m.resolution {
		q.remove(e)
		return lost
	}
	e.refused, e.resendAt = true, q.nextResend(now)
	q.place(e, now)
	return lost
}

// resendFiring makes all that fires due, for a receiver that may have restarted.
func (q *queue) resendFiring(now time.Time) {
	for _, e := range q.entries {
		if !e.resolvable(now) && e.resendAt.After(now) {
			e.resendAt = now
			q.place(e, now)
		}
	}
}

func (q *queue) nextResend(now time.Time) time.Time {
	return now.Add(resendPeriod - now.Sub(q.epoch)%resendPeriod)
}

// place files e by its state. Every change to an entry ends with it.
func (q *queue) place(e *entry, now time.Time) {
	var stage *list.List
	switch {
	case e.unsent() && e.ended():
		stage = &q.missed
	case e.unsent():
		stage = &q.fresh
	case e.resolved:
		stage = &q.resolved
	case e.ended() && e.accepted:
		stage = &q.ending
	case e.ended():
		q.remove(e) // only ever refused, so there is nothing to resolve
		return
	}
	if stage != e.stage {
		if e.stage != nil {
			e.stage.Remove(e.element)
		}
		e.stage, e.staged = stage, now
		if stage != nil {
			e.element = stage.PushBack(e)
		}
	}
	e.due = e.nextDue()
	heap.Fix(&q.schedule, e.index)
}

func (q *queue) remove(e *entry) {
	if e.stage != nil {
		e.stage.Remove(e.element)
	}
	heap.Remove(&q.schedule, e.index)
	delete(q.entries, e.identity)
}

// trim bounds the ended entries. Those that fire are bounded by the caller's keys.
func (q *queue) trim(now time.Time) {
	missedLimit := maxBacklog
	if q.outage {
		missedLimit = maxMissed
	}
	q.dropped += q.evict(&q.missed, missedLimit, func(e *entry) bool {
		return now.Sub(e.staged) > maxAge
	})
	q.dropped += q.evict(&q.ending, maxBacklog, func(e *entry) bool {
		return now.Sub(e.staged) > maxAge && now.Sub(e.holdUntil) > maxAge
	})
	q.evict(&q.resolved, maxResolved, func(e *entry) bool {
		return now.Sub(e.staged) > resolvedFor
	})
	for q.hold.Resize(AlertBytes*(q.missed.Len()+q.ending.Len()+q.resolved.Len())) != nil {
		// What matters least goes first. Alertmanager ends an alert by itself once it is no longer sent.
		stage := &q.missed
		if q.resolved.Len() > 0 {
			stage = &q.resolved
		} else if q.ending.Len() > 0 {
			stage = &q.ending
		}
		if lost := q.evict(stage, stage.Len()/8*7, func(*entry) bool { return false }); stage != &q.resolved {
			q.dropped += lost
		}
	}
}

// evict removes a stage's oldest entries while it is too long or they are
// stale, and returns how many.
func (q *queue) evict(stage *list.List, limit int, stale func(*entry) bool) uint64 {
	var removed uint64
	for stage.Len() > 0 {
		oldest := stage.Front().Value.(*entry)
		if stage.Len() <= limit && !stale(oldest) {
			break
		}
		q.remove(oldest)
		removed++
	}
	return removed
}
