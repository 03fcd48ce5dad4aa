package draft

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
)

// operands returns the paths, from the root or the bean, of the values that r reads.
func (r *Rule) operands() (paths []string) {
	if r.Expr == "" {
		return []string{r.Path}
	}
	owner, _ := lang.ParsePath(r.Path)
	if owner == nil {
		owner, _ = lang.ParsePath("$")
	}
	var visit func(*lang.Expr)
	visit = func(e *lang.Expr) {
		if e.Path != nil {
			text := e.Path.String()
			if r.Path != "" && !strings.HasPrefix(text, "$") {
				text = strings.TrimSuffix(r.Path+"."+strings.TrimLeft(text, "@."), ".")
			}
			paths = append(paths, text)
		}
		for _, arg := range e.Args {
			visit(arg)
		}
	}
	if e, err := lang.ParseExpr(r.Expr, owner, functions.Unknown); err == nil {
		visit(e)
	}
	return paths
}

// shorten returns what the rules seem to need of doc: a few matches of each path, and
// the members that they name. So a test is short, and holds no more of a reply than it must.
func (d *Draft) shorten(doc []byte) []byte {
	const few = 2
	needed, names := map[*byte]bool{}, d.Require
	for _, r := range d.where(isEnabled) {
		for _, l := range r.Labels {
			names += " " + l.Path
		}
		names += " " + r.Path + " " + r.Expr
		for _, text := range r.operands() {
			if path, err := lang.ParsePath(text); err == nil {
				n := 0
				_ = extract.NewFinder(path).Find(doc, func(f extract.Found) bool { // one that finds nothing needs nothing
					if n++; f.Start >= 0 {
						needed[&doc[f.Start]] = true
					}
					return n < few
				})
			}
		}
	}
	var cut func(v jsonscan.Value) (text string, isNeeded bool)
	cut = func(v jsonscan.Value) (string, bool) {
		var kept []string
		holds, index := needed[&v[0]], 0
		keep := func(prefix string, child jsonscan.Value, anyway bool) {
			if text, isNeeded := cut(child); isNeeded || anyway {
				kept, holds = append(kept, prefix+text), holds || isNeeded
			}
		}
		for element := range v.Elements() {
			keep("", element, index < few)
			index++
		}
		for name, value := range v.Members() {
			keep(string(name)+":", value, mentions(names, string(name.Text())))
		}
		if !slices.Contains([]jsonscan.Kind{jsonscan.Array, jsonscan.Object}, v.Kind()) {
			return string(v), holds
		}
		return string(v[0]) + strings.Join(kept, ",") + string(v[len(v)-1]), holds
	}
	root, err := jsonscan.Parse(doc)
	if err != nil || d.Modules != nil || d.Format == format.NDJSON {
		return nil
	}
	text, _ := cut(root)
	return []byte(text)
}

// mentions reports whether name stands in text, and not as a part of a longer name.
func mentions(text, name string) bool {
	spaced := func(s string) string {
		return " " + strings.Join(strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(` ."[]()=<>!~,`, r) }), " ") + " "
	}
	return strings.Contains(text, name) && strings.Contains(spaced(text), spaced(name))
}
