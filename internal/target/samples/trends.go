package samples

import (
	"cmp"
	"fmt"
	"time"
	"unsafe"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/target/window"
)

// Trends are what a target's rules remember for rate(), increase() and avg_over().
// Only the poll under way may use them. The zero Trends remember nothing yet.
type Trends struct {
	module *config.Module
	byRule map[*extract.Rule]*trend
	all    map[string]*trend // by what the rule computes
}

// A trend is one rule's. A metric and a monitor with the same rule share it.
type trend struct {
	calls          []call
	growths, rings int // of each series
	series         window.Table[remembered]
	reach          time.Duration // of the longest call
	lost           bool          // at this poll, so a series that was not seen may still be there
}

type call struct {
	extract.Call
	clock window.Clock
	index int // into a series' rings or growths
}

type remembered struct {
	growths []window.Growth
	rings   []window.Ring
}

// lostFor is how long a series is remembered while a lost element may be hiding it.
const lostFor = 5 * time.Minute

// use switches to the rules of m. One that is unchanged keeps what it remembers.
func (ts *Trends) use(m *config.Module) {
	if ts.module == m {
		return
	}
	old := ts.all
	*ts = Trends{module: m}
	for _, rule := range m.Rules() {
		if len(rule.Remembered()) == 0 {
			continue
		}
		if ts.all == nil {
			ts.byRule, ts.all = map[*extract.Rule]*trend{}, map[string]*trend{}
		}
		identity := fmt.Sprint(rule.Identity(), rule.LabelNames(), rule.Counter)
		t := cmp.Or(ts.all[identity], old[identity], newTrend(rule.Remembered()))
		ts.byRule[rule], ts.all[identity] = t, t
	}
}

func newTrend(calls []extract.Call) *trend {
	t := new(trend)
	for _, c := range calls {
		count, size := &t.growths, int(unsafe.Sizeof(window.Growth{}))
		if c.Kind == extract.AvgOver {
			count, size = &t.rings, int(unsafe.Sizeof(window.Ring{}))
		} else if c.Over > 0 {
			size += window.OlderBytes
		}
		t.calls = append(t.calls, call{c, window.NewClock(c.Over), *count})
		*count++
		t.series.Further, t.reach = t.series.Further+size, max(t.reach, c.Over+c.Over/4)
	}
	return t
}

// EndPoll drops the series that have gone, and remembers about limit of those that may be back.
func (ts *Trends) EndPoll(good bool, now time.Time, limit int) {
	for _, t := range ts.all {
		keep := t.reach
		if t.lost || !good {
			keep = max(keep, lostFor)
		}
		t.series.EndPoll(good, now, keep, limit)
		t.lost = false
	}
}

// Bytes estimates what ts holds.
func (ts *Trends) Bytes() (n int) {
	for _, t := range ts.all {
		n += t.series.Bytes()
	}
	return n
}

// AddNeed adds what the series of this poll take.
func (ts *Trends) AddNeed(need *window.Need) {
	for _, t := range ts.all {
		t.series.AddNeed(need)
	}
}

// Select implements extract.Memory.
func (s *sink) Select(labels [][]byte) {
	s.labels = s.labels[:0]
	for _, value := range labels {
		s.labels = append(append(s.labels, value...), 0xFF) // which is in no UTF-8 text
	}
	t := s.trend
	if s.series, s.again = window.Find(&t.series, s.labels); s.series.growths == nil {
		*s.series = remembered{make([]window.Growth, t.growths), make([]window.Ring, t.rings)}
		s.working += t.series.Further + len(s.labels) + seriesBytes
	}
}

// Remember implements extract.Memory.
func (s *sink) Remember(n int, o extract.Observation) (float64, bool) {
	c := &s.trend.calls[n]
	if c.Kind == extract.AvgOver {
		r := &s.series.rings[c.index]
		if !s.again {
			r.Add(c.clock.Quarter(s.Now), o.Number.Float())
		}
		_, _, mean := r.Summary()
		return mean, mean == mean
	}
	g := &s.series.growths[c.index]
	if !s.again {
		g.Add(&c.clock, window.Count{Value: o.Number, At: c.clock.Time(o.At), Total: c.Aggregate, Matches: o.Matches})
	}
	increase, known := g.Sum()
	if c.Kind == extract.Rate {
		return increase / known.Seconds(), known > 0
	}
	// After an outage longer than the window, nobody knows how much of the increase fell within it.
	return increase, known > 0 && (known <= c.clock.Reach() || known-s.Interval <= s.Interval/2)
}
