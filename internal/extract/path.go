package extract

import (
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A Path selects values in a document.
type Path struct {
	text  string
	steps []step
	// level is where the path starts: 0 is the root, n the element of the nth
	// wildcard of the rule's own path.
	level     int
	wildcards int
	doubts    []string
}

// String returns the path as it was written.
func (p *Path) String() string { return p.text }

// Wildcards returns how many wildcards the path has.
func (p *Path) Wildcards() int { return p.wildcards }

// Doubts describes what is valid in the path, but is probably not what was meant.
func (p *Path) Doubts() []string { return p.doubts }

type step struct {
	name    string
	plain   bool // may join its plain neighbours into one dotted name
	index   int
	indexes bool // on an array, name stands for index

	wildcard bool
	capture  string
	filter   *filter

	// names are the members that may match at this step, longest first.
	names []candidate
}

type candidate struct {
	name  name
	steps int // how many steps it covers
}

// maxJoin bounds the steps in one dotted name, and so a path's candidates.
const maxJoin = 32

func plainStep(text string) step {
	s := step{name: text, plain: true}
	if n, err := strconv.Atoi(text); err == nil && strconv.Itoa(n) == text {
		s.index, s.indexes = n, true
	}
	return s
}

// joinNames lists, for each step, the dotted names that can begin there.
func joinNames(steps []step) {
	for i := range steps {
		if steps[i].wildcard {
			continue
		}
		parts := []string{steps[i].name}
		for j := i + 1; steps[i].plain && j < len(steps) && steps[j].plain && len(parts) < maxJoin; j++ {
			parts = append(parts, steps[j].name)
		}
		for n := len(parts); n > 0; n-- {
			steps[i].names = append(steps[i].names, candidate{newName(strings.Join(parts[:n], ".")), n})
		}
	}
}

// Segment spells a member's name as one step of a path: plain if that reads
// back as the same name, and quoted otherwise.
func Segment(member string) string {
	plain := member != "" && member != "$" && member != "@" && member != "^" &&
		member == strings.TrimSpace(member) &&
		!strings.ContainsAny(member, `.[]{}*"\`) &&
		!strings.ContainsFunc(member, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' })
	if plain {
		return member
	}
	return jsonscan.Quote(member)
}
