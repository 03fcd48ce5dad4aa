// Package configtest runs the tests that a user writes for a configuration.
package configtest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A test is one target's polls, from a fresh state.
type test struct {
	name   string
	line   int
	target *config.Target
	start  time.Time
	polls  []poll
}

// A poll is a reply, or a failure, and what must hold after the last of its repeats.
type poll struct {
	line   int
	reply  []byte
	edits  []edit
	fail   bool
	repeat int
	// An expectation that was not written is nil.
	firing, samples, problems *expectation
}

type expectation struct {
	line  int
	items []item
}

// An item is a line of text in the test file and, unless it is a problem, what it says.
type item struct {
	line int
	text string
	series
}

// defaultStart is fixed, so that a test of age() gives the same result every day.
var defaultStart = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

const maxRepeat = 1_000_000

// A reader goes on after a mistake, so that one run reports them all.
type reader struct {
	file     string
	problems config.Problems
}

func (r *reader) errorf(line int, format string, args ...any) {
	r.problems = append(r.problems, config.Problem{File: r.file, Line: line, Message: fmt.Sprintf(format, args...)})
}

// load reads a test file and the configuration that it names.
func load(file string) ([]test, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	r := &reader{file: file}
	root, mistake := yamlfile.Parse(data)
	if root == nil {
		mistake = cmp.Or(mistake, &yamlfile.Mistake{Line: 1, Message: "the file is empty; it needs config, the file to test, and a list of tests"})
		r.errorf(mistake.Line, "%s", mistake.Message)
		return nil, r.problems
	}
	if keys := pairs(root); keys["targets"] != nil || keys["modules"] != nil {
		r.errorf(root.Line, "this is a configuration; name a test file, which begins with config: %s", filepath.Base(file))
		return nil, r.problems
	}
	top := r.mapping(root, "the file", "config", "module", "tests")
	if (top["config"] == nil) == (top["module"] == nil) || top["tests"] == nil {
		r.errorf(root.Line, "a test file needs config, the file to test, and a list of tests; for a built-in module, write module in place of config")
		return nil, r.problems
	}
	cfg, err := r.config(top["config"], top["module"])
	if err != nil {
		return nil, err
	}
	var tests []test
	for i, n := range r.list(top["tests"], "tests") {
		tests = append(tests, r.test(n, i, cfg))
	}
	if len(tests) == 0 && len(r.problems) == 0 {
		r.errorf(root.Line, "there are no tests; add one")
	}
	if len(r.problems) > 0 {
		slices.SortStableFunc(r.problems, func(a, b config.Problem) int { return cmp.Compare(a.Line, b.Line) })
		return nil, r.problems
	}
	return tests, nil
}

// config loads the files that a test file names, or else its module. No test sends a request, so none needs secrets.
func (r *reader) config(paths, module *yaml.Node) (*config.Config, error) {
	if module != nil {
		name := r.text(module)
		target := fmt.Sprintf("targets: [{name: %s, module: %s, url: 'http://localhost/'}]", yamlfile.Quote(path.Base(name)), yamlfile.Quote(name))
		return config.ParseOffline(config.File{Name: r.file, Data: []byte(strings.Repeat("\n", module.Line-1) + target)})
	}
	items, names := []*yaml.Node{paths}, []string(nil)
	if paths.Kind == yaml.SequenceNode {
		items = r.list(paths, "config")
	}
	for _, n := range items {
		names = append(names, r.beside(n))
	}
	files, err := config.ReadFiles(names...)
	if err != nil {
		r.errorf(paths.Line, "%v", err)
		return nil, r.problems
	}
	return config.ParseOffline(files...)
}

