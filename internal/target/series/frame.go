package series

import (
	"math"
	"slices"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

// A Frame is the samples of one poll. The zero Frame has none.
type Frame struct {
	shape *Shape
	// The series of all families, one after another.
	labels []exposition.Labels
	values []float64
	// extras has three numbers for each series with a window: its least, greatest and mean. For
	// a histogram or summary, whose value is how many bounds it has, they are its sum, bounds and counts.
	extras     []float64
	ends       []end
	labelBytes int // less those that two series share
}

// An end is where a family's part of a frame stops.
type end struct{ series, extras int32 }

// A span is a family's part of a frame.
type span struct {
	labels         []exposition.Labels
	values, extras []float64
}

// distributions yields the series of a histogram's or summary's span.
func (s span) distributions(yield func(exposition.Labels, exposition.Distribution) bool) {
	rest := s.extras
	for i, labels := range s.labels {
		n := int(s.values[i])
		if !yield(labels, exposition.Distribution{Sum: rest[0], Bounds: rest[1 : 1+n], Counts: rest[1+n : 2+2*n]}) {
			return
		}
		rest = rest[2+2*n:]
	}
}

// Reset empties f, for the samples of shape.
func (f *Frame) Reset(shape *Shape) {
	clear(f.labels)
	if n := len(shape.families); cap(f.labels) == 0 { // most families have one series
		f.labels, f.values = make([]exposition.Labels, 0, n), make([]float64, 0, n)
	}
	f.ends = slices.Grow(f.ends[:0], len(shape.families))
	*f = Frame{shape, f.labels[:0], f.values[:0], f.extras[:0], f.ends, 0}
}

// Like returns an empty frame with room for as many samples as f has.
func (f *Frame) Like() Frame {
	return Frame{f.shape, make([]exposition.Labels, 0, len(f.labels)), make([]float64, 0, len(f.values)), make([]float64, 0, len(f.extras)), nil, 0}
}

// Withdrawn returns a frame of f's shape that has no samples, and no room for any.
func (f *Frame) Withdrawn() Frame { return Frame{shape: f.shape} }

// Series returns how many series a scrape gets from f.
func (f *Frame) Series() int {
	n := f.Len()
	for i := range f.ends {
		m := f.shape.families[i].metrics[0]
		if m.Rule.Bucket == nil {
			continue
		}
		if m.Buckets == nil { // a summary lacks even the bucket for +Inf
			n -= len(f.family(i).labels)
		}
		for _, d := range f.family(i).distributions {
			if n -= len(d.Bounds); math.IsNaN(d.Sum) {
				n--
			}
		}
	}
	return n
}

// Len returns how many values f holds.
func (f *Frame) Len() int { return len(f.labels) + len(f.extras) }

// Bytes estimates what f holds, together with the frame that the next poll fills beside it.
func (f *Frame) Bytes() int { return 2*(24*len(f.labels)+8*len(f.extras)+8*len(f.ends)) + f.labelBytes }

// Cap returns how large Len may get without f growing.
func (f *Frame) Cap() int { return cap(f.labels) + cap(f.extras) }

func (f *Frame) family(i int) span {
	if i >= len(f.ends) {
		return span{}
	}
	from, to := end{}, f.ends[i]
	if i > 0 {
		from = f.ends[i-1]
	}
	return span{f.labels[from.series:to.series], f.values[from.series:to.series], f.extras[from.extras:to.extras]}
}

func (f *Frame) add(labels exposition.Labels, value float64) {
	f.labels, f.values = append(f.labels, labels), append(f.values, value)
}

func (f *Frame) endFamily() {
	f.ends = append(f.ends, end{int32(len(f.labels)), int32(len(f.extras))})
}

// reserve adds n extras, for Windows to fill in.
func (f *Frame) reserve(n int) {
	if n += len(f.extras); n > cap(f.extras) { // with no room to spare, since most frames are alike
		f.extras = append(make([]float64, 0, n), f.extras...)
	}
	f.extras = f.extras[:n]
}

// Carry fills f from a frame of an earlier shape, and moves windows on to f's. That spares unchanged
// families a gap between a reload and the next poll. It reports whether any is waiting for that poll.
func (f *Frame) Carry(from *Frame, windows *Windows) (fresh bool) {
	places := f.shape.match(from.shape)
	for _, place := range places {
		if place < 0 {
			fresh = true
		} else {
			s := from.family(place)
			f.labels, f.values, f.extras = append(f.labels, s.labels...), append(f.values, s.values...), append(f.extras, s.extras...)
		}
		f.endFamily()
	}
	f.labelBytes = from.labelBytes
	windows.carry(f.shape, places)
	return fresh
}
