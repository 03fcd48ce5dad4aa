package suggest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// keyPatterns folds the members whose keys differ only in some data, such as
// responses_2xx and responses_5xx, into a place for each pattern.
func (w *walker) keyPatterns(p place, fields []tree.Field) (places []place, covered map[string]bool) {
	const most = 200 // each pattern is a pass over all the keys, in every poll too
	var shapes []meaning.KeyShape
	groups := map[meaning.KeyShape][]tree.Field{}
	for _, f := range fields {
		if len(f.Key) > tree.MaxKey || f.Values.Every(func(n *tree.Node) bool { return n.IsString() && !meaning.IsNumber(n) }) {
			continue
		}
		if shape, ok := meaning.ShapeOf(f.Key, p.Parent.Then(p.Key)); ok {
			if groups[shape] = append(groups[shape], f); len(groups[shape]) == shape.Least && len(shapes) < most {
				shapes = append(shapes, shape)
			}
		}
	}
	covered = map[string]bool{}
	for _, shape := range shapes {
		var values tree.Nodes
		for _, f := range groups[shape] {
			values = append(values, f.Values...)
		}
		form := w.exactForm(p, shape, len(values))
		if form == "" || len(values) > tree.MaxChildren || !w.areOfOneKind(values) {
			continue
		}
		before, key := meaning.Words(shape.Before), meaning.Words(shape.Before+" "+shape.After)
		name, labels := withKey(p.labels, words.Split(shape.Label), words.Split(before.Last()).Singular())
		pattern := "^" + literal(shape.Before) + "(?<" + name + ">" + form + ")" + literal(shape.After) + "$"
		next := p.step("{~"+jsonscan.Quote(pattern)+"}", key, values)
		next.element, next.level, next.labels, next.gaps = next.path, p.level+1, labels, p.gaps
		// The parts may have their whole beside them, as requests_404 has requests.
		if len(key) == 0 && shape.Label == "code" || slices.ContainsFunc(fields, func(f tree.Field) bool { return slices.Equal(meaning.Words(f.Key), key) }) {
			next.by = words.List{"by", name}
		}
		places = append(places, next)
		for _, f := range groups[shape] {
			covered[f.Key] = true
		}
	}
	return places, covered
}

// exactForm returns the shortest expression for a shape's data that finds n members at p, and no others.
func (w *walker) exactForm(p place, shape meaning.KeyShape, n int) string {
	for _, form := range shape.Forms {
		pattern, found := regexp.MustCompile("^"+literal(shape.Before)+"(?:"+form+")"+literal(shape.After)+"$"), 0
		for _, object := range p.Values {
			found += len(w.Open(object).Filter(func(member *tree.Node) bool { return pattern.MatchString(member.Key) }))
		}
		if found == n && !slices.ContainsFunc(p.Values, (*tree.Node).IsPartial) {
			return form
		}
	}
	return ""
}

// literal spells text in a pattern. A class reads better than a backslash, which a path doubles.
func literal(text string) string {
	parts := strings.Split(text, ".")
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(part)
	}
	return strings.Join(parts, "[.]")
}
