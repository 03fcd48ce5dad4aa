package extract

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The reference reader builds a tree with encoding/json and walks it. It works
// on a path's structure, never its text, and shares no code with the product.

type tree struct {
	kind     byte // one of { [ " 0 t n, for object, array, string, number, boolean, null
	text     string
	keys     []string
	children []*tree
}

func parseTree(d *json.Decoder) *tree {
	token, _ := d.Token()
	switch v := token.(type) {
	case string:
		return &tree{kind: '"', text: v}
	case json.Number:
		return &tree{kind: '0', text: v.String()}
	case bool:
		return &tree{kind: 't', text: strconv.FormatBool(v)}
	case json.Delim:
		t := &tree{kind: byte(v)}
		for d.More() {
			key := strconv.Itoa(len(t.keys))
			if t.kind == '{' {
				key = parseTree(d).text
			}
			child := parseTree(d)
			if i := slices.Index(t.keys, key); i >= 0 {
				t.children[i] = child
			} else {
				t.keys, t.children = append(t.keys, key), append(t.children, child)
			}
		}
		_, _ = d.Token()
		return t
	}
	return &tree{kind: 'n'}
}

func newTree(doc string) *tree {
	d := json.NewDecoder(strings.NewReader(doc))
	d.UseNumber()
	return parseTree(d)
}

func (t *tree) isContainer() bool { return t.kind == '{' || t.kind == '[' }
func (t *tree) hasText() bool     { return t != nil && !t.isContainer() && t.kind != 'n' }

func (t *tree) opened() *tree {
	if t.kind == '"' && json.Valid([]byte(t.text)) {
		return newTree(t.text)
	}
	return t
}

func (t *tree) member(key string) *tree {
	if i := slices.Index(t.keys, key); i >= 0 {
		return t.children[i]
	}
	return nil
}

type refStep struct {
	form   byte // p plain, q quoted, i [index], * wildcard, l []
	name   string
	filter [][]refTest // any of, all of
}

type refPath struct {
	up    int // how many ^, or -1 for $
	steps []refStep
}

type refTest struct {
	path    refPath
	op      string
	literal string
}

type refRule struct {
	steps  []refStep
	labels []refPath
	count  bool
}

// follow takes steps up to a wildcard. It returns nil if one finds nothing.
func follow(t *tree, steps []refStep) (*tree, []refStep) {
	for t != nil && len(steps) > 0 && steps[0].form != '*' && steps[0].form != 'l' {
		s, taken, mayLackList := steps[0], 1, t.opened().kind == '{' || t.kind == '"' && t.text == ""
		switch t = t.opened(); t.kind {
		case '[':
			i, err := strconv.Atoi(s.name)
			switch {
			case s.form == 'p' && s.name == "length":
				t = &tree{kind: '0', text: strconv.Itoa(len(t.children))}
			case s.form == 'q' || err != nil:
				t = nil
			case i < 0:
				t = t.member(strconv.Itoa(i + len(t.children)))
			default:
				t = t.member(s.name)
			}
		case '{':
			found, name := t.member(s.name), s.name
			for n := 1; s.form == 'p' && n < len(steps) && steps[n].form == 'p'; n++ {
				if name += "." + steps[n].name; t.member(name) != nil {
					found, taken = t.member(name), n+1
				}
			}
			t = found
		default:
			t = nil
		}
		if steps = steps[taken:]; t == nil && mayLackList && len(steps) > 0 && steps[0].form == 'l' {
			t = &tree{kind: '['}
		}
	}
	return t, steps
}

func (p refPath) in(scope []*tree) *tree {
	from := scope[0]
	if p.up >= 0 {
		from = scope[len(scope)-1-p.up]
	}
	t, _ := follow(from, p.steps)
	return t
}

func (c refTest) holds(scope []*tree) bool {
	a, b := c.path.in(scope), newTree(c.literal)
	if a == nil {
		return false
	}
	x, xErr := strconv.ParseFloat(a.text, 64)
	y, yErr := strconv.ParseFloat(b.text, 64)
	var less, equal, ordered bool
	switch {
	case a.kind == '"' && b.kind == '"':
		less, equal, ordered = a.text < b.text, a.text == b.text, true
	case a.kind == '0' || b.kind == '0':
		booleans := map[string]float64{"true": 1, "false": 0}
		if n, ok := booleans[a.text]; ok {
			x, xErr = n, nil
		} else if n, ok := booleans[b.text]; ok {
			y, yErr = n, nil
		}
		ordered = xErr == nil && yErr == nil
		less, equal = x < y, ordered && x == y
	default:
		equal = a.kind == b.kind && a.text == b.text
	}
	return map[string]bool{
		"==": equal, "!=": !equal, "<": ordered && less, "<=": ordered && (less || equal),
		">": ordered && !less && !equal, ">=": ordered && !less,
	}[c.op]
}

func (s refStep) passes(scope []*tree) bool {
	return s.filter == nil || slices.ContainsFunc(s.filter, func(all []refTest) bool {
		return !slices.ContainsFunc(all, func(c refTest) bool { return !c.holds(scope) })
	})
}

// outcomes lists the rule's samples and problems, spelt as a recorder spells them.
func (r refRule) outcomes(root *tree) []string {
	var out, groups []string
	counts := map[string]int{}
	var walk func(t *tree, steps []refStep, scope []*tree, captured []string)
	walk = func(t *tree, steps []refStep, scope []*tree, captured []string) {
		switch t, steps = follow(t, steps); {
		case t != nil && len(steps) > 0 && steps[0].form == 'l' && t.opened().kind != '[':
			if inner := append(slices.Clone(scope), t); t.kind != 'n' && steps[0].passes(inner) {
				walk(t, steps[1:], inner, captured)
			}
		case t == nil || t.kind == 'n':
			out = append(out, "missing")
		case len(steps) > 0 && t.opened().isContainer():
			t = t.opened()
			for i, child := range t.children {
				inner, labels := append(slices.Clone(scope), child), captured
				if steps[0].name != "" {
					labels = append(slices.Clone(captured), t.keys[i])
				}
				if steps[0].passes(inner) {
					walk(child, steps[1:], inner, labels)
				}
			}
		case len(steps) > 0 || t.isContainer() && !r.count:
			out = append(out, "type")
		default:
			labels := slices.Clone(captured)
			for _, p := range r.labels {
				if labels = append(labels, ""); p.in(scope).hasText() {
					labels[len(labels)-1] = p.in(scope).text
				}
			}
			key := fmt.Sprintf("%q", labels)
			if !r.count {
				out = append(out, key+" "+t.text)
			} else if counts[key]++; counts[key] == 1 {
				groups = append(groups, key)
			}
		}
	}
	walk(root, r.steps, []*tree{root}, nil)
	for _, key := range groups {
		out = append(out, fmt.Sprint(key, " ", counts[key]))
	}
	return out
}
