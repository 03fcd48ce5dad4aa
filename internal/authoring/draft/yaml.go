package draft

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

// A printer writes YAML by hand, since the library cannot put blank lines in a list.
type printer struct {
	strings.Builder
}

func (p *printer) line(indent int, text string) {
	p.WriteString(strings.Repeat(" ", indent) + text + "\n")
}

// comment escapes whatever could end the line or upset a terminal, as a quoted step would.
func (p *printer) comment(indent int, text string) {
	var safe strings.Builder
	for _, r := range text {
		if isPrintable(string(r)) {
			safe.WriteRune(r)
			continue
		}
		for _, half := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, half)
		}
	}
	p.line(indent, "# "+safe.String())
}

// setting writes one of the target's keys, unless it is empty.
func (p *printer) setting(key, value string) {
	if value != "" {
		p.line(4, key+": "+blockScalar(value))
	}
}

// scalar spells text for any place in YAML, and blockScalar for one outside {...} and [...].
func scalar(text string) string      { return quoteUnless(text, "_.-*^$") }
func blockScalar(text string) string { return quoteUnless(text, `_.-*^${}[]="/:?&@%`) }

// quoteUnless leaves text plain if it is a word with no other marks than these,
// that no YAML reader takes for anything but text.
func quoteUnless(text, marks string) string {
	const special words.Set = "null true false yes no on off y n"
	switch {
	case !isPrintable(text):
		return strconv.Quote(text) // YAML has all of Go's escapes
	case text == "", special.Has(strings.ToLower(text)), strings.HasSuffix(text, ":"),
		!isLetter(rune(text[0])) && !strings.Contains("_$^", text[:1]),
		strings.ContainsFunc(text, func(r rune) bool { return !isLetter(r) && (r < '0' || r > '9') && !strings.ContainsRune(marks, r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return text
}

func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' })
}

func isLetter(r rune) bool { return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' }
