// Package suggest writes a configuration for a JSON document.
//
// A walk over the document proposes rules, guessing at meanings from shapes and
// from the words in names. The reader that polls use then tries each rule on the
// same document, so a guess may be poor but what is printed works.
package suggest

import (
	"bytes"
	"fmt"
	"net/url"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// These bound the time taken and the size of the result, whatever the document.
const (
	maxDepth  = 16
	maxRules  = 500
	maxSeries = 50_000 // half of a target's default limit, which leaves room to grow
	maxNotes  = 20
)

// A Source says where a document came from.
type Source struct {
	// Name is the target's, and begins each metric's. If empty, it is derived from URL or File.
	Name string
	URL  *url.URL
	File string
	// Unavailable is set if the document came with HTTP status 503.
	Unavailable bool
}

// Configuration returns a configuration, in YAML, with one target that reads doc,
// which is in UTF-8. It fails only if doc is neither JSON nor JSON lines.
func Configuration(doc []byte, from Source) (string, error) {
	lines, err := isLines(doc)
	if err != nil {
		return "", err
	}
	name := from.targetName()
	w := new(walker)
	if lines {
		w.lines(doc, from.subject())
	} else {
		w.visit(place{values: tree.Nodes{tree.New(bytes.TrimSpace(doc))}, subject: from.subject()})
	}
	rules := try(w.rules, doc, lines, &w.notes)
	nameRules(rules, name)
	return render(target{name: name, from: from, lines: lines, rules: rules, notes: w.notes}), nil
}

// isLines tells JSON lines from JSON. Anything else gets the error that a poll would.
func isLines(doc []byte) (bool, error) {
	err := validate(doc, false)
	if err == nil {
		return false, nil
	}
	s := jsonscan.Scanner{Src: doc}
	if end := s.Skip(0, 0); end < 0 || !bytes.HasPrefix(bytes.TrimLeft(doc[end:], " \t\r"), []byte("\n")) {
		return false, err
	}
	if err := validate(doc, true); err != nil {
		return false, fmt.Errorf("read as JSON lines: %w", err)
	}
	return true, nil
}

func validate(doc []byte, lines bool) error {
	return new(extract.Reader).Read(extract.NewPlan(nil), doc, pollOptions(lines))
}

// pollOptions are those of a target that sets no limits of its own.
func pollOptions(lines bool) extract.Options {
	return extract.Options{Lines: lines, MaxValues: 1_000_000, MaxLabelLength: 1024}
}

// A rule is a metric or, if it has healthy texts, a string monitor.
type rule struct {
	section string // the path of the object that it reads from
	path    string
	labels  []label    // those of labels_from
	words   words.List // for its name, without the prefix and the suffix
	suffix  words.List // the unit, and total or info
	comment string

	kind    string // a metric's type; empty for a gauge
	parse   string
	scale   string
	healthy []string

	// Set once all rules are known.
	optional bool
	name     string
}

func (r *rule) isMonitor() bool { return len(r.healthy) > 0 }

// notes say what was left out, and why.
type notes struct {
	lines []string
	more  int
	end   string // where the walk gave up, which no other note may crowd out
}

func (n *notes) stop(path, format string, args ...any) {
	n.end = shown(path) + " and all after it: " + fmt.Sprintf(format, args...)
}

func (n *notes) add(path, format string, args ...any) {
	if len(n.lines) == maxNotes {
		n.more++
		return
	}
	n.lines = append(n.lines, shown(path)+": "+fmt.Sprintf(format, args...))
}
