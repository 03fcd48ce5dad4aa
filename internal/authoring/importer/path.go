package importer

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A step is spelled as in our paths: name, "name", [0], *, *[filter] or {__}[filter on {__}].
type step string

type path []step

const every step = "*"

// member quotes length and numbers too, which would otherwise apply to an array.
func member(name string) step {
	_, notNumber := strconv.Atoi(name)
	if name == "" || name == "length" || notNumber == nil || strings.ContainsFunc(name, isSpecial) {
		return step(jsonscan.Quote(name))
	}
	return step(name)
}

func isSpecial(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-/", r)
}

func index(i int) step { return step("[" + strconv.Itoa(i) + "]") }

func (s step) isWildcard() bool { return s[0] == '*' || s.isSlice() }

func (s step) isSlice() bool { return s[0] == '{' }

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
	for i, s := range p {
		if s.isSlice() { // each index needs a name of its own
			s = step(strings.ReplaceAll(string(s), "{__}", "{__i"+strings.TrimPrefix(strconv.Itoa(p[:i].wildcards()), "0")+"}"))
		}
		if text != "" && s[0] != '[' {
			text += "."
		}
		text += string(s)
	}
	return text
}

// spell uses the anchor only where p cannot begin without it, or YAML would object.
func (p path) spell(anchor string) string {
	if len(p) > 0 && !strings.Contains(`*["{`, string(p[0][:1])) {
		anchor = ""
	}
	return p.from(anchor)
}

// operand spells p in an expression, where a bare word must not pass for a constant.
func (p path) operand() string {
	if len(p) > 0 && p[0].isWord() {
		return p.from("")
	}
	return p.from("@")
}

// afterWildcards returns how many steps p has up to its last wildcard.
func (p path) afterWildcards() int {
	for i, s := range slices.Backward(p) {
		if s.isWildcard() {
			return i + 1
		}
	}
	return 0
}

// relativeTo spells p as a label of owner, where both start at the root. It also
// returns the steps after the last wildcard that they share.
func (p path) relativeTo(owner path) (string, path) {
	common := 0
	for common < min(len(p), len(owner)) && p[common] == owner[common] {
		common++
	}
	shared := p[:common].afterWildcards()
	own := p[shared:]
	switch outward := owner[shared:].wildcards(); {
	case shared == 0 && outward == 0:
		return own.spell("$"), own
	case shared == 0:
		return own.from("$"), own
	case outward == 0:
		return own.spell("@"), own
	default:
		return own.from("^" + strings.Repeat(".^", outward-1)), own
	}
}
