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
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// A Pass is the reading of one document. The zero Pass is ready for Open, and
// allocates nothing for a value once its buffers have grown.
type Pass struct {
	Poll
	reader extract.Reader
	limit  int
	room   int   // series left under the limit
	err    error // of the account

	// The bytes of this poll's working memory: the reader's, the rest, and how much of the rest the account has granted.
	indexed, working, granted int
	reserve                   func(int) error
	labelBytes                int // of the series that were identified

	name       string // of the metric or monitor being read
	first      int    // its first note
	to         Receiver
	gave       bool // the metric or monitor had a sample or a problem
	identities identities
	labels     []byte
	notes      []note
	empty      []string // the names of the metrics and monitors that gave nothing

	trend  *trend // of the rule being applied
	series *remembered
	again  bool // this poll has told series its values already
}

// A Poll is what a Pass needs of its target.
type Poll struct {
	Now time.Time
	// Interval is how long after the last one this poll was due.
	Interval time.Duration
	// Away is how many series that have left may be remembered, as in window.Table.
	Away     int
	Problems *Problems
	Trends   *Trends
	// Working, which may be nil, pays for the memory that the Pass takes.
	Working *memory.Hold
}

const (
	// seriesBytes is about what one series takes while it is gathered, in lists and maps that grow by doubling.
	seriesBytes = 192
	// grantBytes is how far working memory may run ahead of the account.
	grantBytes = 32 << 10
)

// A Receiver takes a rule's samples, each valid only during the call.
type Receiver interface{ Receive(*extract.Sample) }

// Open validates doc, which must stay unchanged until Forget. The rules have a
// timeout of their own from here, so that a slow reply leaves them time to run.
func (p *Pass) Open(m *config.Module, doc extract.Document, poll Poll) error {
	p.Poll, p.limit, p.room = poll, m.MaxSeries, m.MaxSeries
	p.err, p.indexed, p.working, p.granted, p.labelBytes = nil, 0, 0, 0, 0
	if p.Trends.use(m); p.reserve == nil {
		p.reserve = func(bytes int) error {
			p.indexed = bytes
			return p.Working.Resize(p.indexed + p.granted)
		}
	}
	for _, w := range doc.Warnings {
		p.note(cause{reason: w.Reason, warning: true}, func() string { return w.Message })
	}
	return classify(p.reader.Open(m.Plan, doc, extract.Options{
		MaxValues:      max(1_000_000, 10*m.MaxSeries),
		MaxLabelLength: m.MaxLabelLength,
		Now:            poll.Now,
		Deadline:       time.Now().Add(cmp.Or(m.Timeout, fetch.DefaultTimeout)),
		Reserve:        p.reserve,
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
	p.name, p.first, p.gave = name, len(p.notes), false
	p.identities.start(previous)
}

// Apply gives to the samples of rule. An error fails the poll.
func (p *Pass) Apply(rule *extract.Rule, to Receiver) error { return p.ApplyLike(rule, to, nil) }

// ApplyLike is Apply, with elements as for extract.Reader.
func (p *Pass) ApplyLike(rule *extract.Rule, to Receiver, elements []int32) error {
	p.to, p.trend = to, p.Trends.byRule[rule]
	p.reader.ApplyLike(rule, (*sink)(p), elements)
	if err := p.CheckLimit(); err != nil {
		return err
	}
	for _, w := range p.reader.Warnings() {
		p.note(cause{p.name, w.Reason, true}, w.Message)
	}
	return classify(p.reader.Err())
}

// End ends the metric or monitor, after all the rules of its name.
func (p *Pass) End() {
	if !p.gave {
		p.empty = append(p.empty, p.name)
	}
}

// CheckLimit returns the error that fails a poll with too many series, or too little memory for them.
func (p *Pass) CheckLimit() error {
	if p.room >= 0 {
		return p.err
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
	if s.to.Receive(sample); s.trend != nil && sample.Lost != 0 && sample.Lost != extract.NotYet {
		s.trend.lost = true
	}
	if s.working > s.granted+grantBytes {
		s.granted = s.working
		s.err = s.Working.Resize(s.indexed + s.granted)
	}
	return s.room >= 0 && s.err == nil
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
	id, ok := take(&p.identities, p.Spell(template, values))
	if ok {
		p.Spend(1)
		p.working, p.labelBytes = p.working+len(id), p.labelBytes+len(id)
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
	if _, ok := take(&p.identities, labels); !ok {
		p.Report(Duplicate, func() string {
			return fmt.Sprintf("more than one value has the labels {%s}, and the first is kept", labels)
		})
		return false
	}
	p.Spend(1)
	return true
}

// Clean reports whether the metric or monitor has had no problem and no warning.
func (p *Pass) Clean() bool { return len(p.notes) == p.first }

// Known returns labels less those of rule that have a bit in unknown, as in extract.Sample.
func Known(rule *extract.Rule, labels exposition.Labels, unknown uint64) []byte {
	return []byte(labels.Without(func(name string) bool {
		i := slices.IndexFunc(rule.Labels, func(l extract.Label) bool { return l.Name == name })
		return i >= 0 && unknown>>i&1 == 1
	}))
}

// Spend counts series towards the limit, beyond those that were identified.
func (p *Pass) Spend(series int) { p.room, p.working = p.room-series, p.working+series*seriesBytes }

// Copied counts a text of the document that was copied, beyond the labels that were identified.
func (p *Pass) Copied(bytes int) { p.working += bytes }

// LabelBytes returns the length of all the labels that were identified so far.
func (p *Pass) LabelBytes() int { return p.labelBytes }

// Quote spells a text of the document for a message, with secrets masked.
func (p *Pass) Quote(text []byte) string { return p.reader.Quote(text) }

// Forget lets go of the document and the target, and returns about how many bytes p still holds.
func (p *Pass) Forget() int {
	p.identities.start(nil)
	clear(p.notes)
	p.first = 0
	p.Poll, p.to, p.trend, p.series, p.notes, p.empty = Poll{}, nil, nil, nil, p.notes[:0], p.empty[:0]
	return p.reader.Forget() + 64*p.identities.peak
}

// Oversized reports whether memory that was grown for one large reply should go.
func Oversized(capacity, used int) bool { return capacity > 1024 && capacity > 4*used }
