package extract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A pick is a test such as name == "db" that a filter of the rule's path needs.
type pick struct {
	test, member *term
	level        int
}

// picks returns those of a filter at that level.
func picks(filter *term, level int) (all []pick) {
	for _, test := range filter.conjuncts() {
		for i := 0; test.Op == lang.Compare && test.Relation == lang.Equal && i < 2; i++ {
			if test.args[i].level == level && test.args[1-i].Is(jsonscan.String) {
				all = append(all, pick{test, test.args[i], level})
			}
		}
	}
	return all
}

// A picking is how far the elements got through a rule's picks, for the warning no_match.
type picking struct {
	passed int    // the most picks that an element has passed
	texts  keySet // what the elements that failed the next one have instead
	more   bool   // there are further texts
}

// tryPicks notes how far the element at that level gets.
func (r *Reader) tryPicks(level int) {
	const mostTexts = 20
	p, all := &r.picking, r.program.picks
	for i := slices.IndexFunc(all, func(p pick) bool { return p.level == level }); i >= 0 && p.passed < len(all) && i < len(all) && all[i].level == level; i++ {
		holds, ok := r.test(all[i].test)
		if holds && i >= p.passed {
			p.advance(i + 1)
		}
		if !ok {
			p.advance(len(all)) // it may be the one
		} else if !holds && i == p.passed {
			v := r.eval(all[i].member)
			if text := r.env.Text(&v); len(p.texts.ends) < mostTexts && v.IsScalar() {
				p.texts.add(text[:min(len(text), maxShown)])
			} else if _, listed := p.texts.lookup(text); !listed && v.IsScalar() {
				p.more = true
			}
		}
		if !holds {
			return
		}
	}
}

func (p *picking) advance(passed int) {
	p.texts.reset(0)
	p.passed, p.more = passed, false
}

func (r *Reader) explainNoMatch() string {
	p := &r.picking
	wanted := r.program.picks[p.passed]
	var texts []string
	for k := range p.texts.ends {
		texts = append(texts, r.describe(wanted.member.String(), value{Kind: jsonscan.String, Text: p.texts.key(k)}))
	}
	slices.Sort(texts)
	if p.more {
		texts = append(texts, "and more")
	}
	there := "there are no elements to choose from"
	if texts != nil {
		there = fmt.Sprintf("those that are there have %s", strings.Join(texts, ", "))
	}
	return fmt.Sprintf("no element has %s, so the monitor watches nothing; %s. Correct the text, or add optional: true if it may be absent", wanted.test, there)
}
