package config

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
	"github.com/sidecar/sidecar/workerpool"
)

// Load reads and parses a file.
func Load(file string) (*Config, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	return Parse(file, data)
}

// Parse compiles the content of file, whose name appears in messages and anchors
// relative paths. ${VAR} comes from the environment. Any error is a Problems.
func Parse(file string, data []byte) (*Config, error) {
	l := newLoader(file)
	var cfg *Config
	if root := l.document(data); root != nil {
		cfg = l.config(root)
	}
	if len(l.errors) > 0 {
		return nil, tidy(l.errors)
	}
	cfg.Warnings = tidy(l.warnings)
	return cfg, nil
}

// A loader goes on after a mistake, so that one run reports them all.
type loader struct {
	file             string
	subject          string // what is being read, such as `monitor "heap": `
	errors, warnings Problems
	// Equal rules and plans are shared, which keeps a fleet of like targets small.
	rules map[string]*extract.Rule
	plans map[string]*extract.Plan
	// modules has the layers of each one read so far, and stacks what lists of layers make of the defaults.
	modules map[string][]layer
	stacks  map[string]Module
}

func newLoader(file string) *loader {
	return &loader{
		file: file, rules: map[string]*extract.Rule{}, plans: map[string]*extract.Plan{},
		modules: map[string][]layer{}, stacks: map[string]Module{},
	}
}

func (l *loader) errorf(line int, format string, args ...any) {
	l.errors = append(l.errors, Problem{l.file, line, l.subject + fmt.Sprintf(format, args...)})
}

func (l *loader) warnf(line int, format string, args ...any) {
	l.warnings = append(l.warnings, Problem{l.file, line, l.subject + fmt.Sprintf(format, args...)})
}

// about names the subject of messages until the function that it returns is called.
func (l *loader) about(kind, name string) (restore func()) {
	outer := l.subject
	if l.subject = kind + ": "; name != "" {
		l.subject = fmt.Sprintf("%s %q: ", kind, name)
	}
	return func() { l.subject = outer }
}

