package draft

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/configtest"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

const (
	maxTestedSamples = 20
	// maxTestWork bounds the bytes that are read to try one poll of a test, with its repeats.
	maxTestWork = 32 << 20
)

// Test returns a test file that passes, for the draft saved as configFile. It expects
// the samples that p gives, and makes each monitor fire and clear by changing p's values.
func (d *Draft) Test(ctx context.Context, configFile string, p Poll) (string, error) {
	settings, _, err := d.Load()
	if err != nil {
		return "", err
	}
	t := tester{target: d.Name, settings: settings, start: p.At.UTC().Truncate(time.Second)}
	whole := t.run(ctx, p.Document.Bytes)
	if whole.Failure != nil {
		return "", errors.New(whole.Messages()[0])
	}
	t.doc = p.Document.Bytes
	result := whole
	if short := d.shorten(t.doc); short != nil {
		if r := t.run(ctx, short); slices.Equal(r.summary(), whole.summary()) {
			t.doc, result = short, r
		}
	}

	var out printer
	out.line(0, "config: "+yamlfile.QuoteInBlock(configFile)+"\ntests:")
	t.begin(&out, "the reply is read")
	out.line(6, "- document: &reply "+spellDocument(t.doc))
	out.line(8, "repeat: 2\n        firing: "+list(result.firing()))
	if result.Messages() == nil {
		out.line(8, "problems: []")
	}
	if lines := result.expectedSamples(); lines != nil {
		out.line(8, "samples:\n          - "+strings.Join(lines, "\n          - "))
	}
	for _, r := range d.where(func(r *Rule) bool { return r.Alarm != nil && !r.Disabled }) {
		if polls := t.fireAndClear(ctx, r); polls != nil {
			t.begin(&out, r.Name+" fires and clears")
			out.line(6, strings.Join(polls, "\n      "))
		} else {
			out.comment(2, "No simple change to the reply makes "+r.Name+" fire and clear. Write that test by hand.")
		}
	}
	return out.String(), ctx.Err()
}

// A tester finds out what a test should expect, by running it.
type tester struct {
	target   string
	settings *config.Target
	start    time.Time
	doc      []byte
}

func (t tester) begin(out *printer, name string) {
	out.line(2, "- name: "+yamlfile.QuoteInBlock(name)+"\n    target: "+yamlfile.Quote(t.target)+"\n    start: "+t.start.Format(time.RFC3339)+"\n    polls:")
}

// run polls twice, which a rate needs.
func (t tester) run(ctx context.Context, doc []byte) Result {
	polls := []Poll{{At: t.start}, {At: t.start.Add(t.settings.Interval)}}
	polls[0].Document.Bytes, polls[1].Document.Bytes = doc, doc
	return Run(context.WithoutCancel(ctx), t.settings, polls)[1]
}

// fireAndClear returns two polls that do so, or nil.
func (t tester) fireAndClear(ctx context.Context, r *Rule) (polls []string) {
	// A change must last through the monitor's "for", and through the time over which a rate is taken.
	var span time.Duration
	for _, text := range append(regexp.MustCompile(`"\d\w*"`).FindAllString(r.Expr, -1), r.Alarm.For) {
		d, _ := model.ParseDuration(strings.Trim(text, `"`))
		span += time.Duration(d) * 5 / 4
	}
	repeat := 1
	if span > 0 || r.Expr != "" {
		repeat = int(span/t.settings.Interval) + 3
	}
	if repeat > maxTestWork/len(t.doc) {
		return nil
	}
	for _, fires := range []bool{true, false} {
		if !slices.ContainsFunc(r.changes(fires, t.settings.Interval), func(change mapping) bool {
			poll := slices.Concat(mapping{"document: *reply"}, change)
			if repeat > 1 {
				poll = append(poll, "repeat: "+strconv.Itoa(repeat))
			}
			text := strings.Replace(strings.Join(append(polls, "- "+poll.String()), "\n"), "*reply", "&reply "+yamlfile.Quote(string(t.doc)), 1)
			firing, err := configtest.Firing(ctx, t.settings, t.start, []byte(regexp.MustCompile(`(?m), firing: \[.*\]\}$`).ReplaceAllString(text, "}")))
			if err != nil || slices.Contains(firing, r.Name) != fires {
				return false
			}
			polls = append(polls, "- "+append(poll, "firing: "+list(firing)).String())
			return true
		}) {
			return nil
		}
	}
	return polls
}

