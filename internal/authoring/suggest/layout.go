package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// shortLines is two screens.
const shortLines = 100

const header = `# A draft: delete what you will not use. A scale or a type is set only where the reply leaves no doubt.
# A comment with a question mark is a guess. For "counter?", add type: counter if the number only rises.
`

// A section is a kind of rule, in the order of the file.
type section struct {
	heading string
	most    int // in a short draft
	has     func(*proposal) bool
}

var sections = []section{
	{"Each fires unless the service says that it is well. Add any healthy word that this reply does not show.", 15, func(r *proposal) bool { return r.Alarm != nil && !r.Disabled }},
	{"To use one of these, choose what is normal and uncomment it.", 5, func(r *proposal) bool { return r.Disabled }},
	{"These moved between the polls.", 50, func(r *proposal) bool { return r.Alarm == nil && r.moved }},
	{"These did not.", shortLines, func(r *proposal) bool { return r.Alarm == nil && !r.moved }},
}

// layOut puts the proposals, or the best of them, in the draft, and returns the file.
func (w *walker) layOut(all bool) string {
	footer := w.footer(all)
	// Room is kept for each section's heading, the keys of the two lists, and the line about --all.
	room := shortLines - strings.Count(header+w.YAML()+footer, "\n") - len(sections) - 3
	anyMoved := slices.ContainsFunc(w.proposals, sections[2].has)
	for _, s := range sections {
		own := filter(w.proposals, s.has)
		if !all {
			own = best(own, min(s.most, max(room-len(w.Rules), 0)))
		}
		for _, r := range own {
			if w.Rules = append(w.Rules, &r.Rule); r.Alarm != nil || anyMoved {
				r.Heading = s.heading
			}
		}
	}
	if hidden := len(w.proposals) - len(w.Rules); hidden > 0 {
		footer = fmt.Sprintf("# --all prints %d more rules.\n", hidden) + footer
	}
	return header + w.YAML() + footer
}

// best returns the n rules that people most likely want, in the document's order.
func best(rules []*proposal, n int) []*proposal {
	const troubles words.Set = `error errors failed failures fails rejected dropped timeouts evictions tripped throttled
		lag backlog pending waiting queued used usage busy active latency up healthy`
	cost, earlier := map[*proposal]int{}, map[string]int{}
	for _, r := range rules {
		cost[r] = 2 * (r.at.depth - r.at.level)
		for extra, holds := range map[int]bool{
			-1000: r.down,
			-6:    troubles.HasAny(r.at.key),
			-2:    r.Type == "counter" || r.likeCounter,
			5:     r.at.values.every(func(n *node) bool { return n.isScalar() && n.float() == 0 }),
			20:    r.at.isSetting() || r.MBean != "" && r.Alarm == nil && r.at.values[0].isBool(),
		} {
			if holds {
				cost[r] += extra
			}
		}
	}
	byCost := func(a, b *proposal) int { return cost[a] - cost[b] }
	ranked := slices.SortedStableFunc(slices.Values(rules), byCost)
	for _, r := range ranked { // so that no one object takes all the room
		cost[r] += earlier[r.MBean+r.at.holder]
		earlier[r.MBean+r.at.holder]++
	}
	slices.SortStableFunc(ranked, byCost)
	return filter(rules, func(r *proposal) bool { return slices.Contains(ranked[:min(n, len(ranked))], r) })
}

// footer lists the omissions under their reasons. A short one has only the first few that may matter.
func (w *walker) footer(all bool) (text string) {
	listed := filter(w.omissions, func(o omission) bool { return all || o.why != needless })
	if !all {
		listed = listed[:min(len(listed), 6)]
	}
	slices.SortStableFunc(listed, func(a, b omission) int { return strings.Compare(a.why, b.why) })
	for i, o := range listed {
		if i == 0 || o.why != listed[i-1].why {
			text += draft.Comment(o.why+":") + "\n"
		}
		text += draft.Comment("  "+o.where) + "\n"
	}
	if len(listed) < len(w.omissions) {
		text += "# --all lists more.\n"
	} else if len(listed) == maxOmissions {
		text += "# There are more.\n"
	}
	if len(listed) == 0 {
		return ""
	}
	return "\n# Left out. To see these and pick from them, use sidecar explore.\n" + text
}
