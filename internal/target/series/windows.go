package series

import (
	"maps"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/window"
)

// Windows are the recent values of a target's series that have a window. The zero Windows are ready for use.
type Windows struct{ tables []*table } // for each family, or nil

// A table has one family's rings.
type table struct {
	clock window.Clock
	rings []window.Ring // of the series of the last frame, in its order
	// away has the rings of series that the last frame lacked, as all do after a failed poll.
	away    map[exposition.Labels]*window.Ring
	sweptAt window.Quarter
}

func (w *Windows) carry(shape *Shape, places []int) {
	old := w.tables
	if w.tables = nil; !shape.windowed {
		return
	}
	w.tables = make([]*table, len(places))
	for i, place := range places {
		switch width := shape.families[i].metrics[0].Window; {
		case width == 0:
		case place >= 0:
			w.tables[i] = old[place]
		default:
			w.tables[i] = &table{clock: window.NewClock(width)}
		}
	}
}

// Advance takes in the values of next, the frame that follows previous, and fills in its
// summaries. It remembers about limit series that have gone, until their values expire.
func (w *Windows) Advance(previous, next *Frame, now time.Time, limit int) {
	for i, t := range w.tables {
		if t == nil {
			continue
		}
		q, s := t.clock.Quarter(now), next.family(i)
		if before := previous.family(i).labels; !slices.Equal(before, s.labels) {
			t.align(before, s.labels, limit)
		}
		t.sweep(q)
		for n, v := range s.values {
			r := &t.rings[n]
			r.Add(q, v)
			s.extras[3*n], s.extras[3*n+1], s.extras[3*n+2] = r.Summary()
		}
	}
}

// align puts the rings in the order of after.
func (t *table) align(before, after []exposition.Labels, limit int) {
	positions := make(map[exposition.Labels]int, len(before))
	for n, labels := range before {
		positions[labels] = n
	}
	rings := make([]window.Ring, len(after))
	for n, labels := range after {
		if at, ok := positions[labels]; ok {
			rings[n] = t.rings[at]
			delete(positions, labels)
		} else if r := t.away[labels]; r != nil {
			rings[n] = *r
			delete(t.away, labels)
		}
	}
	if len(t.away) == 0 || len(t.away)+len(positions) > limit { // those that left earlier are less likely to be back
		t.away = make(map[exposition.Labels]*window.Ring, len(positions))
	}
	for labels, at := range positions {
		t.away[labels] = new(t.rings[at])
	}
	t.rings = rings
}

func (t *table) sweep(q window.Quarter) {
	if q == t.sweptAt {
		return
	}
	t.sweptAt = q
	if maps.DeleteFunc(t.away, func(_ exposition.Labels, r *window.Ring) bool { return r.Expired(q) }); len(t.away) == 0 {
		t.away = nil
	}
}
