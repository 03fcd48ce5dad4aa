package format

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sidecar/sidecar/internal/extract"
)

// wantedMembers returns the sorted names that the rules' paths begin with, or nil if they may need any.
func wantedMembers(rules []*extract.Rule) (wanted []string) {
	for _, rule := range rules {
		names, all := rule.Members()
		if all {
			return nil
		}
		wanted = append(wanted, slices.Concat(names...)...)
	}
	slices.Sort(wanted)
	return slices.Compact(wanted)
}

// A sampleGroup is the samples of one name, which a histogram's do not keep together.
type sampleGroup struct {
	name   []byte // with its escapes
	wanted bool
	lines  []uint32 // their offsets, if wanted
}

// convertPrometheus checks that every line is whole, but writes only the samples that rules can
// reach. The other names get an empty array, so that a misspelt name is shown its neighbours.
func convertPrometheus(v *conversion) error {
	var (
		groups  []sampleGroup
		byName  = map[string]int{}
		current = -1
		s       sampleLine
	)
	for start, end := 0, 0; start < len(v.Body); start = end + 1 {
		end = lineEnd(v.Body, start)
		if current >= 0 && !groups[current].wanted && continues(v.Body[start:end], groups[current].name) {
			continue
		}
		if expected := s.parse(v.Body[start:end]); expected != "" {
			return v.malformed(lineAt(v.Body, start), "expected "+expected)
		} else if s.name == nil {
			continue
		}
		if current < 0 || !bytes.Equal(s.name, groups[current].name) {
			var known bool
			if current, known = byName[string(s.name)]; !known {
				_, wanted := slices.BinarySearch(v.wanted, string(unescape(s.name)))
				current, byName[string(s.name)] = len(groups), len(groups)
				groups = append(groups, sampleGroup{name: s.name, wanted: wanted || v.wanted == nil})
			}
		}
		if g := &groups[current]; g.wanted {
			g.lines = append(g.lines, uint32(start))
		}
	}
	for _, name := range v.exported {
		if _, known := byName[name]; known {
			v.warnings = append(v.warnings, extract.DocumentWarning{
				Reason:  "same_name",
				Message: fmt.Sprintf("the page already has %s, so a query would find both if both are scraped; give the metric another name", name),
			})
			break
		}
	}
	v.write("{")
	for i, g := range groups {
		v.writeName(unescape(g.name), i == 0)
		v.write("[")
		for j, start := range g.lines {
			v.writeComma(j == 0)
			if s.parse(v.Body[start:lineEnd(v.Body, int(start))]); !v.writeSample(&s) {
				return v.malformed(lineAt(v.Body, int(start)), "the sample has a label twice")
			}
		}
		v.write("]")
	}
	v.write("}")
	return nil
}

// continues reports whether line is a whole sample of that name, without reading its labels. That makes
// one family of a 1 MB page about three times cheaper to watch.
func continues(line, name []byte) bool {
	if len(line) <= len(name) || line[len(name)] != '{' || !bytes.HasPrefix(line, name) {
		return false
	}
	i := len(line) - 1
	for line[i]-'0' <= 9 || line[i] == '.' {
		i--
	}
	return line[i] == ' ' && line[i-1] == '}' && line[i-2] == '"' && line[i-3] != '=' && i+1 < len(line)
}

func lineEnd(body []byte, start int) int {
	if i := bytes.IndexByte(body[start:], '\n'); i >= 0 {
		return start + i
	}
	return len(body)
}

// writeSample reports whether the labels' names were all different.
func (v *conversion) writeSample(s *sampleLine) bool {
	slices.SortFunc(s.labels, func(a, b label) int { return bytes.Compare(a.name, b.name) })
	v.write("{")
	for i, l := range s.labels {
		if i > 0 && bytes.Equal(l.name, s.labels[i-1].name) {
			return false
		}
		name := unescape(l.name)
		for taken := string(name) == "value"; taken; {
			name = append([]byte("exported_"), name...)
			taken = slices.ContainsFunc(s.labels, func(other label) bool { return bytes.Equal(other.name, name) })
		}
		v.writeName(name, true)
		v.writeString(unescape(l.value))
		v.write(",")
	}
	v.write(`"value":`)
	v.writeString(s.value)
	v.write("}")
	return true
}

// unescape undoes \\, \" and \n. Any other backslash stands for itself, as it does to Prometheus.
func unescape(text []byte) []byte {
	if bytes.IndexByte(text, '\\') < 0 {
		return text
	}
	out := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' && i+1 < len(text) {
			switch text[i+1] {
			case 'n':
				c, i = '\n', i+1
			case '\\', '"':
				c, i = text[i+1], i+1
			}
		}
		out = append(out, c)
	}
	return out
}

// looksLikePrometheus wants every line to parse, and one to be unlike plain text.
func looksLikePrometheus(head []byte) bool {
	var s sampleLine
	typical := false
	for line := range bytes.SplitSeq(head, []byte("\n")) {
		if bytes.HasPrefix(line, []byte("# HELP ")) || bytes.HasPrefix(line, []byte("# TYPE ")) {
			return true
		} else if s.parse(line) != "" {
			return false
		}
		typical = typical || len(s.labels) > 0 || s.name != nil && !bytes.HasSuffix(s.name, []byte(":")) && bytes.Equal(s.name, bytes.ToLower(s.name))
	}
	return typical
}
