package extract

import "github.com/sidecar/sidecar/internal/expr/number"

// A Reason says why a rule gave no value.
type Reason uint8

// The zero Reason is none.
const (
	Missing Reason = iota + 1
	WrongType
)

// A Sample is one outcome of a rule. It is valid only during the call that gets it.
type Sample struct {
	// Labels has a value for each of the rule's Labels, empty where there is none.
	Labels [][]byte
	Number number.Number
	Text   []byte
	// Lost is set when the sample has no value because of a problem.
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
