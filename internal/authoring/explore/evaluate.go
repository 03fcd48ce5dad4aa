package explore

import (
	"cmp"
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
)

const (
	maxPlotted = 8
	resultName = "result"
)

// A Query is a rule whose value is still as a person typed it.
type Query struct {
	// Text is a path or an expression. If the rule has a Path, it is an expression for each of that path's elements.
	Text string `json:"text"`
	draft.Rule
	// Most limits the results, unless it is 0.
	Most int `json:"most"`
}

// An Answer is what a Query gives.
type Answer struct {
	// Rule is the query as a configuration would have it.
	Rule    draft.Rule `json:"rule"`
	Results []Result   `json:"results"` // of the last poll
	Total   int        `json:"total"`
	// Problems lost some values, and Warnings none.
	Problems []string `json:"problems"`
	Warnings []string `json:"warnings"`

	// These have an element for each poll.
	Times  []int64  `json:"times"`  // in Unix milliseconds
	Firing []string `json:"firing"` // the worst severity, if the alarm fired
	Plots  []Plot   `json:"plots"`
}

// A Result is one value with its labels.
type Result struct {
	Labels exposition.Labels `json:"labels"`
	Text   string            `json:"text"`
	Firing bool              `json:"firing"`
}

// A Plot is one series over the polls.
type Plot struct {
	Labels exposition.Labels `json:"labels"`
	Values []point           `json:"values"`
}

// A point is null in JSON where it cannot be drawn.
type point float64

func (n point) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', -1, 64), nil
}

// Evaluate adds q to base, and polls a real target with it. Its error is the loader's complaint.
func Evaluate(ctx context.Context, base draft.Draft, q Query, polls []draft.Poll) (a Answer, err error) {
	run := func(polls []draft.Poll, rules ...*draft.Rule) (results []draft.Result, last draft.Result, err error) {
		base.Rules = rules
		settings, warnings, err := base.Load()
		if err != nil {
			return nil, last, plainly(err)
		}
		if results = draft.Run(ctx, settings, polls); ctx.Err() != nil {
			return nil, last, ctx.Err()
		}
		a.Warnings = messages(warnings)
		return results, results[len(results)-1], nil
	}
	a.Rule = q.rule()
	metric, now := a.Rule, polls[len(polls)-1:]
	metric.Name, metric.Type, metric.Alarm = resultName, "", nil
	_, last, err := run(now, &metric)
	if err == nil && has(last, samples.Duplicate) {
		metric.Path = nameWildcards(metric.Path)
		a.Rule.Path = metric.Path
	}
	rules := []*draft.Rule{&metric}
	if monitor := a.Rule; monitor.Alarm != nil {
		monitor.Name, rules = "alarm", append(rules, &monitor)
	}
	results, last, err := run(polls, rules...)
	if err != nil {
		return a, err
	}
	a.plot(polls, results)

	// Texts are no samples, and a float would round a long integer. An info metric has both as they are.
	found, firing := last, firingLabels(last)
	if has(last, samples.WrongType) || slices.ContainsFunc(last.Samples, func(s draft.Sample) bool { return math.Abs(s.Value) >= 1<<53 }) {
		metric.Type = "info"
		if _, texts, err := run(now, &metric); err == nil && len(texts.Samples) >= max(len(last.Samples), 1) {
			if found = texts; len(last.Samples) == 0 {
				a.Rule.Type = "info"
			}
		}
	}
	for _, s := range found.Samples {
		r := Result{Labels: s.Labels, Text: strconv.FormatFloat(s.Value, 'f', -1, 64)}
		if text, ok := s.Labels.Map()["value"]; ok && s.Value == 1 && metric.Type == "info" {
			r.Labels, r.Text = s.Labels.Without(func(name string) bool { return name == "value" }), text
		}
		r.Firing = firing[r.Labels]
		a.Results = append(a.Results, r)
	}
	a.report(found)
	if len(a.Results) == 0 && has(found, samples.WrongType) || has(found, samples.Duplicate) {
		a.showAsJSON(now[0])
	}
	if a.Total = len(a.Results); q.Most > 0 {
		slices.SortStableFunc(a.Results, func(x, y Result) int { return firstIf(x.Firing) - firstIf(y.Firing) })
		a.Results = a.Results[:min(a.Total, q.Most)]
	}
	return a, nil
}

func firstIf(holds bool) int { return map[bool]int{true: -1}[holds] }

// rule takes the text for a path, unless it has an operator or a call outside its brackets and quotes.
func (q Query) rule() draft.Rule {
	r, text := q.Rule, strings.TrimSpace(q.Text)
	bare := outsideBrackets(text)
	if r.Path != "" || regexp.MustCompile(`^-\D|^\(|^[a-z_0-9]+\(|==|!=|[<>]|[=!]~|&&|\|\||\?\?| [-+*/%]( |$)`).MatchString(bare) {
		r.Expr = text
	} else {
		r.Path = text
	}
	return r
}

