package extract

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A generator draws from few names, so that paths and documents often meet.
type generator struct{ *rand.Rand }

func (g generator) pick(from ...string) string { return from[g.IntN(len(from))] }

func (g generator) document(depth int) string {
	space := g.pick("", "", "", " ", "\n\t")
	var parts []string
	switch shape := g.IntN(10); {
	case depth == 0 || shape == 0:
		return g.pick("0", "1", "2", "-3.5", "1e0", `"1"`, `"x"`, `"\u0078"`, `"y\"\n"`, `""`, `"{"`, `"[1]]"`, "true", "false", "null")
	case shape == 1:
		return jsonscan.Quote(g.document(depth - 1))
	case shape < 5:
		for range g.IntN(4) {
			parts = append(parts, g.document(depth-1))
		}
		return "[" + space + strings.Join(parts, space+",") + space + "]"
	}
	for range g.IntN(7) {
		key := g.pick("a", "a", "b", "b", `\u0061`, "a.b", "b.a", "a.a.b", "0", "1", "-1", "a.0", "length", "a.length", "é", "")
		parts = append(parts, `"`+key+`"`+space+":"+space+g.document(depth-1))
	}
	return "{" + space + strings.Join(parts, ","+space) + space + "}"
}

func (g generator) step() refStep {
	switch g.IntN(8) {
	case 0:
		return refStep{form: 'q', name: g.pick("a", "b", "a.b", "0", "length", "")}
	case 1:
		return refStep{form: 'i', name: g.pick("0", "1", "-1", "-2")}
	}
	return refStep{form: 'p', name: g.pick("a", "a", "a", "b", "b", "b", "0", "1", "-1", "length", "é")}
}

func (g generator) relative(level int) refPath {
	p := refPath{up: g.IntN(level+2) - 1}
	for range g.IntN(3) {
		p.steps = append(p.steps, g.step())
	}
	return p
}

func (g generator) rule() refRule {
	r, level := refRule{count: g.IntN(5) == 0}, 0
	for range g.IntN(5) {
		if g.IntN(5) < 3 {
			r.steps = append(r.steps, g.step())
			continue
		}
		level++
		s := refStep{form: '*', name: g.pick("", fmt.Sprint("key", level))}
		if g.IntN(3) == 0 && (len(r.steps) == 0 || r.steps[len(r.steps)-1].name != "length") {
			s = refStep{form: 'l'}
		}
		for range max(0, g.IntN(6)-3) {
			var all []refTest
			for range 1 + g.IntN(2) {
				all = append(all, refTest{g.relative(level), g.pick("==", "!=", "!=", "<", "<=", ">", ">="), g.pick("1", "0", `"x"`, `"1"`, "true", "null")})
			}
			s.filter = append(s.filter, all)
		}
		r.steps = append(r.steps, s)
	}
	for range g.IntN(3) {
		r.labels = append(r.labels, g.relative(level))
	}
	return r
}

func spell(start string, steps []refStep) string {
	text := start
	for _, s := range steps {
		switch {
		case s.form == 'i' || s.form == 'l':
			text += "[" + s.name + "]"
		case s.form == 'q':
			text += "." + strconv.Quote(s.name)
		case s.form == 'p':
			text += "." + s.name
		case s.name == "":
			text += ".*"
		default:
			text += ".{" + s.name + "}"
		}
		var alternatives []string
		for _, all := range s.filter {
			var tests []string
			for _, c := range all {
				tests = append(tests, c.path.String()+c.op+c.literal)
			}
			alternatives = append(alternatives, strings.Join(tests, " && "))
		}
		if alternatives != nil {
			text += "[" + strings.Join(alternatives, "||") + "]"
		}
	}
	return strings.TrimPrefix(text, ".")
}

func (p refPath) String() string {
	switch {
	case p.up < 0:
		return spell("$", p.steps)
	case p.up > 0:
		return spell(strings.Repeat("^.", p.up-1)+"^", p.steps)
	case len(p.steps) == 0:
		return "@"
	}
	return spell("", p.steps)
}

func (r refRule) compile(t *testing.T) *Rule {
	rule := newRule(t, spell("$", r.steps))
	for i, p := range r.labels {
		rule.Labels = append(rule.Labels, labelFrom(t, rule, fmt.Sprint("label", i), p.String()))
	}
	if rule.Text = true; r.count {
		rule.Aggregate = "count"
	}
	return rule
}

func TestOnePassAgreesWithATreeWalk(t *testing.T) {
	var r Reader // one for all, so that anything left from a document would show
	samples := 0
	for seed := range uint64(6000) {
		g := generator{rand.New(rand.NewPCG(seed, 0))}
		doc := g.document(4)
		if seed%10 == 0 {
			doc = "[" + doc + "," + g.document(3) + "]"
		}
		var references []refRule
		var rules []*Rule
		for range 1 + g.IntN(12) {
			references = append(references, g.rule())
			rules = append(rules, references[len(rules)].compile(t))
		}
		opts, credit := roomy, []int{1 << 20, -1 << 20}[seed/10%2] // with wildcards merged into names, and without
		if err := r.Read(newPlan(rules, nil, credit), []byte(doc), opts); err != nil {
			t.Fatalf("seed %d: %v in %s", seed, err, doc)
		}
		for i, rule := range rules {
			got := recorder{reader: &r}
			r.Apply(rule, &got)
			want := references[i].outcomes(newTree(doc))
			if rule.Aggregate != "" { // groups have no order, and a count of none has its own tests
				got.outcomes = slices.DeleteFunc(got.outcomes, func(o string) bool { return o == "[] 0" })
				slices.Sort(got.outcomes)
				slices.Sort(want)
				if slices.Contains(got.outcomes, "type") && slices.Contains(want, "type") {
					continue // so has the withholding of a spoiled one
				}
			}
			if !slices.Equal(got.outcomes, want) {
				t.Fatalf("seed %d: %s with labels %v on %q\n got %q\nwant %q", seed, rule.Path, references[i].labels, doc, got.outcomes, want)
			}
			samples += len(want) - len(got.messages)
		}
	}
	if samples < 5000 {
		t.Errorf("only %d samples were compared; the generator has lost its aim", samples)
	}
}
