package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/config"
)

// The first words of a note.
const (
	lost    = "NOT IMPORTED"
	differs = "DIFFERS"
	ignored = "IGNORED" // by json_exporter too
)

// A note is one difference. Notes with the same cause are printed as one.
type note struct {
	line int
	text string
}

// notef notes a difference whose text is its whole cause.
func (im *importer) notef(line int, kind, format string, args ...any) {
	im.noteCause(line, kind, fmt.Sprintf(format, args...), format, args...)
}

// noteAlike notes one whose arguments only say where it is.
func (im *importer) noteAlike(line int, kind, format string, args ...any) {
	im.noteCause(line, kind, format, format, args...)
}

func (im *importer) noteLost(what string, f field, why error) {
	im.noteCause(f.line, lost, why.Error(), "%s, at '%s': %v", what, im.text(f), why)
}

func (im *importer) noteCause(line int, kind, cause, format string, args ...any) {
	n, earlier := note{line, printable(fmt.Sprintf(format, args...))}, im.causes[cause]
	if slices.Contains(earlier, n) { // from an anchor that is used twice
		return
	}
	im.causes[cause] = append(earlier, n)
	text := n.text
	switch {
	case len(earlier) == 0:
		text += count(im.allCauses[cause])
		im.notes = append(im.notes, config.Problem{File: im.file, Line: line, Message: strings.ToLower(kind) + ": " + text})
	// Each thing that is lost still has its mark, where it would have stood.
	case kind != lost || slices.ContainsFunc(earlier, func(e note) bool { return e.text == text }):
		return
	}
	im.pending = append(im.pending, fmt.Sprintf("%s (line %d): %s", kind, line, text))
}

// count says how often a cause occurs, and where else.
func count(notes []note) string {
	const shown = 8
	if len(notes) < 2 {
		return ""
	}
	var lines []string
	for _, n := range slices.SortedFunc(slices.Values(notes), func(a, b note) int { return cmp.Compare(a.line, b.line) }) {
		lines = append(lines, strconv.Itoa(n.line))
	}
	if lines = slices.Compact(lines); len(lines) > shown {
		lines = append(lines[:shown-1], "...", lines[len(lines)-1])
	}
	return fmt.Sprintf(" (%d times: line %s)", len(notes), strings.Join(lines, ", "))
}

// printable keeps a text on one line, so that it cannot break out of a comment.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
