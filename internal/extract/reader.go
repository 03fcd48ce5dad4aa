package extract

import (
	"errors"
	"time"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/index"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// Options says how to read a document.
type Options struct {
	// MaxValues bounds how many values the plan may reach, at about 40 bytes each.
	MaxValues int
	// MaxLabelLength bounds, in bytes, each label's value and each sample's Text.
	MaxLabelLength int
	// Now is the poll's time, for age(). It also stands in for a Document's At, if that is zero.
	Now time.Time
	// Deadline, unless it is zero, is when to give up on the rules.
	Deadline time.Time
	// Reserve, if not nil, is told how many bytes a large document is about to take in all. Its error stops the work.
	Reserve func(bytes int) error
}

// defaultMaxValues is MaxValues for a document that no target's max_series speaks for.
const defaultMaxValues = 1_000_000

// maxMadeText bounds a text that an expression makes, unless labels may be longer.
const maxMadeText = 64 << 10

// The limits that a well-formed document can exceed.
var (
	ErrTooDeep       = jsonscan.ErrTooDeep
	ErrTooManyValues = index.ErrTooManyValues
)

// ErrOverdue is the Err of a Reader whose Deadline has passed.
var ErrOverdue = errors.New("the rules were still being applied at the timeout; narrow their wildcards and filters, or raise timeout")

// A Refusal is a well-formed document that says that the request failed.
type Refusal struct{ Message string }

func (r *Refusal) Error() string { return r.Message }

// A Reader reads one document at a time, and allocates nothing for a value once
// its buffers have grown. The zero Reader is ready for use.
type Reader struct {
	doc        index.Index
	name       []byte // scratch for a key
	document   Document
	hideValues bool // messages give only the kind of a value
	maxText    int
	allUTF8    bool // one check of the document is far cheaper than one for each label
	deadline   time.Time
	ticks      uint // steps of work, which pace the looks at the deadline
	err        error

	rule     *Rule
	program  *program.Program
	sink     Sink
	memory   Memory // sink, if the rule has calls
	results  []callResult
	trace    trace
	env      functions.Env
	scope    []level // the root, then each wildcard
	bound    int     // the innermost level of the rule's own path that has an element
	stamps   uint64  // elements entered; a memo is valid for one
	stack    []value
	memos    []memo
	lookups  lookups
	searches searches

	like   []int32 // the sorted elements whose labels are known from an earlier rule
	likeAt int     // how far the walk has come in like

	at      place // the current match
	found   value
	sample  Sample
	problem problem
	groups  groups
	listing listing

	seen         []memberSeen
	matchLost    bool // the current match has a problem already, so its missing members cause no warning
	incomparable incomparable
	picking      picking
	warnings     []Warning
}

// Read is Open, for bytes alone.
func (r *Reader) Read(plan *Plan, doc []byte, opts Options) error {
	return r.Open(plan, Document{Bytes: doc}, opts)
}

// Open validates all of d, which must be under 4 GiB and stay unchanged until
// Forget. An error other than ErrTooDeep, ErrTooManyValues, ErrOverdue and a
// *Refusal means that it is not JSON.
func (r *Reader) Open(plan *Plan, d Document, opts Options) error {
	doc := d.Bytes
	if r.document = d; d.At.IsZero() {
		r.document.At, r.document.Parts = opts.Now, nil
	}
	r.maxText, r.listing, r.deadline, r.err = opts.MaxLabelLength, listing{}, opts.Deadline, nil
	r.env.Now, r.env.MaxText = opts.Now, max(maxMadeText, opts.MaxLabelLength)
	r.allUTF8 = plan.hasTexts && utf8.Valid(doc)
	if err := r.doc.Read(plan.index, doc, index.Options{MaxValues: opts.MaxValues, Reserve: opts.Reserve, IsFault: isFault}); err != nil {
		return err
	}
	return r.require(plan.require)
}

// Apply gives sink the outcomes of a rule of the plan, in the document's order.
// They are incomplete if Err is then set.
func (r *Reader) Apply(rule *Rule, sink Sink) { r.ApplyLike(rule, sink, nil) }

// ApplyLike is Apply, but spends nothing on the labels of some elements. They must be those
// of the samples of a rule that this one is LabelledLike, and that had no warning.
// Without it, the table workload of bench/compare.py takes 20% more CPU.
func (r *Reader) ApplyLike(rule *Rule, sink Sink, elements []int32) {
	r.begin(rule, sink)
	r.like, r.likeAt = elements, 0
	for i := 0; len(elements) > 0 && i < len(r.seen); i++ {
		r.seen[i].found = r.program.Watched[i].Label != ""
	}
	if r.program.Fold == nil {
		r.walk(index.Root, 0)
		return
	}
	r.groups.reset()
	if r.walk(index.Root, 0) {
		r.flushGroups()
	}
}

func (r *Reader) begin(rule *Rule, sink Sink) {
	p := rule.program
	r.rule, r.program, r.sink, r.bound, r.stack = rule, p, sink, 0, r.stack[:0]
	if p.Calls != nil {
		r.memory = sink.(Memory)
	}
	r.scope, r.memos = atLeast(r.scope, p.Levels+1), atLeast(r.memos, p.Memos)
	r.stamps++
	r.scope[0].node, r.scope[0].stamp = index.Root, r.stamps
	r.seen, r.incomparable.comparison = append(r.seen[:0], make([]memberSeen, len(p.Watched))...), nil
	r.lookups.reset()
	r.searches.reset()
	r.picking.advance(0)
}

func atLeast[T level | memo](s []T, n int) []T { return append(s, make([]T, max(0, n-len(s)))...) }

// Err returns ErrOverdue, or the error of Reserve, once that has cut a rule short.
func (r *Reader) Err() error { return r.err }

// inTime is called for each element of any wildcard, and checks the deadline and the memory now and then.
func (r *Reader) inTime() bool {
	if r.ticks++; r.ticks%256 == 0 || r.err != nil {
		return r.checkLimits()
	}
	return true
}

func (r *Reader) checkLimits() bool {
	switch {
	case r.err != nil:
	case !r.deadline.IsZero() && !time.Now().Before(r.deadline):
		r.err = ErrOverdue
	default:
		// Twice, since a slice that grows is copied.
		if r.err = r.doc.Reserve(2 * (r.groups.size() + r.lookups.size() + r.searches.size())); r.err == nil {
			return true
		}
	}
	r.problem = problem{reason: WrongType} // which nothing excuses
	return false
}

// Forget lets go of the document, and returns about how many bytes r still holds.
func (r *Reader) Forget() int {
	r.document, r.rule, r.program, r.sink, r.memory = Document{}, nil, nil, nil, nil
	r.problem, r.listing, r.sample.Text, r.found, r.incomparable.comparison = problem{}, listing{}, nil, value{}, nil
	clear(r.sample.Labels[:cap(r.sample.Labels)])
	clear(r.stack[:cap(r.stack)])
	clear(r.warnings[:cap(r.warnings)])
	size := r.doc.Forget() + cap(r.env.Scratch) + r.groups.size() + r.lookups.size() + r.searches.size()
	r.lookups.reset()
	return size
}
