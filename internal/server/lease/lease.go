// Package lease keeps what is asked for until the asking stops, within bounds.
package lease

import (
	"container/list"
	"sync"
	"time"
)

// A Holder has a lease.
type Holder interface {
	comparable
	// End is called once, under the table's lock, when the lease is over.
	End()
}

// A Table has leases by key. Its methods must be called with the lock that New was
// given, which it takes itself when a lease runs out.
type Table[K comparable, H Holder] struct {
	lock           sync.Locker
	most, heaviest int

	byKey     map[K]*lease[K, H]
	recent    list.List // of *lease, the latest renewed first
	weight    int
	evictions uint64
}

type lease[K comparable, H Holder] struct {
	key            K
	holder         H
	weight         int
	renewed, until time.Time
	timer          *time.Timer
	element        *list.Element
}

// New returns a table that ends the leases renewed longest ago while it has more
// than most of them, or more than one and they weigh more than heaviest.
func New[K comparable, H Holder](lock sync.Locker, most, heaviest int) *Table[K, H] {
	return &Table[K, H]{lock: lock, most: most, heaviest: heaviest, byKey: map[K]*lease[K, H]{}}
}

// Holder returns who has the lease of key, if anyone.
func (t *Table[K, H]) Holder(key K) (holder H, ok bool) {
	if l := t.byKey[key]; l != nil {
		return l.holder, true
	}
	return holder, false
}

// Renew lets the lease of key run for term from now. If there is none, holder gets it.
func (t *Table[K, H]) Renew(key K, term time.Duration, holder H) {
	l, now := t.byKey[key], time.Now()
	if l == nil {
		l = &lease[K, H]{key: key, holder: holder}
		l.element, l.timer = t.recent.PushFront(l), time.AfterFunc(term, func() { t.expire(l) })
		t.byKey[key] = l
		t.evict()
	} else {
		t.recent.MoveToFront(l.element)
		l.timer.Reset(term)
	}
	l.renewed, l.until = now, now.Add(term)
}

// SetTerm lets the lease of key, if there is one, run for term from its last renewal.
func (t *Table[K, H]) SetTerm(key K, term time.Duration) {
	if l := t.byKey[key]; l != nil {
		l.until = l.renewed.Add(term)
		l.timer.Reset(time.Until(l.until))
	}
}

func (t *Table[K, H]) expire(l *lease[K, H]) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.byKey[l.key] == l && !time.Now().Before(l.until) { // it may have been renewed meanwhile
		t.end(l)
	}
}

// Weigh sets the weight of holder's lease, unless that is over.
func (t *Table[K, H]) Weigh(key K, holder H, weight int) {
	if l := t.byKey[key]; l != nil && l.holder == holder {
		t.weight, l.weight = t.weight+weight-l.weight, weight
		t.evict()
	}
}

func (t *Table[K, H]) evict() {
	for t.Len() > t.most || t.Len() > 1 && t.weight > t.heaviest {
		t.Evict(func(H) bool { return true })
	}
}

// Evict ends the lease that was renewed longest ago, of those whose holder may go. It reports whether there was one.
func (t *Table[K, H]) Evict(mayGo func(H) bool) bool {
	for e := t.recent.Back(); e != nil; e = e.Prev() {
		if l := e.Value.(*lease[K, H]); mayGo(l.holder) {
			t.end(l)
			t.evictions++
			return true
		}
	}
	return false
}

// Revoke ends the lease of key, if there is one.
func (t *Table[K, H]) Revoke(key K) {
	if l := t.byKey[key]; l != nil {
		t.end(l)
	}
}

func (t *Table[K, H]) end(l *lease[K, H]) {
	l.timer.Stop()
	t.recent.Remove(l.element)
	delete(t.byKey, l.key)
	t.weight -= l.weight
	l.holder.End()
}

// Freeze keeps the leases from running out, as at a shutdown.
func (t *Table[K, H]) Freeze() {
	for _, l := range t.byKey {
		l.timer.Stop()
		l.until = time.Now().Add(time.Hour) // for a timer that is waiting for the lock
	}
}

// Holders yields them in no order. The loop may Revoke.
func (t *Table[K, H]) Holders(yield func(H) bool) {
	for _, l := range t.byKey {
		if !yield(l.holder) {
			return
		}
	}
}

// Len returns how many leases there are.
func (t *Table[K, H]) Len() int { return len(t.byKey) }

// Evictions returns how many leases were ended to make room.
func (t *Table[K, H]) Evictions() uint64 { return t.evictions }
