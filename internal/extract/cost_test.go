package extract

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A counter is a Sink that costs nothing.
type counter struct{ samples, problems int }

func (c *counter) Sample(s *Sample) bool {
	if s.Lost == 0 {
		c.samples++
	}
	return true
}

func (c *counter) Problem(Reason) { c.problems++ }

// cluster has n pods, each on one of n nodes, and a long string with escapes.
func cluster(n int) []byte {
	var pods, nodes, names []string
	for i := range n {
		pods = append(pods, fmt.Sprintf(`{"node":"node-%d","used":%d,"free":7,"t":1700000000,"serial":1%024d}`, i*7%n, i, i))
		nodes = append(nodes, fmt.Sprintf(`{"id":"node-%d","zone":"z%d"}`, i, i%3))
		names = append(names, fmt.Sprintf(`"pod-%d"`, i))
	}
	return fmt.Appendf(nil, `{"pods":[%s],"nodes":[%s],"names":[%s],"z":"%s"}`,
		strings.Join(pods, ","), strings.Join(nodes, ","), strings.Join(names, ","), strings.Repeat(`\n`, n))
}

// costly are rules whose plain evaluation would read a whole list for each pod.
var costly = []struct{ name, expr, label string }{
	{"last", "used / $.pods[-1].used", ""},
	{"share", "used / sum($.pods.*.used)", ""},
	{"join", "used", "$.nodes.*[id==^.node].zone"},
	{"join_on_two", `count($.nodes.*[zone != "x" && ^.node == id])`, ""},
	{"pair", "used", "$.names.{__i}"},
	{"group", "used / sum($.pods.*[free == ^.free].used)", ""},
	{"other_groups", "count($.pods.*[free != ^.free])", ""},
	{"long_ids", "count($.pods.*[serial == ^.serial])", ""},
	{"long_text", `used + ($.z =~ "x")`, ""},
}

func costlyRule(t testing.TB, expr, label string) *Rule {
	rule := exprRule(t, "pods.{__i}", expr)
	if label != "" {
		rule.Labels = append(rule.Labels, labelFrom(t, rule, "l", label))
	}
	return rule
}

func poller(t testing.TB, rule *Rule, doc []byte, want int) (*Reader, func()) {
	r, plan, sink := new(Reader), NewPlan([]*Rule{rule}), new(counter)
	return r, func() {
		*sink = counter{}
		if err := r.Read(plan, doc, roomy); err != nil {
			t.Fatal(err)
		}
		if r.Apply(rule, sink); *sink != (counter{samples: want}) {
			t.Fatalf("%s gives %+v", rule.Identity(), sink)
		}
	}
}

func TestEachElementIsVisitedAFewTimes(t *testing.T) {
	const n = 2000
	for _, c := range costly {
		r, poll := poller(t, costlyRule(t, c.expr, c.label), cluster(n), n)
		if poll(); r.ticks > 4*n {
			t.Errorf("%s: %d visits for %d pods", c.name, r.ticks, n)
		}
	}
}

func TestWhatNoElementChangesIsReadOnce(t *testing.T) {
	rule := newRule(t, "pods.*.used")
	rule.DivideBy, _ = lang.ParseRelative("$.pods[-1].used", rule.Path)
	template, _ := LabelTemplate("m", "{node}{$.z}", rule.Path)
	rule.Labels = []Label{labelFrom(t, rule, "l", "$.z"), template}
	p := rule.compiled()
	if p.Adjust.Args[1].Memo < 0 || p.Labels[0].Memo < 0 || p.Labels[1].Args[3].Memo < 0 || p.Labels[1].Memo >= 0 {
		t.Error("the wrong terms are remembered")
	}
}

func TestExpressionsAllocateNothing(t *testing.T) {
	const n = 200
	rules := []*Rule{exprRule(t, "pods.*", `if(used > 3, (used - free) * 0.1 / 3, age(t) % 7) + min(used, 2)`), exprRule(t, "pods.*", `replace(lower(concat(node, used)), "node-", "")`)}
	for _, c := range costly[:len(costly)-1] { // regexp keeps its memory in a pool, which the race detector empties
		rules = append(rules, costlyRule(t, c.expr, c.label))
	}
	condition := newRule(t, `pods.*[node != "x"]`)
	condition.When = parseExpr(t, `used > 0 && free == 0 || not(node == "x")`, condition.Path, functions.Tests)
	for _, rule := range append(rules, condition) {
		_, poll := poller(t, rule, cluster(n), n)
		if allocations := testing.AllocsPerRun(5, poll); allocations > 2 {
			t.Errorf("%s: %v allocations for %d values", rule.Identity(), allocations, n)
		}
	}
}

func TestEvaluationStopsAtTheDeadline(t *testing.T) {
	rule, opts := exprRule(t, "pods.*", "count($.pods.*[used > ^.used]) ?? 0"), roomy
	rule.Aggregate, opts.Deadline = "sum", time.Unix(1, 0)
	got := apply(t, rule, string(cluster(1000)), opts)
	if !errors.Is(got.reader.Err(), ErrOverdue) || len(got.outcomes) > 0 || got.reader.ticks > 300 {
		t.Errorf("got %v and %q after %d visits", got.reader.Err(), got.outcomes, got.reader.ticks)
	}
}

// BenchmarkExpression has the pass over the document, but no series to spell.
func BenchmarkExpression(b *testing.B) {
	run := func(name string, rule *Rule, n int) {
		b.Run(fmt.Sprintf("%s/values=%d", name, n), func(b *testing.B) {
			_, poll := poller(b, rule, cluster(n), n)
			poll()
			b.ReportAllocs()
			for b.Loop() {
				poll()
			}
		})
	}
	plain := newRule(b, "pods.*.used")
	plain.Labels = []Label{labelFrom(b, plain, "l", "node")}
	run("plain", plain, 10_000)
	run("subtraction", costlyRule(b, "used - free", "node"), 10_000)
	condition := newRule(b, "pods.*")
	condition.When = parseExpr(b, "used > 0 && free == 0", condition.Path, functions.Tests)
	run("condition", condition, 10_000)
	for _, c := range costly {
		for _, n := range []int{4000, 40_000} {
			run(c.name, costlyRule(b, c.expr, c.label), n)
		}
	}
}
