package extract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/keyset"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A picking is how far the elements got through a rule's picks, for the warning no_match.
type picking struct {
	passed int        // the most picks that an element has passed
	texts  keyset.Set // what the elements that failed the next one have instead
	more   bool       // there are further texts
}

// tryPicks notes how far the element at that level gets.
func (r *Reader) tryPicks(level int) {
	const mostTexts = 20
	p, all := &r.picking, r.program.Picks
	for i := slices.IndexFunc(all, func(p program.Pick) bool { return p.Level == level }); i >= 0 && p.passed < len(all) && i < len(all) && all[i].Level == level; i++ {
		holds, ok := r.test(all[i].Test)
		if holds && i >= p.passed {
			p.advance(i + 1)
		}
		if !ok {
			p.advance(len(all)) // it may be the one
		} else if !holds && i == p.passed {
			v := r.eval(all[i].Member)
			if text := r.env.Text(&v); p.texts.Len() < mostTexts && v.IsScalar() {
				p.texts.Add(text[:min(len(text), maxShown)])
			} else if _, listed := p.texts.Lookup(text); !listed && v.IsScalar() {
				p.more = true
			}
		}
		if !holds {
			return
		}
	}
}

func (p *picking) advance(passed int) {
	p.texts.Reset(0)
	p.passed, p.more = passed, false
}

func (r *Reader) explainNoMatch() string {
	p := &r.picking
	wanted := r.program.Picks[p.passed]
	var texts []string
	for k := range p.texts.Len() {
		texts = append(texts, r.describe(value{Kind: jsonscan.String, Text: p.texts.Key(k)}))
	}
	slices.Sort(texts)
	if p.more {
		texts = append(texts, "and more")
	}
	there := "there are no elements to choose from"
	if texts != nil {
		there = fmt.Sprintf("those that are there have %s", strings.Join(texts, ", "))
	}
	return fmt.Sprintf("no element has %s, so the monitor watches nothing; %s. Correct the text, or add optional: true if it may be absent", wanted.Test, there)
}
