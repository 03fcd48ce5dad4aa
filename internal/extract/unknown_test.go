package extract

import (
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/expr/functions"
)

// A lossRecorder also spells the samples that are lost, which are what holds an alarm.
type lossRecorder struct{ recorder }

func (r *lossRecorder) Sample(s *Sample) bool {
	if s.Lost != 0 {
		r.outcomes = append(r.outcomes, "held")
	}
	return r.recorder.Sample(s)
}

type ruleCase struct {
	path, expr, label string
	set               func(*Rule)
	want              string
}

func (c ruleCase) rule(t *testing.T) *Rule {
	rule := newRule(t, c.path)
	if c.expr != "" {
		rule.Expr = parseExpr(t, c.expr, rule.Path, functions.Unknown)
	}
	if c.label != "" {
		rule.Labels = append(rule.Labels, labelFrom(t, rule, "l", c.label))
	}
	if c.set != nil {
		c.set(rule)
	}
	return rule
}

func checkOutcomes(t *testing.T, doc string, cases []ruleCase) {
	t.Helper()
	doc = strings.ReplaceAll(doc, "FAILED!", string(AppendFault(nil, Failed, "it answered 500")))
	for _, c := range cases {
		rule, got := c.rule(t), lossRecorder{recorder{reader: new(Reader), partials: true}}
		if err := got.reader.Open(NewPlan([]*Rule{rule}), Document{Bytes: []byte(doc)}, roomy); err != nil {
			t.Fatal(err)
		}
		if got.reader.Apply(rule, &got); strings.Join(got.outcomes, "|") != c.want {
			t.Errorf("%s: got %q %q, want %s", rule.Identity(), got.outcomes, got.messages, c.want)
		}
	}
}

func optional(r *Rule) { r.Optional = true }
func orSeven(r *Rule)  { r.Default = new("7") }
func summed(r *Rule)   { r.Aggregate = "sum" }

func TestWhatFailedIsNeitherFalseNorDefaulted(t *testing.T) {
	checkOutcomes(t, `[{"item":"a","reply":{"state":"up","n":1}},{"item":"b","reply":FAILED!}]`, []ruleCase{
		{path: "$", expr: `count(*[reply.state=="down"])`, want: "missing|held"},
		{path: "$", expr: `count(*[reply.state=="down"]) ?? 0`, set: optional, want: "missing|held"},
		{path: "$", expr: `count(*[not(reply.up)])`, set: orSeven, want: "missing|held"},
		{path: "$", expr: `count(*[reply != null])`, want: "missing|held"},
		{path: "$", expr: `sum(*.reply.n)`, set: optional, want: "missing|held"},
		{path: "$", expr: `count(*[reply.state=="up" && item=="a"])`, want: "[] 1"},
		{path: "$", expr: `count(*[reply.state=="up" || item=="b"])`, want: "[] 2"},
		{path: "$", expr: `1.reply.n > 0 && gone`, set: orSeven, want: "missing|held"},
		{path: `*[reply.state=="up"].reply.n`, label: "item", want: `["a"] 1|missing|held`},
		{path: "*.reply.n", label: "item", set: orSeven, want: `["a"] 1|missing|held`},
		{path: "*.reply.n", label: "reply.state", set: optional, want: `["up"] 1|missing|held`},
		{path: "*.item", label: "reply.state", set: func(r *Rule) { r.Text = true }, want: `["up"] a|missing|held`},
		{path: "*.reply.n", set: func(r *Rule) { summed(r); optional(r) }, want: "missing|held"},
		{path: "*.reply.n", label: "item", set: summed, want: `missing|["a"] 1|held`},
		{path: "*.reply.jobs[]", set: summed, want: "missing|held"},
	})
}

func TestAnAggregateFunctionOverALostValue(t *testing.T) {
	checkOutcomes(t, `{"n":{"a":{"d":900},"b":{"d":1},"c":{"error":"timeout"}}}`, []ruleCase{
		{path: "n.{node}[d > 1.5 * avg($.n.*.d)].d", want: "missing|held|missing|held"},
		{path: "n.{node}[d > 1.5 * avg($.n.*.d)].d", set: optional, want: `["a"] 900`},
		{path: "n.{node}[d > 1.5 * (avg($.n.*.d) ?? 0)].d", want: `["a"] 900`},
		{path: "n.{node}[d > avg($.gone.*.d)].d", want: ""},
		{path: "$", expr: "sum(n.*.d)", want: "missing|held"},
		{path: "$", expr: "sum(n.*.d)", set: optional, want: "[] 901"},
		{path: "$", expr: "sum(n.*.d)", set: orSeven, want: "[] 901"},
		{path: "$", expr: "(sum(n.*.d) + 1) ?? 0", want: "[] 902"},
		{path: "$", expr: "gone ?? sum(n.*.d) + 0", want: "missing|held"},
		{path: "$", expr: "sum(n.*.e)", set: optional, want: "[] 0"},
		{path: "$", expr: "sum(n.*.e)", set: orSeven, want: "[] 7"},
		{path: "$", expr: "sum(n.*.e) ?? 8", want: "[] 8"},
	})
}

