package jsonscan

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"
)

// ErrTooDeep is the limit that a well-formed document can exceed.
var ErrTooDeep = fmt.Errorf("the document nests more than %d levels deep", MaxDepth)

const expectEnd = "the end of the document"

// Err names the likeliest cause. It quotes at most one character, since a
// reply may hold secrets.
func (s *Scanner) Err() error {
	f, doc := s.fault, s.Src
	if f.limit != nil {
		return f.limit
	}
	start, first := Peek(doc, 0)
	switch {
	case start == len(doc):
		return errors.New("the document is empty")
	case first == '<' && bytes.HasPrefix(doc[start:], []byte("<?xml")):
		return errors.New("the document is XML, not JSON; ask for JSON in the url or the Accept header")
	case first == '<':
		return errors.New("the document is an HTML page, not JSON; check the url, and whether it needs a login")
	case bytes.HasPrefix(doc[start:], []byte("# HELP ")) || bytes.HasPrefix(doc[start:], []byte("# TYPE ")):
		return errors.New("the document is in Prometheus's text format, not JSON; let Prometheus scrape it directly")
	case isJSONP(doc[start:]):
		return errors.New("the document is JSONP, a call around the JSON; remove the callback parameter from the url, or ask for plain JSON")
	case hasGuard(doc[start:]):
		return errors.New("the document begins with a guard against scripts, such as )]}' or while(1);, and so is not JSON; ask for a form without it")
	case f.at >= len(doc):
		return fmt.Errorf("the document is cut short after %d bytes: expected %s", len(doc), f.expected)
	}
	before := doc[:f.at]
	line := bytes.Count(before, []byte("\n")) + 1
	startsLine := bytes.HasSuffix(bytes.TrimRight(before, " \t"), []byte("\n"))
	if c := doc[f.at]; f.expected == expectEnd && startsLine && (c == '{' || c == '[' || c == '"' || isDigit(c)) {
		return fmt.Errorf("another value begins at offset %d (line %d); for JSON lines, set format: ndjson", f.at, line)
	}
	found, _ := utf8.DecodeRune(doc[f.at:])
	return fmt.Errorf("not JSON at offset %d (line %d): expected %s, found %q", f.at, line, f.expected, found)
}

// isJSONP reports whether doc begins like callback({, with or without the checks that frameworks put first.
func isJSONP(doc []byte) bool {
	const pattern = `^(/\*\*/)?\s*(typeof [^;&]+&&\s*)?[\w$.\[\]]*\s*\(\s*[\[{"]`
	return regexp.MustCompile(pattern).Match(doc[:min(len(doc), 512)])
}

func hasGuard(doc []byte) bool {
	return slices.ContainsFunc([]string{")]}", "while(1);", "while (1);", "while(true);", "for(;;);", "for (;;);", "{}&&", "{} &&", "throw 1;"},
		func(guard string) bool { return bytes.HasPrefix(doc, []byte(guard)) })
}