// changes lists ways to edit a reply that may make r fire, or else clear, the most telling first.
func (r *Rule) changes(fires bool, interval time.Duration) (all []mapping) {
	a := r.Alarm
	near := []string{a.Limit, a.Clear}
	switch {
	case a.When == Differs && fires && slices.Equal(a.Good, []string{"true"}):
		near = []string{"false"}
	case a.When == Differs && fires:
		near = []string{map[bool]string{true: "true", false: "other"}[slices.Equal(a.Good, []string{"false"})]}
	case a.When == Differs:
		near = a.Good[:min(len(a.Good), 1)]
	case !fires:
		all, near = []mapping{nil}, []string{a.Clear, a.Limit}
	}
	values, steps := slices.Clone(near), []string{}
	for _, text := range near {
		if n, err := strconv.ParseFloat(text, 64); err == nil {
			values = append(values, spellNumber(n+max(math.Abs(n), 1)), spellNumber(n-max(math.Abs(n), 1)))
			steps = append(steps, spellNumber(math.Ceil(2*n*interval.Seconds())))
		}
	}
	const huge = "1000000000000"
	values = append(values, "0", "1", huge, "-"+huge, "0s", "9999d", "0B", "9999TB", "1970-01-02T00:00:00Z", "2999-01-01T00:00:00Z")
	for _, group := range []struct {
		key    string
		values []string
	}{{"set", values}, {"add", append(steps, huge)}} {
		if group.key == "set" && fires && regexp.MustCompile(`\b(rate|increase)\(`).MatchString(r.Expr) {
			continue // a count that stands still has none
		}
		for _, path := range r.operands() {
			for _, value := range slices.DeleteFunc(slices.Clone(group.values), func(text string) bool { return text == "" }) {
				all = append(all, mapping{}.withMapping(group.key, mapping{}.with("mbean", r.MBean).withNumber(path, value)))
			}
		}
	}
	return append(all, nil)
}

func spellNumber(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

// summary is equal for two results that exercise the same rules, with no other problems.
func (r Result) summary() []string {
	all := append(r.firing(), fmt.Sprint(r.Up(), len(r.Warnings)))
	for _, s := range r.Samples {
		all = append(all, s.Name)
	}
	for _, p := range r.Problems {
		all = append(all, p.Name+" "+p.Reason)
	}
	return slices.Compact(append(all, r.Empty...))
}

func (r Result) firing() (names []string) {
	for _, f := range r.Firing {
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// expectedSamples returns the first of each metric, as YAML.
func (r Result) expectedSamples() (lines []string) {
	for i, s := range r.Samples {
		if len(lines) < maxTestedSamples && (i == 0 || r.Samples[i-1].Name != s.Name) {
			labels := strings.TrimSuffix("{"+string(s.Labels)+"}", "{}")
			lines = append(lines, yamlfile.QuoteInBlock(s.Name+labels+" "+spellNumber(s.Value)))
		}
	}
	return lines
}

// spellDocument gives JSON as a text, since YAML would read some of it otherwise.
func spellDocument(doc []byte) string {
	var indented bytes.Buffer
	quoted := yamlfile.Quote(string(doc))
	if len(doc) < 100 || len(doc) > 64<<10 || json.Indent(&indented, bytes.TrimSpace(doc), "          ", "  ") != nil ||
		bytes.ContainsFunc(indented.Bytes(), func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) || r == '\uFFFD' }) {
		return quoted
	}
	return "|\n          " + indented.String()
}
