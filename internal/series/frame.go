package series

import (
	"github.com/sidecar/sidecar/internal/expo"
)

// A Frame is the samples of one poll. The zero Frame has none.
type Frame struct {
	shape *Shape
	// The samples of all families, one after another.
	labels []expo.Labels
	values []float64
	ends   []int32
}

// Reset empties f, for the samples of shape.
func (f *Frame) Reset(shape *Shape) {
	clear(f.labels)
	f.shape, f.labels, f.values, f.ends = shape, f.labels[:0], f.values[:0], f.ends[:0]
}

// Like returns an empty frame with room for as many samples as f has.
func (f *Frame) Like() Frame {
	return Frame{shape: f.shape, labels: make([]expo.Labels, 0, len(f.labels)), values: make([]float64, 0, len(f.values))}
}

// Withdrawn returns a frame of f's shape that has no samples, and no room for any.
func (f *Frame) Withdrawn() Frame { return Frame{shape: f.shape} }

// Len returns how many samples f has.
func (f *Frame) Len() int { return len(f.labels) }

// Cap returns how many samples f has room for.
func (f *Frame) Cap() int { return cap(f.labels) }

func (f *Frame) family(i int) ([]expo.Labels, []float64) {
	if i >= len(f.ends) {
		return nil, nil
	}
	var start int32
	if i > 0 {
		start = f.ends[i-1]
	}
	return f.labels[start:f.ends[i]], f.values[start:f.ends[i]]
}

func (f *Frame) endFamily() { f.ends = append(f.ends, int32(len(f.labels))) }

// Carry fills f from a frame of an earlier shape, which spares unchanged families a gap
// between a reload and the next poll. It reports whether any family is waiting for that poll.
func (f *Frame) Carry(from *Frame) (fresh bool) {
	for _, place := range f.shape.match(from.shape) {
		if place < 0 {
			fresh = true
		} else {
			labels, values := from.family(place)
			f.labels, f.values = append(f.labels, labels...), append(f.values, values...)
		}
		f.endFamily()
	}
	return fresh
}
