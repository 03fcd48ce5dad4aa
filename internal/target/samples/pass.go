// Package samples takes one document's samples in, under a target's limits.
//
// A [Pass] applies rules, gives each series its labels once, and notes what went
// wrong. A [Problems] keeps those notes from poll to poll.
package samples

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// A Pass is the reading of one document. The zero Pass is ready for Open, and
// allocates nothing for a value once its buffers have grown.
type Pass struct {
	reader   extract.Reader
	problems *Problems
	now      time.Time
	limit    int
	room     int // series left under the limit

	name       string // of the metric or monitor being read
	first      int    // its first note
	to         Receiver
	gave       bool // the rule had a sample or a problem
	identities identities
	labels     []byte
	notes      []note
	empty      []string // the names of the rules that gave nothing
}

// A Receiver takes a rule's samples, each valid only during the call.
type Receiver interface{ Receive(*extract.Sample) }

// Open validates doc, which must stay unchanged until Forget. now is the poll's time. The
// rules have a timeout of their own from here, so that a slow reply leaves them time to run.
func (p *Pass) Open(m *config.Module, doc extract.Document, problems *Problems, now time.Time) error {
	p.problems, p.now, p.limit, p.room = problems, now, m.MaxSeries, m.MaxSeries
	for _, w := range doc.Warnings {
		p.note(cause{reason: w.Reason, warning: true}, func() string { return w.Message })
	}
	return classify(p.reader.Read(m.Plan, doc.Bytes, extract.Options{
		Lines:          m.NDJSON,
		MaxValues:      max(1_000_000, 10*m.MaxSeries),
		MaxLabelLength: m.MaxLabelLength,
		Now:            now,
		Deadline:       time.Now().Add(cmp.Or(m.Timeout, fetch.DefaultTimeout)),
	}))
}

func classify(err error) error {
	if err == nil {
		return nil
	}
	reason := pollerr.Parse
	if _, refused := errors.AsType[*extract.Refusal](err); refused {
		reason = pollerr.Status
	} else if errors.Is(err, extract.ErrOverdue) {
		reason = pollerr.Timeout
	} else if errors.Is(err, extract.ErrTooDeep) || errors.Is(err, extract.ErrTooManyValues) {
		reason = pollerr.Limit
	}
	return pollerr.From(err, reason, pollerr.Parsing)
}

// Begin starts on a metric or monitor, whose series at the last poll were previous.
func (p *Pass) Begin(name string, previous []exposition.Labels) {
	p.name, p.first = name, len(p.notes)
	p.identities.start(previous)
}

// Apply gives to the samples of rule. An error fails the poll.
func (p *Pass) Apply(rule *extract.Rule, to Receiver) error { return p.ApplyLike(rule, to, nil) }

// ApplyLike is Apply, with elements as for extract.Reader.
func (p *Pass) ApplyLike(rule *extract.Rule, to Receiver, elements []int32) error {
	p.to, p.gave = to, false
	p.reader.ApplyLike(rule, (*sink)(p), elements)
	if err := p.CheckLimit(); err != nil {
		return err
	}
	for _, w := range p.reader.Warnings() {
		p.note(cause{p.name, w.Reason, true}, w.Message)
	}
	if !p.gave {
		p.empty = append(p.empty, p.name)
	}
	return classify(p.reader.Err())
}

// CheckLimit returns the error that fails a poll with too many series.
func (p *Pass) CheckLimit() error {
	if p.room >= 0 {
		return nil
	}
	return &pollerr.Error{Reason: pollerr.Limit, Stage: pollerr.Parsing, Message: fmt.Sprintf(
		"%s takes the target over %d series; filter or aggregate it, or raise max_series", p.name, p.limit)}
}

// Operands words the values that a condition read, for the sample being received.
func (p *Pass) Operands() string { return p.reader.Operands() }

// A sink is a Pass, as its reader sees it.
type sink Pass

func (s *sink) Sample(sample *extract.Sample) bool {
	s.gave = true
	s.to.Receive(sample)
	return s.room >= 0
}

func (s *sink) Problem(reason extract.Reason) {
	if s.gave = true; reason == extract.Missing {
		(*Pass)(s).Report(Missing, s.reader.Explain)
	} else {
		(*Pass)(s).Report(WrongType, s.reader.Explain)
	}
}

// Spell returns the labels that have those values, valid until the next Spell or Identify.
func (p *Pass) Spell(template exposition.Template, values [][]byte) []byte {
	p.labels = template.Append(p.labels[:0], values)
	return p.labels
}

// Identify returns the labels of a new series of rule. If an earlier one has
// them, it reports that and returns false.
func (p *Pass) Identify(rule *extract.Rule, template exposition.Template, values [][]byte) (exposition.Labels, bool) {
	id, ok := p.identities.take(p.Spell(template, values))
	if ok {
		p.room--
		return id, true
	}
	p.Report(Duplicate, func() string {
		fix := "add a label that tells them apart, or aggregate"
		for i, label := range rule.Labels {
			if len(values[i]) == 0 {
				fix = "the path of label " + label.Name + " finds no text, so check it"
			}
		}
		return fmt.Sprintf("more than one value has the labels {%s}, and the first is kept; %s", id, fix)
	})
	return id, false
}

// Repeat is Identify, for labels that a series of another metric has.
func (p *Pass) Repeat(labels exposition.Labels) bool {
	if !p.identities.repeat(labels) {
		p.Report(Duplicate, func() string {
			return fmt.Sprintf("more than one value has the labels {%s}, and the first is kept", labels)
		})
		return false
	}
	p.room--
	return true
}

// Clean reports whether the metric or monitor has had no problem and no warning.
func (p *Pass) Clean() bool { return len(p.notes) == p.first }

// Known returns labels less those of rule that have a bit in unknown, as in extract.Sample.
func Known(rule *extract.Rule, labels exposition.Labels, unknown uint64) exposition.Labels {
	return labels.Without(func(name string) bool {
		i := slices.IndexFunc(rule.Labels, func(l extract.Label) bool { return l.Name == name })
		return i >= 0 && unknown>>i&1 == 1
	})
}

// Spend counts series towards the limit, beyond those that were identified.
func (p *Pass) Spend(series int) { p.room -= series }

// Forget lets go of the document and the target, and returns about how many bytes p still holds.
func (p *Pass) Forget() int {
	p.identities.start(nil)
	clear(p.notes)
	p.first = 0
	p.problems, p.to, p.notes, p.empty = nil, nil, p.notes[:0], p.empty[:0]
	return p.reader.Forget() + 64*p.identities.peak
}

// Oversized reports whether memory that was grown for one large reply should go.
func Oversized(capacity, used int) bool { return capacity > 1024 && capacity > 4*used }