// outsideBrackets returns text with a _ for each byte that is within quotes, brackets or braces.
func outsideBrackets(text string) string {
	out, depth := regexp.MustCompile(`"(\\.|[^"\\])*"?`).ReplaceAllFunc([]byte(text), func(quoted []byte) []byte { return []byte(strings.Repeat("_", len(quoted))) }), 0
	for i, c := range out {
		if c == ']' || c == '}' {
			depth--
		}
		if depth > 0 {
			out[i] = '_'
		}
		if c == '[' || c == '{' {
			depth++
		}
	}
	return string(out)
}

// nameWildcards gives each bare * of a path a label, so that no two matches have the same ones.
func nameWildcards(path string) string {
	var named strings.Builder
	n := 0
	for i, c := range []byte(outsideBrackets(path)) {
		if c != '*' {
			named.WriteByte(path[i])
			continue
		}
		if n++; n == 1 {
			named.WriteString("{key}")
		} else {
			named.WriteString("{key" + strconv.Itoa(n) + "}")
		}
	}
	return named.String()
}

func has(r draft.Result, reason string) bool {
	return slices.ContainsFunc(r.Problems, func(p samples.Problem) bool { return p.Name == resultName && p.Reason == reason })
}

func firingLabels(results ...draft.Result) map[exposition.Labels]bool {
	all := map[exposition.Labels]bool{}
	for _, r := range results {
		for _, f := range r.Firing {
			all[f.Labels] = true
		}
	}
	return all
}

func (a *Answer) report(r draft.Result) {
	if r.Failure != nil {
		a.Problems = r.Messages()[:1]
	}
	for _, p := range slices.Concat(r.Problems, r.Warnings) {
		switch text := strings.TrimPrefix(p.String(), resultName+": "); {
		case p.Name == "alarm" && a.Problems != nil: // it has the same to say
		case p.Warning:
			a.Warnings = append(a.Warnings, text)
		default:
			a.Problems = append(a.Problems, text)
		}
	}
}

// showAsJSON gives what a plain path finds where no rule could read it, such as an object.
func (a *Answer) showAsJSON(p draft.Poll) {
	path, err := lang.ParsePath(a.Rule.Path)
	if err != nil || a.Rule.Expr+a.Rule.MBean+a.Rule.Parse != "" {
		return
	}
	var found []Result
	if extract.NewFinder(path).Find(p.Document.Bytes, func(f extract.Found) bool {
		r := Result{Text: string(f.Value)}
		if captures := path.Captures(); len(captures) == 1 && path.Wildcards() == 1 {
			r.Labels = exposition.NewLabels(map[string]string{captures[0].Name: f.Key})
		}
		found = append(found, r)
		return true
	}) == nil {
		a.Results, a.Problems, a.Warnings = found, nil, append(a.Warnings, a.Problems...)
	}
}

// plot keeps the series that fired, and then those that went highest.
func (a *Answer) plot(polls []draft.Poll, results []draft.Result) {
	peaks, fired := map[exposition.Labels]float64{}, firingLabels(results...)
	var order []exposition.Labels
	for i, r := range results {
		worst := ""
		for _, f := range r.Firing {
			if worst != "critical" {
				worst = f.Severity
			}
		}
		a.Times, a.Firing = append(a.Times, polls[i].At.UnixMilli()), append(a.Firing, worst)
		for _, s := range r.Samples {
			peak, seen := peaks[s.Labels]
			if peaks[s.Labels] = max(peak, math.Abs(s.Value)); !seen {
				order = append(order, s.Labels)
			}
		}
	}
	chosen := slices.SortedStableFunc(slices.Values(order), func(x, y exposition.Labels) int {
		return cmp.Or(firstIf(fired[x])-firstIf(fired[y]), cmp.Compare(peaks[y], peaks[x]))
	})
	values := map[exposition.Labels][]point{}
	for _, labels := range slices.Sorted(slices.Values(chosen[:min(len(chosen), maxPlotted)])) {
		values[labels] = slices.Repeat([]point{point(math.NaN())}, len(results))
		a.Plots = append(a.Plots, Plot{labels, values[labels]})
	}
	for i, r := range results {
		for _, s := range r.Samples {
			if series := values[s.Labels]; series != nil {
				series[i] = point(s.Value)
			}
		}
	}
}

// plainly leaves out where the loader's complaints are, since nobody has seen that file.
func plainly(err error) error {
	if problems, ok := errors.AsType[config.Problems](err); ok {
		return errors.New(strings.Join(messages(problems), "\n"))
	}
	return err
}

func messages(problems config.Problems) (all []string) {
	where := regexp.MustCompile(`(target "draft"|metric "` + resultName + `"|monitor "alarm"): `)
	for _, p := range problems {
		if text := where.ReplaceAllString(p.Message, ""); !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	return all
}
