package jmx

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

// Hints lists, for each bean or attribute that the rules name and a poll's reply
// lacks, the nearest that there are. Since Jolokia sends only what it was asked for,
// ask is given the body of one more POST. It may return nil, as for a saved reply.
func (r *Query) Hints(rules []*extract.Rule, reply []byte, ask func(body string) []byte) []string {
	beans, _ := Beans(r.format, reply)
	inputs := slices.DeleteFunc(inputsOf(rules), func(n ruleInput) bool {
		return slices.ContainsFunc(beans, func(b Bean) bool { return n.beans.Matches(b.Name) }) && len(n.lacking(attributesOf(n, beans))) == 0
	})
	var names []*Name
	if len(inputs) > 0 && r.format == Jolokia {
		if more := ask(hintRequest(inputs)); more != nil {
			names = searched(more)
			others, _ := Beans(Jolokia, more) // a search may have found some even so
			beans = append(beans, others...)
		}
	}
	where := ""
	if names == nil && r.format == Jolokia {
		where = " in the reply"
	}
	for _, b := range beans {
		names = append(names, b.Name)
	}
	var hints []string
	for _, n := range inputs {
		found := attributeHints(n, attributesOf(n, beans))
		if len(names) > 0 && !slices.ContainsFunc(names, n.beans.Matches) {
			found = []string{beanHint(n.beans, names, where)}
		}
		for _, hint := range found {
			if !slices.Contains(hints, hint) {
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

// hintRequest asks for the name of every bean, and for those of the needed beans' attributes.
func hintRequest(inputs []ruleInput) string {
	lists := make([]ruleInput, len(inputs))
	for i, n := range inputs {
		lists[i].beans = n.beans
	}
	return `[{"type":"search","mbean":"*:*","config":{` + readSettings + "}}," + newQuery(Jolokia, lists).Request()[1:]
}

// searched returns the names in a reply's answers to search.
func searched(reply []byte) (names []*Name) {
	root, _ := jsonscan.Parse(reply)
	for answer := range root.Elements() {
		if string(answer.Member("request").Member("type").Text()) != "search" {
			continue
		}
		for text := range answer.Member("value").Elements() {
			if name, err := ParseName(string(text.Text())); err == nil {
				names = append(names, name)
			}
		}
	}
	return names
}

func beanHint(p *Pattern, names []*Name, where string) string {
	distances := map[string]int{}
	for _, name := range names {
		distances[name.String()] = p.distance(name)
	}
	hint := fmt.Sprintf("no bean%s matches %s; the nearest:\n    %s", where, p.written, strings.Join(nearest(distances, 3), "\n    "))
	wider := p.Name
	if wider.open = true; slices.ContainsFunc(names, wider.Matches) {
		hint += "\n  write their other keys too, or end with ,*"
	}
	return hint
}

// distance counts edits in the parts of a name. A key that only the bean has counts little, since leaving one out is easy.
func (n *Name) distance(bean *Name) int {
	edits := func(p *part, text []byte) int {
		if p.matches(text) {
			return 0
		}
		return 2 * max(1, distance(strings.ReplaceAll(string(p.text), "*", ""), string(text)))
	}
	total := edits(&n.domain, bean.domain.text) + len(bean.properties)
	for _, p := range n.properties {
		best := 2 * (len(p.key) + len(p.value.text))
		for _, other := range bean.properties {
			best = min(best, edits(&part{text: p.key}, other.key)+edits(&p.value, other.value.text))
		}
		total += best
	}
	return total
}

// distance looks at no more than the start of each text, since it takes their lengths multiplied.
func distance(a, b string) int {
	const most = 100
	return spelling.Distance(strings.ToLower(a[:min(len(a), most)]), strings.ToLower(b[:min(len(b), most)]))
}

// attributesOf returns the names that any of a ruleInput's beans has.
func attributesOf(n ruleInput, beans []Bean) map[string]bool {
	have := map[string]bool{}
	for _, b := range beans {
		if n.beans.Matches(b.Name) {
			for _, a := range b.Attributes {
				have[a.Name] = true
			}
		}
	}
	return have
}

// lacking returns the items of n.attributes of which no candidate is there.
func (n ruleInput) lacking(have map[string]bool) [][]string {
	return slices.DeleteFunc(slices.Clone(n.attributes), func(candidates []string) bool {
		return slices.ContainsFunc(candidates, func(name string) bool { return have[name] })
	})
}

func attributeHints(n ruleInput, have map[string]bool) (hints []string) {
	if len(have) == 0 {
		return nil
	}
	for _, candidates := range n.lacking(have) {
		distances, quoted := map[string]int{}, make([]string, len(candidates))
		for i, wanted := range candidates {
			quoted[i] = strconv.Quote(wanted)
			for name := range have {
				d := distance(wanted, name)
				if strings.Contains(strings.ToLower(name), strings.ToLower(wanted)) {
					d = min(d, 2)
				}
				d = 100 * d / max(1, len(wanted)) // or else the short tag of tag.prot is near any short name
				if best, seen := distances[name]; !seen || d < best {
					distances[name] = d
				}
			}
		}
		hints = append(hints, fmt.Sprintf("%s has no attribute %s; the nearest: %s",
			n.beans.written, strings.Join(quoted, " or "), strings.Join(nearest(distances, 5), ", ")))
	}
	return hints
}

// nearest returns names whole, and quoted if they hold what a terminal would act on.
func nearest(distances map[string]int, most int) []string {
	names := make([]string, 0, len(distances))
	for name := range distances {
		names = append(names, name)
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(distances[a]-distances[b], cmp.Compare(a, b)) })
	names = names[:min(len(names), most)]
	for i, name := range names {
		if strings.ContainsFunc(name, func(c rune) bool { return !strconv.IsPrint(c) || c == '\uFFFD' }) {
			names[i] = strconv.Quote(name)
		}
	}
	return names
}
