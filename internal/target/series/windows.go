package series

import (
	"time"

	"github.com/sidecar/sidecar/internal/target/window"
)

// Windows are the recent values of a target's series that have a window. The zero Windows are ready for use.
type Windows struct{ families []*window.Rings } // nil for a family that has none

func (w *Windows) carry(shape *Shape, places []int) {
	old := w.families
	if w.families = nil; !shape.windowed {
		return
	}
	w.families = make([]*window.Rings, len(places))
	for i, place := range places {
		if w.families[i] = window.NewRings(shape.families[i].metrics[0].Window); place >= 0 && old != nil {
			w.families[i] = old[place]
		}
	}
}

// Advance takes in the values of a poll's frame, and fills in its summaries. It remembers
// about limit series that have gone, until their values expire.
func (w *Windows) Advance(f *Frame, good bool, now time.Time, limit int) {
	for i, rings := range w.families {
		if rings == nil {
			continue
		}
		s := f.family(i)
		for n, v := range s.values {
			s.extras[3*n], s.extras[3*n+1], s.extras[3*n+2] = rings.Add(string(s.labels[n]), now, v).Summary()
		}
		rings.EndPoll(good, now, limit)
	}
}

// Bytes estimates what w holds.
func (w *Windows) Bytes() (n int) {
	for _, rings := range w.families {
		n += rings.Bytes()
	}
	return n
}

// AddNeed adds what it would take to Advance by f.
func (w *Windows) AddNeed(need *window.Need, f *Frame) {
	for i, rings := range w.families {
		for _, labels := range f.family(i).labels {
			rings.AddNeed(need, string(labels))
		}
	}
}
