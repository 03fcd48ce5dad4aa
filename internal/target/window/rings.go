package window

import "time"

// Rings are the windows of one rule's series. A nil *Rings stands for a rule with no window, and only Add needs more.
type Rings struct {
	table Table[Ring]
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
	r, _ := Find(&w.table, key)
	r.Add(w.clock.Quarter(now), v)
	return r
}

// Ring returns a series' ring, or nil if it has none.
func (w *Rings) Ring(key string) *Ring {
	if w == nil || w.table.byKey[key] == nil {
		return nil
	}
	return &w.table.byKey[key].value
}

// EndPoll is the Table's, which keeps a series that has left until its values are out of the window.
func (w *Rings) EndPoll(good bool, now time.Time, limit int) {
	if w != nil {
		w.table.EndPoll(good, now, w.clock.Reach(), limit)
	}
}

// Bytes estimates what w holds.
func (w *Rings) Bytes() int {
	if w == nil {
		return 0
	}
	return w.table.Bytes()
}

// AddNeed adds what it would take to Add a value of that series.
func (w *Rings) AddNeed(need *Need, key string) {
	if w != nil {
		need.Add(w.table.rowBytes()+len(key), w.Ring(key) == nil)
	}
}
