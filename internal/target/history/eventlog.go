package history

import (
	"slices"
	"sync"

	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// RecentEvents is how many events an EventLog keeps.
const RecentEvents = 500

// Cleared is the kind with which an EventLog lists the end of an alarm, which is no monitor's event.
const Cleared monitors.Kind = "cleared"

// An EventLog is a ring of the latest events. It is safe for concurrent use.
type EventLog struct {
	mu     sync.Mutex
	ring   []alarm.Event
	oldest int
}

// Clip cuts a text to 1,000 characters and an ellipsis, so that a target cannot
// fill the log's memory, or a reply, with long ones.
func Clip(v monitors.Value) monitors.Value {
	if v.IsText() {
		return monitors.Text(excerpt.Of(v.String(), 1000))
	}
	return v
}

// Add records e with its texts clipped, unless l is nil.
func (l *EventLog) Add(e alarm.Event) {
	if l == nil {
		return
	}
	e.Value, e.Trigger = Clip(e.Value), Clip(e.Trigger)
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
func (l *EventLog) Recent() []alarm.Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	events := slices.Concat(l.ring[l.oldest:], l.ring[:l.oldest])
	slices.Reverse(events)
	return events
}
