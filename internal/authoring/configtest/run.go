package configtest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A Result is the outcome of one test file.
type Result struct {
	Tests int
	// Failures are the expectations that did not hold, each at its line.
	Failures config.Problems
	// Fired has each monitor that was expected to fire, and did, as target/monitor.
	Fired []string
	// Scrapes are those in which samples were expected.
	Scrapes []string
}

// Run runs a file's tests, on the code that a live poll takes and a clock of its own.
// Its error is a mistake in the file or in the configuration that it names.
func Run(ctx context.Context, file string) (Result, error) {
	tests, err := load(file)
	result := Result{Tests: len(tests)}
	for _, t := range tests {
		r := run{file: file, test: t, result: &result, target: target.New(t.target.Name, &t.target.Module, target.Hooks{})}
		for _, p := range t.polls {
			if err := r.poll(ctx, p); err != nil {
				return result, err
			}
		}
	}
	return result, err
}

// A run is one test in progress.
type run struct {
	file   string
	test   test
	result *Result
	target *target.Target
	polls  int
	status target.Status // after the last of them
}

var errScripted = &pollerr.Error{Reason: pollerr.Connect, Message: "the test says that this poll fails"}

func (r *run) poll(ctx context.Context, p poll) error {
	settings := r.test.target
	for i := 0; i < p.repeat && ctx.Err() == nil; i++ {
		var body *fetch.Body
		var failure error = errScripted
		if !p.fail {
			reply, e, err := p.edited(ctx, settings, i+1)
			if err != nil {
				return config.Problems{{File: r.file, Line: e.line, Message: fmt.Sprintf("%s '%s': %v", e.key, e.path, err)}}
			}
			body, failure = receive(ctx, reply, settings)
		}
		now := r.test.start.Add(time.Duration(r.polls) * settings.Interval)
		r.target.Observe(body.Document(), failure, now, now)
		body.Release()
		r.polls++
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var firing []series
	r.status = r.target.Inspect(func(i alarm.Instance) {
		if i.State.Firing() {
			firing = append(firing, series{name: i.Monitor.Name, labels: i.Labels.Map()})
		}
	})
	r.checkFiring(p.firing, firing)
	r.checkSamples(p.samples)
	r.checkProblems(p.problems)
	return nil
}

// failf adds what went wrong in the poll, which is often the cause.
func (r *run) failf(line int, format string, args ...any) {
	message := fmt.Sprintf("%s: poll %d: %s", r.test.name, r.polls, fmt.Sprintf(format, args...))
	for _, p := range r.problems() {
		message += "\n    " + p
	}
	r.result.Failures = append(r.result.Failures, config.Problem{File: r.file, Line: line, Message: message})
}

// problems words them as the probe command does.
func (r *run) problems() []string {
	var all []string
	if f := r.status.Failure; f != nil && f != errScripted {
		all = append(all, fmt.Sprintf("poll failed (%s): %v", f.Reason, f))
	}
	for _, p := range slices.Concat(r.status.Problems, r.status.Warnings) {
		all = append(all, p.String())
	}
	return all
}

func (r *run) checkFiring(e *expectation, firing []series) {
	if e == nil {
		return
	}
	holds, found := true, make([]string, len(firing))
	for i, s := range firing {
		holds = holds && slices.ContainsFunc(e.items, func(want item) bool { return want.selects(s) })
		found[i] = r.brief(s, "monitor", "severity").String()
	}
	var values string
	for _, want := range e.items {
		if slices.ContainsFunc(firing, want.selects) {
			r.result.Fired = append(r.result.Fired, r.test.target.Name+"/"+want.name)
		} else {
			holds, values = false, values+r.valueOf(want)
		}
	}
	if !holds {
		r.failf(e.line, "expected firing %s, found %s%s", e, listed(found), values)
	}
}

// valueOf says what a monitor judged, if there is one such number.
func (r *run) valueOf(monitor item) string {
	values := slices.DeleteFunc(r.scrape(), func(s series) bool {
		return s.name != "sidecar_monitor_value" || !monitor.selects(series{name: s.labels["monitor"], labels: s.labels})
	})
	if len(values) != 1 {
		return ""
	}
	return fmt.Sprintf("; %s is at %s", monitor.text, strconv.FormatFloat(values[0].value, 'f', -1, 64))
}

// brief leaves out the labels that all of the target's series have, and others.
func (r *run) brief(s series, others ...string) series {
	s.labels = maps.Clone(s.labels)
	maps.DeleteFunc(s.labels, func(name, _ string) bool {
		return name == "target" || r.test.target.Labels[name] != "" || slices.Contains(others, name)
	})
	return s
}

func (r *run) checkSamples(e *expectation) {
	if e == nil {
		return
	}
	scraped := r.scrape()
	for _, want := range e.items {
		selected := slices.DeleteFunc(slices.Clone(scraped), func(s series) bool { return !want.selects(s) })
		// Of several, the one with no further labels is meant.
		if i := slices.IndexFunc(selected, func(s series) bool { return r.brief(s).selects(want.series) }); i >= 0 {
			selected = selected[i : i+1]
		}
		switch {
		case len(selected) > 1:
			r.failf(want.line, "expected %s, found %s; add the labels that tell them apart", want.text, r.spell(selected, want.name))
		case len(selected) == 0:
			r.failf(want.line, "expected %s, found %s", want.text, r.spell(scraped, want.name))
		case !sameValue(want.value, selected[0].value):
			r.failf(want.line, "expected %s, found %s", want.text, r.spell(selected, want.name))
		}
	}
}

// spell lists the samples of that name.
func (r *run) spell(samples []series, name string) string {
	var found []string
	for _, s := range samples {
		if s.name == name {
			found = append(found, r.brief(s).String()+" "+strconv.FormatFloat(s.value, 'f', -1, 64))
		}
	}
	switch len(found) {
	case 0:
		return "no sample of that name"
	case 1:
		return found[0]
	}
	return listed(found)
}

// scrape returns what Prometheus would get.
func (r *run) scrape() []series {
	snapshot := r.target.Snapshot()
	defer snapshot.Release()
	var text strings.Builder
	_ = exposition.WriteText(&text, snapshot.Export) // a Builder takes it all
	r.result.Scrapes = append(r.result.Scrapes, text.String())
	var all []series
	for line := range strings.Lines(text.String()) {
		if s, err := parseSample(line); err == nil && line[0] != '#' {
			all = append(all, s)
		}
	}
	return all
}

func (r *run) checkProblems(e *expectation) {
	if e == nil {
		return
	}
	found, holds := r.problems(), true
	for _, p := range found {
		holds = holds && slices.ContainsFunc(e.items, func(want item) bool { return strings.Contains(p, want.text) })
	}
	for _, want := range e.items {
		holds = holds && slices.ContainsFunc(found, func(p string) bool { return strings.Contains(p, want.text) })
	}
	if !holds {
		r.failf(e.line, "expected problems %s, found %d", e, len(found))
	}
}

func (e *expectation) String() string {
	var texts []string
	for _, i := range e.items {
		texts = append(texts, i.text)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func listed(texts []string) string {
	const most = 10
	if len(texts) > most {
		texts = append(texts[:most:most], fmt.Sprintf("and %d more", len(texts)-most))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
