// Package lang is the syntax of paths: text in, tree out.
package lang

import (
	"hash/maphash"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A Path selects values in a document.
type Path struct {
	Text  string
	Steps []Step
	// level is where the path starts: 0 is the root, n the element of the nth
	// wildcard of the rule's own path.
	Level     int
	wildcards int
	doubts    []string
}

// String returns the path as it was written.
func (p *Path) String() string { return p.Text }

// Wildcards returns how many wildcards the path has.
func (p *Path) Wildcards() int { return p.wildcards }

// Doubts describes what is valid in the path, but is probably not what was meant.
func (p *Path) Doubts() []string { return p.doubts }

type Step struct {
	Name    string
	Plain   bool // may join its plain neighbours into one dotted name
	Index   int
	Indexes bool // on an array, name stands for index

	Wildcard bool
	Capture  string
	Filter   *Filter

	// names are the members that may match at this step, longest first.
	Names []Candidate
}

type Candidate struct {
	Name  Name
	Steps int // how many steps it covers
}

// maxJoin bounds the steps in one dotted name, and so a path's candidates.
const maxJoin = 32

func PlainStep(text string) Step {
	s := Step{Name: text, Plain: true}
	if n, err := strconv.Atoi(text); err == nil && strconv.Itoa(n) == text {
		s.Index, s.Indexes = n, true
	}
	return s
}

// joinNames lists, for each step, the dotted names that can begin there.
func joinNames(steps []Step) {
	for i := range steps {
		if steps[i].Wildcard {
			continue
		}
		parts := []string{steps[i].Name}
		for j := i + 1; steps[i].Plain && j < len(steps) && steps[j].Plain && len(parts) < maxJoin; j++ {
			parts = append(parts, steps[j].Name)
		}
		for n := len(parts); n > 0; n-- {
			steps[i].Names = append(steps[i].Names, Candidate{newName(strings.Join(parts[:n], ".")), n})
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

// A Name is a member's name, with a hash to order and find it by.
type Name struct {
	Text string
	Hash uint64
}

// Seed is that of each Name's hash.
var Seed = maphash.MakeSeed()

func newName(text string) Name { return Name{text, maphash.String(Seed, text)} }
