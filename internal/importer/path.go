package importer

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
)

// A step is spelled as in our paths: name, "name", [0], * or *[filter].
type step string

type path []step

const every step = "*"

// member quotes length and numbers too, which would otherwise apply to an array.
func member(name string) step {
	_, notNumber := strconv.Atoi(name)
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-/", r)
	}
	if name == "" || name == "length" || notNumber == nil || strings.ContainsFunc(name, special) {
		return step(jsonscan.Quote(name))
	}
	return step(name)
}

func index(i int) step { return step("[" + strconv.Itoa(i) + "]") }

func (s step) isWildcard() bool { return s[0] == '*' }

func (s step) isWord() bool {
	return lang.IsLabelName(string(s)) && !slices.Contains([]step{"true", "false", "null", "NaN", "Infinity"}, s)
}

func (p path) wildcards() (n int) {
	for _, s := range p {
		if s.isWildcard() {
			n++
		}
	}
	return n
}

// extend continues each path in each of the ways.
func extend(paths, ways []path) []path {
	var longer []path
	for _, p := range paths {
		for _, way := range ways {
			longer = append(longer, slices.Concat(p, way))
		}
	}
	return longer
}

// from spells p after an anchor such as $, which may be empty.
func (p path) from(anchor string) string {
	text := anchor
	for _, s := range p {
		if text != "" && s[0] != '[' {
			text += "."
		}
		text += string(s)
	}
	return text
}

// spell uses the anchor only where p cannot begin without it, or YAML would object.
func (p path) spell(anchor string) string {
	if len(p) > 0 && !strings.Contains(`*["`, string(p[0][:1])) {
		anchor = ""
	}
	return p.from(anchor)
}

// relativeTo spells p as a label of owner, where both start at the root. It
// fails if p has a wildcard that owner does not share.
func (p path) relativeTo(owner path) (string, bool) {
	shared := 0
	for i, s := range p {
		if s.isWildcard() {
			shared = i + 1
		}
	}
	if shared > len(owner) || !slices.Equal(p[:shared], owner[:shared]) {
		return "", false
	}
	switch outward := owner[shared:].wildcards(); {
	case shared == 0 && outward == 0:
		return p.spell("$"), true
	case shared == 0:
		return p.from("$"), true
	case outward == 0:
		return p[shared:].spell("@"), true
	default:
		return p[shared:].from("^" + strings.Repeat(".^", outward-1)), true
	}
}
