package configtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A Result is the outcome of one test file.
type Result struct {
	Tests int
	// Failures are the expectations that did not hold, each at its line.
	Failures config.Problems
	// Warnings are the polls that failed or had a problem, where the test does not say so.
	// What they expect may hold only because the monitors saw nothing.
	Warnings config.Problems
	// Fired has each monitor that was expected to fire, and did, as target/monitor, or
	// target/monitor/critical for that tier. Cleared has those that a later poll expected not to.
	Fired, Cleared []string
	// Scrapes are those in which samples were expected.
	Scrapes []string
}

// Run runs a file's tests, on the code that a live poll takes and a clock of its own.
// Its error is a mistake in the file or in the configuration that it names.
func Run(ctx context.Context, file string) (Result, error) {
	tests, err := load(file)
	result := Result{Tests: len(tests)}
	for _, t := range tests {
		if _, err := t.run(ctx, file, &result); err != nil {
			return result, err
		}
	}
	return result, err
}

// Firing runs the YAML of one test's polls, and returns the names of the monitors that then fire, sorted.
func Firing(ctx context.Context, settings *config.Target, start time.Time, polls []byte) ([]string, error) {
	root, mistake := yamlfile.Parse(polls)
	if mistake != nil {
		return nil, errors.New(mistake.Message)
	}
	r, t := &reader{file: "polls"}, test{target: settings, start: start}
	for _, n := range r.list(root, "polls") {
		t.polls = append(t.polls, r.poll(n, settings))
	}
	if len(r.problems) > 0 {
		return nil, r.problems
	}
	firing, err := t.run(ctx, r.file, new(Result))
	var names []string
	for _, i := range firing {
		names = append(names, i.name)
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// run returns what fires after the last poll.
func (t test) run(ctx context.Context, file string, result *Result) ([]instance, error) {
	r := run{file: file, test: t, result: result, target: target.New(t.target.Name, &t.target.Module, target.Hooks{})}
	for _, p := range t.polls {
		if err := r.poll(ctx, p); err != nil {
			return nil, err
		}
	}
	return r.firing, nil
}

// An instance is one that fires, named by its monitor.
type instance struct {
	series
	critical bool // it is of the second tier
	// above has the labels of its critical tier, if that fires too and so stands for it.
	above map[string]string
}

// A run is one test in progress.
type run struct {
	file   string
	test   test
	result *Result
	target *target.Target
	polls  int
	// As of the last of them:
	status target.Status
	firing []instance
	fired  []string // as in Result, and not yet cleared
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
	r.firing = nil
	r.status = r.target.Inspect(func(i alarm.Instance) {
		if i.State.Firing() {
			one := instance{series: series{name: i.Monitor.Name, labels: i.Labels.Map()}, critical: i.Monitor.IsCritical}
			if other, paired := i.OtherTier(); paired && !one.critical && other.State.Firing() {
				one.above = other.Labels.Map()
			}
			r.firing = append(r.firing, one)
		}
	})
	before := len(r.result.Failures)
	r.checkFiring(p.firing)
	r.checkSamples(p.samples)
	r.checkProblems(p.problems)
	if problems := r.problems(); len(problems) > 0 && p.problems == nil && !p.fail && len(r.result.Failures) == before {
		r.result.Warnings = append(r.result.Warnings, config.Problem{File: r.file, Line: p.line, Message: fmt.Sprintf(
			"%s: poll %d has problems that the test does not expect; mend the document, or list them under problems\n    %s", r.test.name, r.polls, strings.Join(problems, "\n    "))})
	}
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
