package extract

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
)

// A doubler is a Memory that logs what it is given. Its calls give twice their argument, or no value yet for 0.
type doubler struct {
	lossRecorder
	series string
}

var epoch = time.Unix(1000, 0)

func (d *doubler) Select(labels [][]byte) { d.series = fmt.Sprintf("%s", labels) }

func (d *doubler) Remember(call int, o Observation) (float64, bool) {
	d.outcomes = append(d.outcomes, fmt.Sprintf("%s#%d=%s@%v/%d", d.series, call, o.Number, o.At.Sub(epoch), o.Matches))
	return 2 * o.Number.Float(), !o.Number.IsZero()
}

func TestRemembering(t *testing.T) {
	const doc = `{"q":{"a":{"n":1,"zero":0},"b":{"n":5,"zero":0,"m":2}},"nan":NaN,"s":"{\"n\":4}"}`
	parts := []Part{{strings.Index(doc, `"b"`), epoch.Add(4 * time.Second)}, {strings.Index(doc, `"s"`), epoch.Add(time.Second)}}
	for _, c := range []ruleCase{
		{path: "q.{q}", expr: "rate(n) + 1", want: `[a]#0=1@0s/0|["a"] 3|[b]#0=5@4s/0|["b"] 11`},
		{path: "q.{q}", expr: "rate($.q.b.n)", want: `[a]#0=5@4s/0|["a"] 10|[b]#0=5@4s/0|["b"] 10`},
		{path: "q.{q}", expr: "rate(m)", want: `missing|held|[b]#0=2@4s/0|["b"] 4`},
		{path: "q.{q}", expr: "rate(m) ?? 3", want: `["a"] 3|[b]#0=2@4s/0|["b"] 4`},
		{path: "$", expr: "rate(q.a.zero) ?? 3", set: orSeven, want: `[]#0=0@0s/0|held`},
		{path: "$", expr: "rate(q.a.zero) > 1 || q.a.n == 1", want: `[]#0=0@0s/0|[] 1`},
		{path: "$", expr: `q.a.n == 1 || increase(q.b.n, "1m") > rate(s.n)`, want: `[]#0=5@4s/0|[]#1=4@1s/0|[] 1`},
		{path: "$", expr: `avg_over(rate(q.a.n), "1m")`, want: `[]#0=1@0s/0|[]#1=2@0s/0|[] 4`},
		{path: "$", expr: "rate(sum(q.*[n >= $.q.a.n].n))", want: `[]#0=6@2s/2|[] 12`},
		{path: "$", expr: "rate(nan)", want: "type|held"},
		{path: "$", expr: "rate(-q.a.n)", want: "type|held"},
		{path: "$", expr: `avg_over(-count(q.*), "1m")`, want: "[]#0=-2@2s/0|[] -4"},
		{path: "q.*", expr: "rate(n - 2)", set: summed, want: "type|held"},
		{path: "q.*", expr: "rate(n)", set: func(r *Rule) { summed(r); r.Scale = literal("-1") }, want: `[]#0=6@2s/2|[] -12`},
		{path: "q.*", expr: "rate(m)", set: summed, want: "missing|held"},
		{path: "q.*", expr: "rate(zero)", set: summed, want: "[]#0=0@2s/2|held"},
	} {
		rule, got := c.rule(t), doubler{lossRecorder: lossRecorder{recorder{reader: new(Reader)}}}
		if err := got.reader.Open(NewPlan([]*Rule{rule}), Document{Bytes: []byte(doc), At: epoch, Parts: parts}, roomy); err != nil {
			t.Fatal(err)
		}
		if got.reader.Apply(rule, &got); strings.Join(got.outcomes, "|") != c.want {
			t.Errorf("%s: got %q %q, want %s", c.expr, got.outcomes, got.messages, c.want)
		}
	}
}

func TestARuleListsItsCalls(t *testing.T) {
	rule := newRule(t, "$")
	rule.When = parseExpr(t, `avg_over(rate(sum(a.*)), "1m") > 1`, rule.Path, functions.Tests)
	rule.Until = parseExpr(t, `increase(b, "1.5s") == 0`, rule.Path, functions.Tests)
	if got, want := rule.Remembered(), []Call{{Kind: Rate, Aggregate: true}, {Kind: AvgOver, Over: time.Minute}, {Kind: Increase, Over: 1500 * time.Millisecond}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A timer is a Sink that spells when each sample's reply came, and its matches.
type timer struct{ recorder }

func (r *timer) Sample(s *Sample) bool {
	r.outcomes = append(r.outcomes, fmt.Sprintf("%v/%d", s.At.Sub(epoch), s.Matches))
	return true
}

func TestASampleHasTheTimeOfItsReply(t *testing.T) {
	doc := Document{Bytes: []byte(`[{"n":1},{"n":2}]`), At: epoch, Parts: []Part{{9, epoch.Add(4 * time.Second)}}}
	for _, c := range []ruleCase{
		{path: "*[$.0.n > 0].n", label: "$.0.n", want: "0s/0 4s/0"},
		{path: "*", expr: "n + 1", want: "0s/0 4s/0"},
		{path: "*", expr: "sum($.*.n)", want: "2s/2 2s/2"},
		{path: "*.n", set: summed, want: "2s/2"},
	} {
		rule, got := c.rule(t), timer{recorder{reader: new(Reader)}}
		if err := got.reader.Open(NewPlan([]*Rule{rule}), doc, roomy); err != nil {
			t.Fatal(err)
		}
		if got.reader.Apply(rule, &got); strings.Join(got.outcomes, " ") != c.want {
			t.Errorf("%s: got %q, want %s", rule.Identity(), got.outcomes, c.want)
		}
	}
}
