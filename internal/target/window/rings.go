package window

import "time"

// Rings are the windows of one rule's series.
type Rings struct {
	Table[Ring]
	clock Clock
}

// NewRings returns empty windows of that width, or nil if it is 0.
func NewRings(width time.Duration) *Rings {
	if width == 0 {
		return nil
	}
	return &Rings{clock: NewClock(width)}
}

// Add takes in a series' value, and returns its ring.
func (w *Rings) Add(key string, now time.Time, v float64) *Ring {
	r, _ := Find(&w.Table, key)
	r.Add(w.clock.Quarter(now), v)
	return r
}

// Ring returns a series' ring, or nil if it has none.
func (w *Rings) Ring(key string) *Ring {
	if w == nil || w.byKey[key] == nil {
		return nil
	}
	return &w.byKey[key].value
}

// EndPoll is the Table's, which keeps a series that has left until its values are out of the window.
func (w *Rings) EndPoll(good bool, now time.Time, limit int) {
	if w != nil {
		w.Table.EndPoll(good, now, w.clock.Reach(), limit)
	}
}

// Bytes estimates what w holds once a poll has added that many series.
func (w *Rings) Bytes(series int) int {
	if w == nil {
		return 0
	}
	return w.Table.Bytes(series, 0)
}