func TestAFilterPicksItsFirstElement(t *testing.T) {
	checkOutcomes(t, `{"trips":[{"name":"out","done":false,"late":null,"stops":[]},{"name":"back","done":false,"late":9,"stops":[{"at":4}]}]}`, []ruleCase{
		{path: "$", expr: "trips.*[done==false].late ?? 0", label: "trips.*[done==false].name", want: `["out"] 0`},
		{path: "$", expr: "trips.*[done==false].late", want: "missing|held"},
		{path: "$", expr: "trips.*[done==false].stops.*.at ?? 0", want: "[] 0"},
		{path: "$", expr: "trips.*[done==false].stops.*[at > 0].at", want: "[] 4"},
		{path: "$", expr: "trips.*.late", want: "[] 9"},
	})
}

func TestLongIdsAreComparedExactly(t *testing.T) {
	checkOutcomes(t, `[1000000000000000000000001, -1000000000000000000000001, -1000000000000000000000002, 1000000000000000000000002]`, []ruleCase{
		{path: "$", expr: "count(*[@ == 1000000000000000000000002])", want: "[] 1"},
		{path: "$", expr: "count(*[@ < -1000000000000000000000001])", want: "[] 1"},
		{path: "$", expr: "count(*[@ == 1e24])", want: "[] 2"},
	})
}

func TestAnOptionalHistogramIsToldOfAMissingBucket(t *testing.T) {
	histogram := func(r *Rule) { r.Optional, r.Bucket = true, &Bucket{Le: parseExpr(t, "le", r.Path, functions.Numbers)} }
	checkOutcomes(t, `{"h":[{"le":1,"c":1},{"le":2,"c":null}]}`, []ruleCase{
		{path: "h.*.c", set: histogram, want: "[] 1|held"},
		{path: "gone.*.c", set: histogram, want: ""},
	})
}

func TestLists(t *testing.T) {
	for doc, want := range map[string]string{
		`{"source":[{"n":2,"id":"a"},{"n":3,"id":"b"},{"n":0}]}`: "5", `{"source":{"n":2,"id":"a"}}`: "2", `{"source":{"n":0}}`: "0",
		`{"source":[]}`: "0", `{"source":null}`: "0", `{"id":1}`: "0", `""`: "0",
		`{"source":"[{\"n\":2}]"}`: "2", `{"source":"{\"n\":2}"}`: "2",
	} {
		checkOutcomes(t, `{"stats":`+doc+`}`, []ruleCase{
			{path: "stats.source[].n", set: summed, want: "[] " + want},
			{path: "stats.source[][n > 0]", expr: "n", set: summed, want: "[] " + want},
			{path: "$", expr: "sum(stats.source[][n > 0].n)", want: "[] " + want},
		})
	}
	checkOutcomes(t, `{"a":{"b":{"c":5,"@id":"x","#text":"3"}},"d":[{"e":[1,2]},{"e":3},{}],"none":null}`, []ruleCase{
		{path: "a[].b[].c[]", label: "^.@id", want: `["x"] 5`},
		{path: "$[].a.b[]", expr: "#text + count($.a.b.*)", want: "[] 6"},
		{path: "d[].e[]", want: "[] 1|[] 2|[] 3"},
		{path: "gone.e[]", want: "missing|held"},
		{path: "none.e[]", want: "missing|held"},
		{path: "d.e[]", want: "missing|held"},
	})
}

func TestMessagesAboutLists(t *testing.T) {
	const doc = `{"r":{"queue":{"name":"a","size":"3"},"item":"5"},"jobs":[{"up":true}]}`
	for path, want := range map[string]string{
		"r.queue.*.size":            "if queue is a list whose one element stands alone, write queue[] in place of the wildcard",
		`r.queue.*[name=="a"].size`: "write queue[]",
		"r.item.*":                  "write item[]",
		"r.queue[].sise":            `r.queue has no "sise"; it has name, size`,
		"jobs.*[up][0].n":           "a filter does not make a list",
		"rate(x)":                   "a path calls no function",
	} {
		got := apply(t, newRule(t, path), doc, roomy)
		if all := strings.Join(append(got.messages, got.warnings...), "\n"); !strings.Contains(all, want) {
			t.Errorf("%s: got %s, want %s", path, all, want)
		}
	}
}

func TestNoMatch(t *testing.T) {
	doc := `{"checks":[{"name":"db","kind":"x","ok":1,"errors":[]},{"name":"cache","kind":"y","ok":1},{"name":"db","kind":"x"}],"none":[],
		"each":[{"reply":` + string(AppendFault(nil, Failed, "500")) + `}]}`
	for _, c := range []ruleCase{
		{path: `checks.*[name=="queue"].ok`, want: `no_match: no element has name=="queue", so the monitor watches nothing; those that are there have "cache", "db". `},
		{path: `checks.*[kind=="y" && "db"==name].ok`, want: `no element has "db"==name, so the monitor watches nothing; those that are there have "cache". `},
		{path: `none[][name=="db"].ok`, want: "there are no elements"},
		{path: `checks.*[nane=="db"].ok`, want: "unknown_member"},
		{path: `checks.*[name=="db"].ok`},
		{path: `checks.*[name=="db" && ok==0].ok`},
		{path: `checks.*[name=="db"].errors.*`},
		{path: `checks.*[ok==0].ok`},
		{path: `gone.*[name=="db"].ok`},
		{path: `each.*[reply.name=="db"].reply.ok`},
		{path: `checks.{i}[name=="queue"].ok`},
		{path: `checks.*[name=="queue"].ok`, set: summed},
		{path: `checks.*[name=="queue"].ok`, set: optional},
	} {
		rule := c.rule(t)
		rule.WarnsOfNoMatch = true
		if got := apply(t, rule, doc, roomy).warnings; len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%s: got %q, want %q", c.path, got, c.want)
		}
	}
}
