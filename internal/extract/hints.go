package extract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A listing is the first few member names of one object. It is kept because many
// rules tend to stop at the same object, which may be most of the document.
type listing struct {
	node  int32
	names []string
	total int
}

func (r *Reader) list(id int32) *listing {
	const most = 2000
	l := &r.listing
	if l.node == id {
		return l
	}
	*l = listing{node: id}
	for name := range jsonscan.Value(r.doc.Raw(id)).Members() {
		if l.total++; len(l.names) < most {
			text := name.Text()
			l.names = append(l.names, string(text[:min(len(text), 256)]))
		}
	}
	return l
}

// members lists what the objects have: if that is a lot, the names most like wanted.
func (r *Reader) members(wanted string, objects ...int32) string {
	const most = 20
	var names []string
	unlisted := 0
	for _, id := range objects {
		l := r.list(id)
		names, unlisted = append(names, l.names...), max(unlisted, l.total-len(l.names))
	}
	slices.Sort(names)
	names = slices.Compact(names)
	hint, more := misreading(wanted, names), ""
	if len(names) > most {
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(sharedPrefix(b, wanted), sharedPrefix(a, wanted)) })
		names, more = names[:most], fmt.Sprintf(" and %d more", len(names)+unlisted-most)
		slices.Sort(names)
	}
	for i, name := range names {
		names[i] = lang.Segment(r.show([]byte(name)))
	}
	return strings.Join(names, ", ") + more + hint
}

// misreading names the fix if a name that is not among names was meant as something else.
func misreading(name string, names []string) string {
	for i := range len(name) {
		if left, right := name[:i], name[i+1:]; strings.Contains("+-/%", name[i:i+1]) && slices.Contains(names, left) && right != "" {
			return fmt.Sprintf("; in an expr, arithmetic needs a space on each side of the operator, as in %s %c %s", left, name[i], right)
		}
	}
	if function, _, isCall := strings.Cut(name, "("); isCall && lang.IsLabelName(function) {
		return "; a path calls no function, so write it as expr"
	}
	if lang.LooksLikeQuantity(name) && strings.Trim(name, "0123456789") != "" {
		return "; if a number was meant, write it plain, with no unit or separator"
	}
	return ""
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n]|0x20 == b[n]|0x20 {
		n++
	}
	return n
}

// listHint names the fix if step i of p found nothing because a list was taken for what it is not.
func (r *Reader) listHint(p *program.Route, i int, at place) string {
	star, list := r.wildcardBefore(p, i)
	switch kind := r.doc.Kind(at); {
	case i == len(p.Steps) || kind <= jsonscan.Null:
	case p.Steps[i].Wildcard && kind == jsonscan.String:
		return loneHint(program.Anchor{Route: p, Step: i})
	case r.hasMember(list, p, i):
		return loneHint(star)
	case star.Route == p && p.Steps[i-1].Filter != nil && p.Steps[i].Indexes && kind != jsonscan.Array:
		return "; a filter does not make a list, so an index after it steps into each element that passes. Remove the index: in an expr or a label, the first that passes is the match"
	}
	return ""
}

// wildcardBefore returns the wildcard whose element step i of p starts from, and the node that it is going through.
func (r *Reader) wildcardBefore(p *program.Route, i int) (program.Anchor, int32) {
	star := p.From
	if i > 0 {
		star = program.Anchor{Route: p, Step: i - 1}
	}
	if star.Route == nil || !star.Route.Steps[star.Step].Wildcard {
		return program.Anchor{}, 0
	}
	return star, r.scope[star.Route.Steps[star.Step].Level].list
}

// hasMember reports whether a node is an object with the member that step i of p names.
func (r *Reader) hasMember(id int32, p *program.Route, i int) bool {
	return r.doc.Kind(id) == jsonscan.Object && slices.Contains(r.list(id).names, p.Steps[i].Name)
}

// loneHint is for a wildcard that was given a list's one element in place of the list, as XML and Icecast write it.
func loneHint(a program.Anchor) string {
	if a.Step == 0 || a.Route.Steps[a.Step-1].Wildcard || a.Route.Steps[a.Step].Keys != nil {
		return ""
	}
	return fmt.Sprintf("; if %s is a list whose one element stands alone, write %[1]s[] in place of the wildcard", lang.Segment(a.Route.Steps[a.Step-1].Name))
}
