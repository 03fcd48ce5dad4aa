// Package exposition gets series to Prometheus. What is exported is described once,
// to a Sink: either the text format itself, or client_golang's metrics.
package exposition

// A Type is the type of a metric family.
type Type string

// The types that the sidecar exports.
const (
	Gauge     Type = "gauge"
	Counter   Type = "counter"
	Untyped   Type = "untyped"
	Histogram Type = "histogram"
	Summary   Type = "summary"
)

// A Sink takes each family once, followed by all of its series. A family with
// no series is left out.
type Sink interface {
	Family(name string, t Type, help string)
	Sample(labels Labels, value float64)
	// SampleWith adds one label that labels lacks.
	SampleWith(labels Labels, name, text string, value float64)
	// Distribution is one series of a histogram or, with no bounds, of a summary.
	Distribution(labels Labels, d Distribution)
}

// A Distribution counts the values at or below each of some bounds.
type Distribution struct {
	// Bounds rise. Counts are whole and cumulative, and have one more element, for +Inf.
	Bounds, Counts []float64
	// Sum is NaN if it is not known. The text format then has no _sum.
	Sum float64
}

// Single gives s a family that has one series and no labels.
func Single(s Sink, name string, t Type, help string, value float64) {
	s.Family(name, t, help)
	s.Sample("", value)
}

// Bool is 1 for true and 0 for false.
func Bool(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
