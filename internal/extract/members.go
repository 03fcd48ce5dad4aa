package extract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A listing is the start of one object's member names. It is kept because many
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
