package yamlfile

import (
	"slices"
	"strconv"
	"strings"
)

// Quote spells text so that YAML reads it back as that text at any place, inside {...} and [...] too.
func Quote(text string) string { return quoteUnless(text, "_.-*^$/") }

// QuoteInBlock is Quote for a place outside {...} and [...], where fewer texts need quotes.
func QuoteInBlock(text string) string { return quoteUnless(text, `_.-*^$/{}[]=":?&@%`) }

// quoteUnless leaves text plain if it is a word with no other marks than these,
// that no YAML reader takes for anything but text.
func quoteUnless(text, marks string) string {
	isLetter := func(r rune) bool { return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' }
	switch {
	case strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' }):
		return strconv.Quote(text) // YAML has all of Go's escapes
	case text == "", strings.HasSuffix(text, ":"),
		slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, strings.ToLower(text)),
		!isLetter(rune(text[0])) && !strings.Contains("_$^/", text[:1]),
		strings.ContainsFunc(text, func(r rune) bool { return !isLetter(r) && (r < '0' || r > '9') && !strings.ContainsRune(marks, r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return text
}
