package config

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract"
)

// withoutTrends has the keys that take an expression but cannot remember, each with what to do instead.
var withoutTrends = map[string]string{
	"require": "move the test to a monitor's condition",
	"le":      "write the bound itself",
	"sum":     "write the running total, and leave its rate to Prometheus",
	"count":   "write the running count, and leave its rate to Prometheus",
}

// expressions reads the keys of a rule that are evaluated at each match of its path.
func (l *loader) expressions(r *extract.Rule, fields fields) {
	gives := functions.Numbers
	if r.Text || r.Regex != nil || r.Map != nil || r.Parse != "" || r.Otherwise != nil || r.Aggregate == "count" {
		gives = functions.Unknown
	}
	r.Expr = l.expression(fields["expr"], r.Path, gives)
	if r.Expr != nil && r.Expr.Type() == functions.Tests && r.Aggregate == "count" {
		l.errorf(fields["aggregate"].line, "count would count the elements that fail the test too; write aggregate: sum")
	}
	l.checkRememberedTotal(r, fields)
	r.DivideBy = l.divisor(fields["divide_by"], r.Path)
	if keys := l.mapping(fields["condition"], "when", "until"); keys != nil {
		r.When, r.Until = l.expression(keys["when"], r.Path, functions.Tests), l.expression(keys["until"], r.Path, functions.Tests)
		if keys["when"].node == nil {
			l.errorf(fields["condition"].line, "a condition needs when; write it as {when: messages > 0 && consumers == 0}")
		}
	}
	if keys := l.mapping(fields["buckets"], bucketKeys...); keys != nil {
		bound := func(key string) *lang.Expr { return l.expression(keys[key], r.Path, functions.Numbers) }
		r.Bucket = &extract.Bucket{Le: bound("le"), Sum: bound("sum"), Count: bound("count")}
	} else if sum := l.expression(fields["sum"], r.Path, functions.Numbers); sum != nil {
		r.Bucket = &extract.Bucket{Sum: sum}
	}
}

// checkRememberedTotal holds a remembering function under aggregate to what can be computed
// from the group's total, since its elements cannot be told apart from poll to poll.
func (l *loader) checkRememberedTotal(r *extract.Rule, fields fields) {
	call, inner := r.Expr.Find(lang.Remember), r.Expr
	if call == nil || r.Aggregate == "" {
		return
	}
	for inner.Op == lang.Remember {
		inner = inner.Args[0]
	}
	converted := slices.ContainsFunc(conversionKeys, func(key string) bool { return key != "scale" && fields[key].node != nil })
	if r.Aggregate != "sum" && r.Aggregate != "avg" || inner.Find(lang.Remember) != nil || converted {
		l.errorf(fields["aggregate"].line, "%s() remembers one value for each set of labels, so aggregate can only be sum or avg, of an expr that is just that call; "+
			"label each element and remove aggregate, or aggregate inside the call, as in rate(sum(shards.*.errors)) / rate(sum(shards.*.calls))", call.Trend)
	}
}

// expression returns nil if f was not written, or has a mistake.
func (l *loader) expression(f field, owner *lang.Path, gives functions.Type) *lang.Expr {
	text, ok := l.scalar(f, "an expression")
	if !ok {
		return nil
	}
	e, err := lang.ParseExpr(text, owner, gives)
	if fix, refused := withoutTrends[f.key]; refused && err == nil {
		err = e.RefuseTrends(fix)
	}
	if err != nil {
		l.errorf(f.node.Line, "%s '%.200s': %v", f.key, strings.Join(strings.Split(strings.TrimSpace(text), "\n"), " "), err)
		return nil
	}
	l.warnAll(f, e.Warnings())
	return e
}

func (l *loader) warnAll(f field, warnings []string) {
	for _, warning := range warnings {
		l.warnf(f.node.Line, "%s", warning)
	}
}

func (l *loader) divisor(f field, owner *lang.Path) *lang.Expr {
	text, ok := l.scalar(f, "a path")
	if !ok {
		return nil
	}
	e, err := lang.ParseRelative(text, owner)
	if err != nil {
		l.errorf(f.node.Line, "divide_by '%s': %v", text, err)
		return nil
	}
	// One digit is as likely an index into a pair, and 1.2 two indexes.
	if n, isNumber := number.Parse([]byte(text)); isNumber && n.Float() >= 10 && n.Float() <= math.MaxFloat64 {
		l.warnf(f.node.Line, "divide_by takes a path, so this reads the member %s; to divide by that number write scale: %s, or else @.%[1]s",
			text, strconv.FormatFloat(1/n.Float(), 'f', -1, 64))
	}
	l.warnAll(f, e.Warnings())
	return e
}

// requirement reads require: a condition on the whole document, or {mbean, when} for one on any bean that matches.
func (l *loader) requirement(f field) *extract.Rule {
	within := new(lang.Path)
	if f.node.Kind == yaml.MappingNode {
		keys := l.mapping(f, "mbean", "when")
		if keys["mbean"].node == nil || keys["when"].node == nil {
			l.errorf(f.line, "require is a test, such as status == \"ok\"; for beans, write {mbean: 'java.lang:type=Runtime', when: Uptime > 0}")
			return nil
		}
		if within, _ = l.mbean(keys["mbean"]); within == nil {
			return nil
		}
		f.node = keys["when"].node
	}
	root, _ := lang.ParsePathWithin("$", within)
	when := l.expression(f, root, functions.Tests)
	if when == nil {
		return nil
	}
	return l.share(&extract.Rule{Path: root, When: when})
}
