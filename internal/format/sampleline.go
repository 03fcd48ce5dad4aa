package format

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A sampleLine is one line of Prometheus's text format or of OpenMetrics. Its parts
// point into the line, and keep their escapes.
//
// prometheus/common's parser is the reference in the tests. It is not used here, since
// it reads no OpenMetrics, and builds a protobuf for every sample of the page.
type sampleLine struct {
	name   []byte // nil for a comment or a blank line
	labels []label
	value  []byte
}

type label struct{ name, value []byte }

// parse returns what it expected and did not find, or "" for a good line.
func (s *sampleLine) parse(line []byte) (expected string) {
	s.name, s.labels = nil, s.labels[:0]
	i := skipBlanks(line, 0)
	if i == len(line) || line[i] == '#' {
		return ""
	}
	if end := skipName(line, i); end > i {
		if s.name, i = line[i:end], skipBlanks(line, end); i == end && i < len(line) && line[i] != '{' {
			return "a space or { after the metric's name"
		}
	}
	if i < len(line) && line[i] == '{' {
		if i, expected = s.parseLabels(line, i+1); expected != "" {
			return expected
		}
	}
	if len(s.name) == 0 {
		return "a metric's name"
	}
	if s.value, i = nextWord(line, i); !isSampleValue(s.value) {
		return "a number as the sample's value"
	}
	word, i := nextWord(line, i)
	if len(word) > 0 && isSampleValue(word) { // a timestamp
		word, _ = nextWord(line, i)
	}
	if len(word) > 0 && word[0] != '#' { // an exemplar
		return "a timestamp or the end of the line"
	}
	return ""
}

// parseLabels starts after the {, and returns the offset after the }.
func (s *sampleLine) parseLabels(line []byte, i int) (end int, expected string) {
	for {
		if i = skipBlanks(line, i); i < len(line) && line[i] == '}' {
			return i + 1, ""
		}
		var l label
		end := skipName(line, i)
		quoted := end == i
		if l.name = line[i:end]; quoted {
			l.name, end = quotedText(line, i)
		}
		switch i = skipBlanks(line, end); {
		case len(l.name) == 0:
			return 0, "a label's name, or }"
		case i < len(line) && line[i] == '=':
			if l.value, i = quotedText(line, skipBlanks(line, i+1)); l.value == nil {
				return 0, "a label's value in double quotes"
			}
			s.labels = append(s.labels, l)
		case quoted && s.name == nil: // a name such as http.requests stands among the labels
			s.name = l.name
		default:
			return 0, "= after a label's name"
		}
		if i = skipBlanks(line, i); i < len(line) && line[i] == ',' {
			i++
		} else if i == len(line) || line[i] != '}' {
			return 0, "a comma or } after a label"
		}
	}
}

// quotedText returns what stands in the quotes that open at i, and the offset after them. It returns nil if there are none.
func quotedText(line []byte, i int) ([]byte, int) {
	if i < len(line) && line[i] == '"' {
		for end := i + 1; end < len(line); end++ {
			if c := line[end]; c == '"' {
				return line[i+1 : end], end + 1
			} else if c == '\\' {
				end++
			}
		}
	}
	return nil, i
}

func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r') }

func skipBlanks(line []byte, i int) int {
	for i < len(line) && isBlank(line[i]) {
		i++
	}
	return i
}

func skipName(line []byte, i int) int {
	if i < len(line) && line[i]-'0' <= 9 {
		return i
	}
	for i < len(line) && ((line[i]|0x20)-'a' < 26 || line[i] == '_' || line[i]-'0' <= ':'-'0') {
		i++
	}
	return i
}

func nextWord(line []byte, i int) ([]byte, int) {
	start := skipBlanks(line, i)
	for i = start; i < len(line) && !isBlank(line[i]); {
		i++
	}
	return line[start:i], i
}

// isSampleValue spares the commonest forms the cost of being converted.
func isSampleValue(word []byte) bool {
	whole, fraction, _ := bytes.Cut(word, []byte("."))
	if isDigits(whole) && (len(fraction) == 0 || isDigits(fraction)) {
		return true
	}
	_, ok := number.Parse(word)
	return ok
}

func isDigits(text []byte) bool {
	for _, c := range text {
		if c-'0' > 9 {
			return false
		}
	}
	return len(text) > 0
}