func (r *reader) test(n *yaml.Node, position int, cfg *config.Config) test {
	before := len(r.problems)
	keys := r.mapping(n, "a test", "name", "target", "start", "polls")
	t := test{name: cmp.Or(r.text(keys["name"]), fmt.Sprint("test ", position+1)), line: n.Line, start: defaultStart}
	var err error
	if t.target, err = subject(cfg, r.text(keys["target"])); err != nil {
		r.errorf(cmp.Or(keys["target"], n).Line, "%v", err)
		return t
	}
	if start := keys["start"]; start != nil {
		seconds, expected := units.Parse("timestamp", []byte(r.text(start)))
		if t.start = time.UnixMilli(int64(math.Round(seconds.Float() * 1000))); expected != "" {
			r.errorf(start.Line, "start is not a time; write it as 2026-01-31T12:00:00Z")
		}
	}
	for _, n := range r.list(keys["polls"], "polls") {
		t.polls = append(t.polls, r.poll(n, t.target))
	}
	expects := func(p poll) bool {
		return p.firing != nil || p.problems != nil || p.samples != nil && len(p.samples.items) > 0
	}
	if len(r.problems) == before && !slices.ContainsFunc(t.polls, expects) {
		r.errorf(n.Line, "%q has no expectations, so it cannot fail; add firing or samples to one of its polls", t.name)
	}
	return t
}

// subject returns the target of that name, or such a module as /probe uses it. With no name, there must be only one.
func subject(cfg *config.Config, name string) (*config.Target, error) {
	all := map[string]*config.Target{}
	for name, m := range cfg.Modules {
		all[name] = &config.Target{Module: *m}
	}
	if name == "" && len(cfg.Targets) > 0 {
		clear(all)
	}
	for _, t := range cfg.Targets {
		all[t.Name] = t
	}
	names := slices.Sorted(maps.Keys(all))
	switch {
	case name == "" && len(names) == 1:
		return all[names[0]], nil
	case name == "":
		return nil, fmt.Errorf("target is missing; choose from %s", strings.Join(names, ", "))
	case all[name] == nil:
		return nil, fmt.Errorf("there is no target or module %q; %s", name, spelling.Hint(name, names))
	}
	return all[name], nil
}

func (r *reader) poll(n *yaml.Node, target *config.Target) poll {
	keys := r.mapping(n, "a poll", "document", "file", "set", "add", "fail", "repeat", "firing", "samples", "problems")
	p := poll{line: n.Line, repeat: 1}
	if fail := keys["fail"]; fail != nil && fail.Decode(&p.fail) != nil {
		r.errorf(fail.Line, "fail must be true or false")
	}
	if repeat := keys["repeat"]; repeat != nil {
		if p.repeat, _ = strconv.Atoi(strings.ReplaceAll(repeat.Value, "_", "")); p.repeat < 1 || p.repeat > maxRepeat {
			r.errorf(repeat.Line, "repeat must be a number of polls, from 1 to %d", maxRepeat)
		}
	}
	switch document, file := keys["document"], keys["file"]; {
	case keys == nil:
	case p.fail && cmp.Or(document, file, keys["set"], keys["add"]) != nil, !p.fail && (document == nil) == (file == nil):
		r.errorf(n.Line, "a poll needs exactly one of document, file and fail: true")
	case !p.fail:
		before := len(r.problems)
		p.reply, p.edits = r.reply(document, file, target), append(r.edits(keys["set"], "set", target), r.edits(keys["add"], "add", target)...)
		if len(r.problems) > before {
			break
		}
		if _, e, err := p.edited(context.Background(), target, 1); err != nil {
			r.errorf(e.line, "%s '%s': %v", e.key, e.path, err)
		}
	}
	p.firing = r.expectation(keys["firing"], "firing", func(text string) (series, error) { return parseFiring(text, target) })
	p.samples = r.expectation(keys["samples"], "samples", parseSample)
	p.problems = r.expectation(keys["problems"], "problems", func(string) (series, error) { return series{}, nil })
	return p
}

func (r *reader) expectation(n *yaml.Node, key string, parse func(string) (series, error)) *expectation {
	if n == nil {
		return nil
	}
	e := &expectation{line: n.Line}
	for _, n := range r.list(n, key) {
		before, text := len(r.problems), strings.TrimSpace(r.text(n))
		s, err := parse(text)
		if err != nil && len(r.problems) == before {
			r.errorf(n.Line, "%s '%s': %v", key, text, err)
		}
		e.items = append(e.items, item{n.Line, text, s})
	}
	return e
}
