package intake

import (
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
)

// The reasons of a Problem.
const (
	Missing   = "missing"
	WrongType = "type"
	Duplicate = "duplicate"
)

// A Problem is what went wrong with one metric or monitor in the last poll.
type Problem struct {
	Name    string
	Reason  string
	Message string // about the first value that had it
	Count   int    // how many values had it
}

type cause struct{ name, reason string }

type entry struct {
	Problem
	labels            expo.Labels
	total             uint64
	pending           int // in the poll being settled
	explained, logged time.Time
}

// A Ledger is one target's problems. It is safe for concurrent use.
type Ledger struct {
	mu        sync.Mutex
	constants map[string]string
	entries   []*entry
	byCause   map[cause]*entry
}

// Wording a problem can take another pass over the document, so a lasting one
// is worded again only this often.
const explainEvery = 10 * time.Second

func (l *Ledger) worded(c cause, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	e := l.byCause[c]
	return e != nil && e.Count > 0 && now.Sub(e.explained) < explainEvery
}

// Configure sets the labels of the ledger's series, and drops the problems of what is no longer configured.
func (l *Ledger) Configure(constants map[string]string, configured func(name string) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.constants = constants
	l.entries = slices.DeleteFunc(l.entries, func(e *entry) bool { return !configured(e.Name) })
	clear(l.byCause)
	for _, e := range l.entries {
		c := cause{e.Name, e.Reason}
		e.labels, e.explained, l.byCause[c] = l.labelsOf(c), time.Time{}, e
	}
}

func (l *Ledger) labelsOf(c cause) expo.Labels {
	return expo.NewLabels(l.constants, map[string]string{"name": c.name, "reason": c.reason})
}

// Settle counts the notes of a pass, which is nil if the poll failed as a whole.
// It tells began, unless that is nil, of each problem that starts, at most once a minute.
func (l *Ledger) Settle(p *Pass, now time.Time, began func(Problem)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p != nil {
		for _, n := range p.notes {
			e := l.entry(n.cause)
			if e.pending == 0 && n.message != "" {
				e.Message, e.explained = n.message, p.now
			}
			e.pending += n.count
		}
	}
	for _, e := range l.entries {
		starts := e.Count == 0 && e.pending > 0
		e.Count, e.total, e.pending = e.pending, e.total+uint64(e.pending), 0
		if starts && began != nil && (e.logged.IsZero() || now.Sub(e.logged) >= time.Minute) {
			e.logged = now
			began(e.Problem)
		}
	}
}

func (l *Ledger) entry(c cause) *entry {
	e := l.byCause[c]
	if e == nil {
		if l.byCause == nil {
			l.byCause = map[cause]*entry{}
		}
		e = &entry{Problem: Problem{Name: c.name, Reason: c.reason}, labels: l.labelsOf(c)}
		l.byCause[c], l.entries = e, append(l.entries, e)
	}
	return e
}

// Problems returns those of the last poll.
func (l *Ledger) Problems() (problems []Problem) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.entries {
		if e.Count > 0 {
			problems = append(problems, e.Problem)
		}
	}
	return problems
}

// A Row is one series of a Ledger.
type Row struct {
	Labels expo.Labels
	Total  uint64
}

// AppendRows appends a row for each problem that there has been.
func (l *Ledger) AppendRows(rows []Row) []Row {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.entries {
		rows = append(rows, Row{e.labels, e.total})
	}
	return rows
}
