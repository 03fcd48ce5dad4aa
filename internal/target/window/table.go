package window

import (
	"time"
	"unsafe"
)

// A Table has a T for each series of one rule, from poll to poll. It keeps that of a series
// that has left for a while, in case it comes back. The zero Table is empty.
type Table[T any] struct {
	// Further is how many bytes each T points to.
	Further int

	byKey map[string]*row[T]
	// last is the row that was asked for last. Documents mostly list the same things
	// in the same order, so the row that followed it before usually spares a lookup.
	last  *row[T]
	start time.Time
	poll  uint32

	seen, added int // rows, at this poll
	away        int // rows that the last good poll lacked
	keyBytes    int
}

type row[T any] struct {
	value       T
	key         string
	next        *row[T]
	leftAt      time.Duration // after the table's start
	poll        uint32        // the last that asked for it
	added, away bool
	deleted     bool
}

// Find returns the T for key, which it adds if need be, and whether this poll has asked for it before.
func Find[T any, Key ~string | []byte](t *Table[T], key Key) (value *T, again bool) {
	var r *row[T]
	if t.last != nil {
		r = t.last.next
	}
	if r == nil || r.deleted || r.key != string(key) {
		if r = t.byKey[string(key)]; r == nil {
			r = t.add(string(key))
		}
		if t.last != nil {
			t.last.next = r
		}
	}
	if t.last = r; r.poll == t.poll {
		return &r.value, true
	}
	if r.away {
		r.away, t.away = false, t.away-1
	}
	r.poll, t.seen = t.poll, t.seen+1
	return &r.value, false
}

func (t *Table[T]) add(key string) *row[T] {
	if t.byKey == nil {
		t.byKey = map[string]*row[T]{}
	}
	r := &row[T]{key: key, poll: t.poll - 1, added: true}
	t.byKey[key], t.added, t.keyBytes = r, t.added+1, t.keyBytes+len(key)
	return r
}

// EndPoll drops the series that have been away for keep. If more than limit are away, it drops all
// but those that have just left, and with a negative limit those too. In a poll that was not good no series leaves, and none is added.
func (t *Table[T]) EndPoll(good bool, now time.Time, keep time.Duration, limit int) {
	if t.start.IsZero() {
		t.start = now
	}
	if before := len(t.byKey); t.added > 0 || t.away > 0 || good && t.seen < before {
		age, crowded := now.Sub(t.start), good && before-t.seen > limit
		for _, r := range t.byKey {
			drop := r.added && !good || r.away && crowded
			if r.added = false; good && r.poll != t.poll && !r.away {
				r.away, r.leftAt, t.away = true, age, t.away+1
			}
			if drop || r.away && (age-r.leftAt >= keep || limit < 0) {
				t.delete(r)
			}
		}
		if len(t.byKey) < before/4 { // a map never shrinks
			old := t.byKey
			t.byKey = make(map[string]*row[T], len(old))
			for key, r := range old {
				t.byKey[key] = r
			}
		}
	}
	t.poll, t.seen, t.added = t.poll+1, 0, 0
}

func (t *Table[T]) delete(r *row[T]) {
	if r.away {
		t.away--
	}
	t.keyBytes -= len(r.key)
	delete(t.byKey, r.key)
	*r = row[T]{deleted: true}
}

// rowBytes estimates a row with its entry in the map, but not its key.
func (t *Table[T]) rowBytes() int { return int(unsafe.Sizeof(row[T]{})) + 48 + t.Further }

// Bytes estimates what t holds.
func (t *Table[T]) Bytes() int { return len(t.byKey)*t.rowBytes() + t.keyBytes }

// AddNeed adds the rows that this poll has asked for.
func (t *Table[T]) AddNeed(need *Need) {
	each := t.Bytes() / max(1, len(t.byKey))
	need.Add(each*(t.seen-t.added), false)
	need.Add(each*t.added, true)
}

// A Need is the bytes that one poll's series take: in all, and in those that the last poll did not leave behind.
type Need struct{ Used, New int }

// Add counts that many bytes.
func (n *Need) Add(bytes int, isNew bool) {
	if n.Used += bytes; isNew {
		n.New += bytes
	}
}
