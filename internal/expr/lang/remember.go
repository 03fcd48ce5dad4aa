package lang

import (
	"fmt"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Trend is a function that remembers its argument from poll to poll.
type Trend uint8

// The trends, in the order of trendNames.
const (
	Rate Trend = iota
	Increase
	AvgOver
)

var trendNames = []string{"rate", "increase", "avg_over"}

func (t Trend) String() string { return trendNames[t] }

// trend checks a call of t.
func (p *parser) trend(at int, t Trend, args []*Expr) *Expr {
	switch {
	case p.inFilter:
		p.failAt(at, "%s() remembers a value for each series, so it cannot be in a filter; move the test to the rule's expr or condition", t)
	case len(args) != 2 && (t != Rate || len(args) != 1):
		p.failAt(at, `wrong number of arguments: %s has %d here; write %[1]s(x, "5m")`, t, len(args))
	case takesAnyMatch(args[0]):
		p.failAt(at, "%s takes one value, but %s has many; write sum(%[2]s) inside it, or move the wildcard to the rule's path", t, args[0])
	default:
		p.want(args[0], functions.Numbers)
		e := &Expr{Op: Remember, Trend: t, Args: args[:1]}
		if len(args) == 2 {
			e.Over = p.span(args[1])
		}
		return e
	}
	return &Expr{}
}

// span reads how far back a trend reaches.
func (p *parser) span(e *Expr) time.Duration {
	const shortest, longest = 10 * time.Millisecond, 365 * 24 * time.Hour
	n, expected := units.Parse("duration", e.Value.Text)
	switch seconds := n.Float(); {
	case !e.Is(jsonscan.String) || expected != "":
		p.failAt(e.at, `%s is not a length of time; write one with its unit in double quotes, as in "5m"`, e)
	case seconds < shortest.Seconds() || seconds > longest.Seconds():
		p.failAt(e.at, `%s is out of range; write a time from "10ms" to "365d"`, e)
	default:
		return time.Duration(seconds * float64(time.Second)).Round(time.Microsecond)
	}
	return 0
}

// Find returns the first node of e with that Op, not counting those in filters, or nil.
func (e *Expr) Find(op Op) *Expr {
	if e == nil || e.Op == op {
		return e
	}
	if i := slices.IndexFunc(e.Args, func(arg *Expr) bool { return arg.Find(op) != nil }); i >= 0 {
		return e.Args[i].Find(op)
	}
	return nil
}

// RefuseTrends returns an error, which ends in fix, if e calls a Trend.
func (e *Expr) RefuseTrends(fix string) error {
	if call := e.Find(Remember); call != nil {
		return fmt.Errorf("%s() remembers a value for each series, so it works only in a rule's expr or condition; %s", call.Trend, fix)
	}
	return nil
}
