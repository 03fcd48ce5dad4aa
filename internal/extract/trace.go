package extract

import (
	"sort"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
)

// A trace adds up what a value was computed from, so that a rate knows its time and its matches.
// What filters and labels read is no part of it.
type trace struct {
	reads   int64         // how many values were read, if the document has Parts
	later   time.Duration // the sum of their replies' times, from the document's own
	matches uint64        // of aggregates
}

func (t *trace) add(other trace) {
	t.reads, t.later, t.matches = t.reads+other.reads, t.later+other.later, t.matches+other.matches
}

// addMatches leaves out those of a count, since a change in their number is just what it measures.
func (t *trace) addMatches(f *functions.Fold, n uint64) {
	if !f.Counts {
		t.matches += n
	}
}

func (t trace) since(before trace) trace {
	return trace{t.reads - before.reads, t.later - before.later, t.matches - before.matches}
}

// timeOf returns the mean time of the replies. For a sum of counters that grow alike, that gives the exact rate.
func (r *Reader) timeOf(t trace) time.Time {
	if t.reads == 0 {
		return r.document.At
	}
	return r.document.At.Add(t.later / time.Duration(t.reads))
}

// traceRead notes that the value at a place was read.
func (r *Reader) traceRead(at place) {
	if len(r.document.Parts) > 0 {
		r.tracePart(at)
	}
}

func (r *Reader) tracePart(at place) {
	parts := r.document.Parts
	offset, _ := r.doc.Offset(at)
	r.trace.reads++
	if i := sort.Search(len(parts), func(i int) bool { return parts[i].Start > offset }); i > 0 {
		r.trace.later += parts[i-1].At.Sub(r.document.At)
	}
}
