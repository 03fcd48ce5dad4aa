package notify

import (
	"cmp"
	"container/heap"
	"encoding/json"
	"iter"
	"maps"
	"slices"
	"time"
)

// Lifetime is how long Alertmanager keeps an alert firing after the sidecar stops.
const Lifetime = 4 * resendPeriod

// A SavedAlert is an alert that one receiver has not yet heard the end of.
type SavedAlert struct {
	Receiver string
	Alert    // with the external labels
	// Key is that of an alert that still fires. Any other has EndedAt.
	Key     string
	EndedAt time.Time
	// HoldUntil is zero until the receiver has had the alert.
	HoldUntil time.Time
}

// Saved returns what must outlive a restart for every receiver to hear of each alert, and of its end.
// The sequence is of this moment, and builds each alert's maps only as it yields that.
func (n *Notifier) Saved() iter.Seq[SavedAlert] { return expand(n.lists()...) }

// Unresolved collects Saved.
func (n *Notifier) Unresolved() []SavedAlert {
	lists, total := n.lists(), 0
	for _, list := range lists {
		total += len(list)
	}
	return slices.AppendSeq(make([]SavedAlert, 0, total), expand(lists...))
}

// lists are never joined: Go cannot interrupt a copy of 50,000 alerts, and a collection that waits for it stalls every poll.
func (n *Notifier) lists() (lists [][]unresolved) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, s := range n.senders {
		lists = append(lists, s.unresolved())
	}
	for _, key := range slices.Sorted(maps.Keys(n.dormant)) {
		lists = append(lists, slices.Clone(n.dormant[key]))
	}
	return lists
}

// An unresolved is a SavedAlert in less memory. Its key is empty once it has ended.
type unresolved struct {
	source
	receiver           string
	endedAt, holdUntil time.Time
}

func expand(lists ...[]unresolved) iter.Seq[SavedAlert] {
	return func(yield func(SavedAlert) bool) {
		for _, list := range lists {
			for _, u := range list {
				if !yield(SavedAlert{u.receiver, Alert{u.final(), u.annotations.asMap(), u.startsAt}, u.key, u.endedAt, u.holdUntil}) {
					return
				}
			}
		}
	}
}

func (s *sender) unresolved() []unresolved {
	all := make([]unresolved, 0, len(s.queue.entries))
	for _, e := range slices.SortedFunc(maps.Values(s.queue.entries), func(a, b *entry) int { return cmp.Compare(a.serial, b.serial) }) {
		if e.resolved || e.refused && !e.accepted {
			continue
		}
		u := unresolved{source: *e.latest, receiver: s.receiver.Name, holdUntil: e.holdUntil}
		if u.startsAt = e.startsAt; e.ended() {
			u.key, u.endedAt = "", e.endedAt
		}
		all = append(all, u)
	}
	return all
}

// Restore takes up what was Saved at savedAt. firing has the alerts of the keys that may still fire:
// those are sent only once Fire says so, and end at Resolve. The alerts of other keys end now.
func (n *Notifier) Restore(alerts []SavedAlert, savedAt time.Time, firing map[string]Alert) {
	n.mu.Lock()
	defer n.mu.Unlock()
	now := time.Now()
	n.dormant = map[string][]unresolved{}
	var orphans []SavedAlert
	for _, o := range alerts {
		_, fires := firing[o.Key]
		u := unresolved{*newSource(o.Key, o.Alert, nil), o.Receiver, o.EndedAt, o.HoldUntil}
		switch {
		case n.sender(o.Receiver) == nil:
			orphans = append(orphans, o)
		case now.Sub(cmp.Or(o.EndedAt, savedAt)) > maxAge:
			if s := n.sender(o.Receiver); o.HoldUntil.IsZero() && !fires {
				s.queue.dropped++
				s.logger.Warn("An alert that was never delivered is too old to send", "labels", encode(o.Labels))
			}
		case fires:
			n.dormant[o.Key] = append(n.dormant[o.Key], u)
		default:
			n.resume(u, cmp.Or(o.EndedAt, now))
		}
	}
	n.abandon(slices.Values(orphans), removed)
	// A state from before alerts were saved has only its monitors to say what the receivers have had.
	for key, a := range firing {
		if len(alerts) > 0 || now.Sub(savedAt) > Lifetime {
			break
		}
		for _, s := range n.senders {
			n.dormant[key] = append(n.dormant[key], unresolved{source: *newSource(key, a, n.external), receiver: s.receiver.Name, holdUntil: savedAt})
		}
	}
}

func (n *Notifier) sender(name string) *sender {
	if i := slices.IndexFunc(n.senders, func(s *sender) bool { return s.receiver.Name == name }); i >= 0 {
		return n.senders[i]
	}
	return nil
}

// wake queues the dormant alerts of key as ended. A Fire with the same labels then goes on with them.
func (n *Notifier) wake(key string, at time.Time) {
	for _, o := range n.dormant[key] {
		n.resume(o, at)
	}
	delete(n.dormant, key)
}

func (n *Notifier) resume(o unresolved, endedAt time.Time) {
	s, src, now := n.sender(o.receiver), new(o.source), time.Now()
	if s == nil || s.queue.entries[src.identity] != nil {
		return
	}
	q := s.queue
	q.serial++
	e := &entry{
		identity: src.identity, latest: src, serial: q.serial, startsAt: o.startsAt, endedAt: endedAt,
		accepted: !o.holdUntil.IsZero(), holdUntil: o.holdUntil, resendAt: now,
	}
	if latest := now.Add(s.receiver.Hold); e.holdUntil.After(latest) { // by a clock that was set back
		e.holdUntil = latest
	}
	q.entries[e.identity] = e
	heap.Push(&q.schedule, e)
	q.place(e, now)
	s.wake()
}

// LogAbandoned says what the receivers will never be told, after a Close with nowhere to keep it.
func (n *Notifier) LogAbandoned() {
	n.abandon(n.Saved(), "the sidecar is stopping; a working --state.file would keep it")
}

const removed = "that Alertmanager is no longer in the configuration"

func (n *Notifier) abandon(alerts iter.Seq[SavedAlert], why string) {
	const most = 20
	logged := 0
	for o := range alerts {
		what := "alert"
		if !o.HoldUntil.IsZero() {
			if what = "resolution"; o.EndedAt.IsZero() {
				continue
			}
		}
		if logged++; logged <= most {
			n.logger.Warn("Abandoning an undelivered "+what, "why", why, "alertmanager", o.Receiver, "labels", encode(o.Labels))
		}
	}
	if logged > most {
		n.logger.Warn("Abandoning more undelivered alerts and resolutions", "count", logged-most)
	}
}

func encode(labels map[string]string) string {
	encoded, _ := json.Marshal(labels) // a map of strings always encodes
	return string(encoded)
}
