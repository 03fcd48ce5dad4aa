package extract

import (
	"time"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A Reason says why a rule gave no value.
type Reason uint8

// The zero Reason is none.
const (
	// Missing is a value that a good reply does not have. No other Reason is false in a filter, or takes a default.
	Missing Reason = iota + 1
	// WrongType is a value that cannot be used.
	WrongType
	// Failed is a value that could not be learnt, so it is unknown. A Sink is told that it is Missing.
	Failed
	// NotYet is a value that needs another poll, as a rate does at first. It is no problem.
	NotYet
)

// reported returns what a Sink is told.
func (r Reason) reported() Reason {
	if r == Failed {
		return Missing
	}
	return r
}

// A Sample is one outcome of a rule. It is valid only during the call that gets it.
type Sample struct {
	// Labels has a value for each of the rule's Labels, empty where there is none.
	Labels [][]byte
	Number number.Number
	Text   []byte
	// At is when the value's reply began to arrive; the mean, if it is computed from several.
	At time.Time
	// Matches is how many values the rule's aggregates took in, counts aside.
	Matches uint64
	// Lost is set when the sample has no value.
	Lost Reason
	// Unknown has a bit for each label that the problem hid, so that a lost
	// sample can stand for many.
	Unknown uint64
	// ElementHash tells apart the elements whose problems hid labels. It is the same at the next poll.
	ElementHash uint64
	// Element tells apart the elements of the innermost wildcard, within one document.
	Element int32
	// Like, unless it is -1, is the position of Element among those given to ApplyLike. Labels is then empty.
	Like int
	// Partial marks an aggregate from which a match is missing without excuse.
	Partial bool
	// Extras are a Bucket's le, sum and count.
	Extras []Extra
}

// An Extra is a number, unless it is Lost.
type Extra struct {
	Number number.Number
	Lost   Reason
}

// MaxLabels is how many labels a rule may have.
const MaxLabels = 64

// A Sink receives a rule's outcomes.
type Sink interface {
	// Sample returns false to end the rule early.
	Sample(*Sample) bool
	// Problem may call the Reader's Explain, which costs more than the rule did.
	Problem(Reason)
}
