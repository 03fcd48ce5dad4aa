// Package suggest proposes the rules that suit a JSON document's shape.
//
// A walk over the document finds its maps, lists and records, and asks package
// meaning about the values in them. Package draft then tries each rule as a poll
// would, so a guess may be poor but what is printed works.
package suggest

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// These bound the time taken and the size of the result, whatever the document.
const (
	maxDepth = 16
	maxRules = 1000
)

// Configuration returns a configuration, in YAML, that reads docs: one or more polls
// of one source, in UTF-8. It fails only if the first is neither JSON nor JSON lines,
// or is a JMX agent's refusal.
func Configuration(from Source, docs ...[]byte) (string, error) {
	lines, err := isLines(docs[0])
	if err != nil {
		return "", err
	}
	w := &walker{Draft: draft.Draft{Name: from.targetName(), Request: from.Request, Remarks: from.Remarks}}
	doc := from.redact(docs[0])
	switch format := jmx.Detect(doc); {
	case lines:
		w.Format = "ndjson"
		w.lines(doc, from.subject())
	case format != "":
		beans, err := jmx.Beans(format, doc)
		if err != nil {
			return "", err
		}
		w.Format, w.Request, w.Name = string(format), from.forBeans(format), from.nameAfter(beans)
		w.beans(beans, docs[0])
	default:
		w.root(tree.New(bytes.TrimSpace(doc)), from.subject())
	}
	w.Try(docs)
	w.listUnusedLabels()
	return w.YAML(), nil
}

// listUnusedLabels accounts for numbers that were kept for a label which no rule has in the end.
func (w *walker) listUnusedLabels() {
	used := map[string]bool{}
	for _, r := range w.Rules {
		for _, l := range w.labelsOf[r] {
			used[l.source] = used[l.source] || r.DivideBy == "" && r.Healthy == nil
		}
	}
	for _, p := range slices.DeleteFunc(w.labelled, func(p place) bool { return used[p.path] && p.Values.Every(meaning.IsNumber) }) {
		w.leave(p, identifying)
	}
}

// isLines tells JSON lines from JSON. Anything else gets the error that a poll would.
func isLines(doc []byte) (bool, error) {
	_, err := jsonscan.Parse(doc)
	if err == nil {
		return false, nil
	}
	s := jsonscan.Scanner{Src: doc}
	if end := s.Skip(0, 0); end < 0 || !bytes.HasPrefix(bytes.TrimLeft(doc[end:], " \t\r"), []byte("\n")) {
		return false, err
	}
	if err := new(extract.Reader).Read(extract.NewPlan(nil), doc, extract.Options{Lines: true, MaxValues: 1_000_000}); err != nil {
		return false, fmt.Errorf("read as JSON lines: %w", err)
	}
	return true, nil
}