// tidy drops repeats, which come from a module or an anchor that is used twice.
func tidy(ps Problems) Problems {
	slices.SortFunc(ps, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(ps)
}

// document returns nil after reporting why data is of no use.
func (l *loader) document(data []byte) *yaml.Node {
	root, mistake := yamlfile.Parse(data)
	if mistake != nil {
		l.errorf(mistake.Line, "%s", mistake.Message)
	} else if root == nil {
		l.errorf(1, "the file is empty; add targets, or modules for /probe")
	}
	return root
}

func (l *loader) config(root *yaml.Node) *Config {
	top := l.mapping(field{key: "the file", node: root}, "defaults", "pool", "body_memory", "external_labels", "alertmanagers", "modules", "targets")
	cfg := &Config{Pool: workerpool.DefaultLimits(), BodyMemory: 32 << 20, Modules: map[string]*Module{}}
	if f, ok := top["pool"]; ok {
		cfg.Pool = l.pool(f)
	}
	if f, ok := top["body_memory"]; ok {
		cfg.BodyMemory = l.size(f)
	}
	if f, ok := top["external_labels"]; ok {
		cfg.ExternalLabels = l.constantLabels(f, nil)
	}
	cfg.Alertmanagers = l.alertmanagers(top["alertmanagers"])

	defaults := builtIn()
	if f, ok := top["defaults"]; ok {
		restore := l.about("defaults", "")
		defaults = l.layer(defaults, l.mapping(f, sharedKeys...))
		restore()
	}
	l.stacks[""], cfg.builtIn = defaults, sync.OnceValue(func() map[string]*Module { return builtInModules(defaults) })
	for _, f := range l.entries(top["modules"]) {
		restore := l.about("module", f.key)
		fields := l.mapping(f, moduleKeys...)
		l.modules[f.key] = append(l.layersOf(fields["module"]), layer{f.key, fields})
		cfg.Modules[f.key] = new(l.finish(l.stack(l.modules[f.key]), f.node.Line, false))
		restore()
	}
	cfg.Targets = l.targets(top["targets"])

	_, hasTargets := top["targets"]
	if len(l.errors) == 0 && !hasTargets && len(cfg.Modules) == 0 {
		l.errorf(root.Line, "nothing to poll; add targets, or modules for /probe")
	}
	return cfg
}

func (l *loader) targets(list field) []*Target {
	var targets []*Target
	names, families := map[string]int{}, map[string]*Metric{}
	for _, f := range l.list(list) {
		restore := l.about("target", nameIn(f.node))
		if fields := l.mapping(f, targetKeys...); fields != nil {
			t := l.target(f.node.Line, fields)
			if first, taken := names[t.Name]; taken && t.Name != "" {
				l.errorf(f.node.Line, "duplicate name: line %d has it too; rename one", first)
			}
			names[t.Name] = f.node.Line
			l.checkFamilies(families, t.Metrics)
			targets = append(targets, t)
		}
		restore()
	}
	return targets
}

func (l *loader) target(line int, fields fields) *Target {
	t := &Target{Name: l.name(line, fields)}
	t.Module = l.finish(l.layer(l.stack(l.layersOf(fields["module"])), fields), line, true)
	if _, written := fields["url"]; !written && t.URL == nil {
		l.errorf(line, "url is missing; add one, such as url: http://127.0.0.1:8080/status")
	}
	return t
}

func (l *loader) pool(f field) workerpool.Limits {
	defer l.about("pool", "")()
	keys := []string{"min", "max", "min_free", "max_free", "increment", "queue"}
	limits := workerpool.DefaultLimits()
	values := []*int{&limits.Min, &limits.Max, &limits.MinFree, &limits.MaxFree, &limits.Increment, &limits.Queue}
	written := map[*int]int{}
	fields, before := l.mapping(f, keys...), len(l.errors)
	for i, which := range []workerpool.Limit{workerpool.Min, workerpool.Max, workerpool.MinFree, workerpool.MaxFree, workerpool.Increment, workerpool.Queue} {
		if f, ok := fields[keys[i]]; ok {
			written[values[i]] = l.integer(f, -1<<31)
			// The defaults give way to what is written.
			if fitted, err := limits.With(which, written[values[i]]); err == nil {
				limits = fitted
			}
		}
	}
	for value, n := range written {
		*value = n
	}
	if err := limits.Validate(); err != nil && len(l.errors) == before {
		l.errorf(f.line, "%v", err)
	}
	return limits
}

func (l *loader) alertmanagers(list field) []*Alertmanager {
	defer l.about("alertmanager", "")()
	var all []*Alertmanager
	lines := map[string]int{}
	for _, f := range l.list(list) {
		fields := l.mapping(f, "url", "http_client_config", "timeout", "hold_for")
		a := &Alertmanager{HTTPClient: builtIn().HTTPClient, Timeout: 10 * time.Second, HoldFor: 45 * time.Second}
		for key, f := range fields {
			switch key {
			case "url":
				a.URL = l.url(f)
			case "http_client_config":
				a.HTTPClient = l.httpClient(f)
			case "timeout":
				a.Timeout = l.duration(f, time.Millisecond)
			case "hold_for":
				a.HoldFor = l.duration(f, 0)
			}
		}
		if _, ok := fields["url"]; !ok && fields != nil {
			l.errorf(f.node.Line, "url is missing; add one, such as url: http://alertmanager:9093")
		}
		if a.URL != nil {
			address := a.URL.Scheme + "://" + a.URL.Host + a.URL.Path
			if first, taken := lines[address]; taken {
				l.errorf(f.node.Line, "line %d has the same url; remove one", first)
			}
			lines[address] = f.node.Line
		}
		all = append(all, a)
	}
	return all
}
