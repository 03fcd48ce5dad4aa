package watch

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
)

const duplicate = "duplicate"

// A Problem is what went wrong with one metric or monitor in the last poll.
type Problem struct {
	Name    string
	Reason  string // missing, type or duplicate
	Message string // about the first value that had it
	Count   int    // how many values had it
}

type cause struct{ name, reason string }

type problem struct {
	Problem
	labels            expo.Labels
	total             uint64
	pending           int // in the poll under way
	explained, logged time.Time
}

// Wording a problem can take another pass over the document, so a lasting one
// is worded again only this often.
const explainEvery = 10 * time.Second

func (t *Target) noteProblem(c cause, now time.Time, explain func() string) {
	p := t.byCause[c]
	if p == nil {
		if t.byCause == nil {
			t.byCause = map[cause]*problem{}
		}
		p = &problem{Problem: Problem{Name: c.name, Reason: c.reason}, labels: t.problemLabels(c)}
		t.byCause[c], t.problems = p, append(t.problems, p)
	}
	if p.pending++; p.pending == 1 && (p.Count == 0 || now.Sub(p.explained) >= explainEvery) {
		p.Message, p.explained = explain(), now
	}
}

func (t *Target) problemLabels(c cause) expo.Labels {
	return expo.NewLabels(t.shape.constants, map[string]string{"name": c.name, "reason": c.reason})
}

// settleProblems counts the poll's problems, unless the poll failed as a whole.
func (t *Target) settleProblems(now time.Time) {
	for _, p := range t.problems {
		if t.health.Failure != nil {
			p.pending = 0
		}
		began := p.Count == 0 && p.pending > 0
		p.Count, p.total, p.pending = p.pending, p.total+uint64(p.pending), 0
		if began && t.hooks.Problem != nil && (p.logged.IsZero() || now.Sub(p.logged) >= time.Minute) {
			p.logged = now
			t.hooks.Problem(p.Problem)
		}
	}
}

// forgetProblems drops those of attributes that are no longer configured.
func (t *Target) forgetProblems() {
	if len(t.problems) == 0 {
		return
	}
	names := map[string]bool{}
	for _, f := range t.shape.families {
		names[f.name] = true
	}
	for _, m := range t.monitors {
		names[m.config.Name] = true
	}
	t.problems = slices.DeleteFunc(t.problems, func(p *problem) bool { return !names[p.Name] })
	clear(t.byCause)
	for _, p := range t.problems {
		c := cause{p.Name, p.Reason}
		p.labels, p.explained, t.byCause[c] = t.problemLabels(c), time.Time{}, p
	}
}
