package samples

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

// A Problem is what went wrong with one metric or monitor in the last poll.
type Problem struct {
	Name    string // empty if it is about the whole document
	Reason  string
	Message string // about the first value that had it
	Count   int    // how many values had it
	// Warning is set if no value was lost, but the rule may not mean what its author thinks.
	Warning bool
}

// String words p in one line.
func (p Problem) String() string {
	text := p.Reason + ": " + p.Message
	switch {
	case p.Warning:
		text = "warning: " + text
	case p.Count > 1:
		text += fmt.Sprintf(" (and %d more)", p.Count-1)
	}
	if p.Name == "" {
		return text
	}
	return p.Name + ": " + text
}

type entry struct {
	Problem
	labels            exposition.Labels
	total             uint64
	pending           int // in the poll being settled
	explained, logged time.Time
}

// A Problems is one target's problems. It is safe for concurrent use.
type Problems struct {
	mu        sync.Mutex
	constants map[string]string
	entries   []*entry
	byCause   map[cause]*entry
	empty     []string
}

// Wording a problem can take another pass over the document, so a lasting one
// is worded again only this often.
const explainEvery = 10 * time.Second

func (l *Problems) worded(c cause, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	e := l.byCause[c]
	return e != nil && e.Count > 0 && now.Sub(e.explained) < explainEvery
}

// Configure sets the labels of l's series, and drops the problems of what is no longer configured.
func (l *Problems) Configure(constants map[string]string, configured func(name string) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.constants = constants
	l.entries = slices.DeleteFunc(l.entries, func(e *entry) bool { return e.Name != "" && !configured(e.Name) })
	l.empty = nil
	clear(l.byCause)
	for _, e := range l.entries {
		c := cause{e.Name, e.Reason, e.Warning}
		e.labels, e.explained, l.byCause[c] = l.labelsOf(c), time.Time{}, e
	}
}

func (l *Problems) labelsOf(c cause) exposition.Labels {
	return exposition.NewLabels(l.constants, map[string]string{"name": c.name, "reason": c.reason})
}

// Settle counts the notes of a pass, which is nil if the poll failed as a whole.
// It tells began, unless that is nil, of each problem that starts, at most once a minute.
func (l *Problems) Settle(p *Pass, now time.Time, began func(Problem)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.empty = l.empty[:0]; p != nil {
		l.empty = append(l.empty, p.empty...)
		for _, n := range p.notes {
			e := l.entry(n.cause)
			if e.pending == 0 && n.message != "" {
				e.Message, e.explained = n.message, p.Now
			}
			e.pending += n.count
		}
	}
	for _, e := range l.entries {
		if e.Warning && p == nil {
			continue // a failed poll says nothing about a rule
		}
		starts := e.Count == 0 && e.pending > 0
		e.Count, e.total, e.pending = e.pending, e.total+uint64(e.pending), 0
		if starts && began != nil && (e.logged.IsZero() || now.Sub(e.logged) >= time.Minute) {
			e.logged = now
			began(e.Problem)
		}
	}
}

func (l *Problems) entry(c cause) *entry {
	e := l.byCause[c]
	if e == nil {
		if l.byCause == nil {
			l.byCause = map[cause]*entry{}
		}
		e = &entry{Problem: Problem{Name: c.name, Reason: c.reason, Warning: c.warning}, labels: l.labelsOf(c)}
		l.byCause[c], l.entries = e, append(l.entries, e)
	}
	return e
}

// A Report is a target's problems as of the last poll.
type Report struct {
	Problems, Warnings []Problem
	// Empty has the name of each rule that gave neither a value nor a problem.
	Empty []string
}

// Report returns a copy.
func (l *Problems) Report() Report {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := Report{Empty: slices.Clone(l.empty)}
	for _, e := range l.entries {
		switch {
		case e.Count == 0:
		case e.Warning:
			r.Warnings = append(r.Warnings, e.Problem)
		default:
			r.Problems = append(r.Problems, e.Problem)
		}
	}
	return r
}

// A Row is one series of a Problems.
type Row struct {
	Labels  exposition.Labels
	Total   uint64
	Warning bool
}

// AppendRows appends a row for each problem that there has been, and each warning that holds.
func (l *Problems) AppendRows(rows []Row) []Row {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.entries {
		if !e.Warning || e.Count > 0 {
			rows = append(rows, Row{e.labels, e.total, e.Warning})
		}
	}
	return rows
}
