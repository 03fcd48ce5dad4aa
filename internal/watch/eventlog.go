package watch

import (
	"slices"
	"sync"
)

// RecentEvents is how many events an EventLog keeps.
const RecentEvents = 500

// An EventLog is a ring of the latest events. It is safe for concurrent use.
type EventLog struct {
	mu     sync.Mutex
	ring   []Event
	oldest int
}

// Add records e, unless l is nil.
func (l *EventLog) Add(e Event) {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.ring) < RecentEvents {
		l.ring = append(l.ring, e)
		return
	}
	l.ring[l.oldest] = e
	l.oldest = (l.oldest + 1) % RecentEvents
}

// Recent returns a copy of the events, newest first.
func (l *EventLog) Recent() []Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	events := slices.Concat(l.ring[l.oldest:], l.ring[:l.oldest])
	slices.Reverse(events)
	return events
}
