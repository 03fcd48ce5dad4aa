package config

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
	"github.com/sidecar/sidecar/modules"
	"github.com/sidecar/sidecar/workerpool"
)

// Load reads and parses a file, or the files of a directory.
func Load(file string) (*Config, error) {
	files, err := ReadFiles(file)
	if err != nil {
		return nil, err
	}
	return ParseFiles(files...)
}

// Parse compiles the content of file, whose name appears in messages and anchors
// relative paths. ${VAR} comes from the environment. Any error is a Problems.
func Parse(file string, data []byte) (*Config, error) { return ParseFiles(File{file, data}) }

// ParseFiles is Parse for one configuration in one or more files. Their targets,
// modules and alertmanagers add up. Any other key may stand in only one of them.
func ParseFiles(files ...File) (*Config, error) { return newLoader().parse(files) }

// ParseOffline is ParseFiles for a caller that will send no request, and so
// needs none of the variables and files that hold its secrets.
func ParseOffline(files ...File) (*Config, error) {
	l := newLoader()
	l.offline = true
	return l.parse(files)
}

func (l *loader) parse(files []File) (*Config, error) {
	if len(files) == 0 {
		return nil, errors.New("config: no file to parse")
	}
	var roots []*yaml.Node
	for i, file := range files {
		l.files = append(l.files, file.Name)
		root, mistake := yamlfile.Parse(file.Data)
		if mistake != nil {
			l.errorf(i*linesPerFile+mistake.Line, "%s", mistake.Message)
		} else if root != nil {
			renumber(root, func(line int) int { return i*linesPerFile + line })
			roots = append(roots, root)
		}
	}
	var cfg *Config
	if len(l.errors) == 0 && roots == nil {
		l.errorf(1, "the file is empty; add targets, or modules for /probe")
	} else if roots != nil {
		cfg = l.config(roots)
	}
	if len(l.errors) > 0 {
		return nil, l.tidy(l.errors)
	}
	cfg.Warnings = l.tidy(l.warnings)
	return cfg, nil
}

// A loader goes on after a mistake, so that one run reports them all.
type loader struct {
	files            []string
	file             string // the one from which relative paths start
	offline          bool   // no request will be sent
	subject          string // what is being read, such as `monitor "heap": `
	errors, warnings Problems
	// Equal rules and plans are shared, which keeps a fleet of like targets small.
	rules      map[string]*extract.Rule
	plans      map[string]*extract.Plan
	converters map[string]*format.Converter
	// modules has the layers of each one read so far, and stacks what lists of layers make of the defaults.
	modules map[string][]layer
	stacks  map[string]Module
}

func newLoader() *loader {
	return &loader{
		rules: map[string]*extract.Rule{}, plans: map[string]*extract.Plan{}, converters: map[string]*format.Converter{},
		modules: map[string][]layer{}, stacks: map[string]Module{},
	}
}

func (l *loader) errorf(line int, format string, args ...any) {
	file, line := l.position(line)
	l.errors = append(l.errors, Problem{file, line, l.subject + fmt.Sprintf(format, args...)})
}

func (l *loader) warnf(line int, format string, args ...any) {
	file, line := l.position(line)
	l.warnings = append(l.warnings, Problem{file, line, l.subject + fmt.Sprintf(format, args...)})
}

// unavailable is errorf for a variable or a file that only a real request needs.
func (l *loader) unavailable(line int, format string, args ...any) {
	if !l.offline {
		l.errorf(line, format, args...)
	}
}

// about names the subject of messages until the function that it returns is called.
func (l *loader) about(kind, name string) (restore func()) {
	outer := l.subject
	if l.subject = kind + ": "; name != "" {
		l.subject = fmt.Sprintf("%s %q: ", kind, name)
	}
	return func() { l.subject = outer }
}

// sections returns the top-level keys of all files: those that stand once, and the items of those that add up.
func (l *loader) sections(roots []*yaml.Node) (once fields, items map[string][]field) {
	once, items = fields{}, map[string][]field{}
	for _, root := range roots {
		for key, f := range l.mapping(field{key: "the file", node: root}, "defaults", "pool", "body_memory", "external_labels", "alertmanagers", "modules", "targets") {
			switch first, taken := once[key]; {
			case key == "targets" || key == "alertmanagers":
				items[key] = append(items[key], l.list(f)...)
			case key == "modules":
				items[key] = append(items[key], l.entries(f)...)
			case taken:
				l.errorf(f.line, "%s is set on %s too, and holds for all the files; keep one", key, l.lineName(first.line))
			}
			once[key] = f
		}
	}
	return once, items
}

func (l *loader) config(roots []*yaml.Node) *Config {
	top, items := l.sections(roots)
	cfg := &Config{Pool: workerpool.DefaultLimits(), BodyMemory: 32 << 20, Modules: map[string]*Module{}}
	if f, ok := top["body_memory"]; ok {
		cfg.BodyMemory = l.size(f)
	}
	if f, ok := top["external_labels"]; ok {
		cfg.ExternalLabels = l.constantLabels(f, nil)
	}
	cfg.Alertmanagers = l.alertmanagers(items["alertmanagers"])

	defaults := builtIn()
	if f, ok := top["defaults"]; ok {
		restore := l.about("defaults", "")
		defaults = l.layer(defaults, layer{fields: l.mapping(f, sharedKeys...)})
		restore()
	}
	l.stacks[""], cfg.builtIn = defaults, sync.OnceValue(func() map[string]func() *Module { return builtInModules(defaults) })
	lines := map[string]int{}
	for _, f := range items["modules"] {
		restore := l.about("module", f.key)
		if first, taken := lines[f.key]; taken {
			l.errorf(f.line, "duplicate name: %s has it too; rename one", l.lineName(first))
		} else {
			l.define(f)
			cfg.Modules[f.key], lines[f.key] = new(l.finish(l.stack(l.modules[f.key]), f.node.Line, false)), f.line
		}
		restore()
	}
	cfg.Targets = l.targets(items["targets"])
	// A fleet's polls come in batches, for each of which the pool would otherwise start workers and end them.
	cfg.Pool.MaxFree = max(cfg.Pool.MaxFree, int(min(cfg.PollsPerSecond()/50, float64(cfg.Pool.Max))))
	if f, ok := top["pool"]; ok {
		cfg.Pool = l.pool(f, cfg.Pool)
	}

	_, hasTargets := top["targets"]
	if len(l.errors) == 0 && !hasTargets && len(cfg.Modules) == 0 {
		l.errorf(roots[0].Line, "nothing to poll; add targets, or modules for /probe")
	}
	return cfg
}

func (l *loader) targets(list []field) []*Target {
	var targets []*Target
	names, families := map[string]int{}, map[string]*Metric{}
	for _, f := range list {
		restore := l.about("target", nameIn(f.node))
		if fields := l.mapping(f, targetKeys...); fields != nil {
			t := l.target(f.node.Line, fields)
			if first, taken := names[t.Name]; taken && t.Name != "" {
				l.errorf(f.node.Line, "duplicate name: %s has it too; rename one", l.lineName(first))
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
	layers := l.layersOf(fields["module"])
	t.Module = l.finish(l.layer(l.stack(layers), layer{fields: fields}), line, true)
	if _, written := fields["url"]; !written && t.URL == nil && (!l.offline || fields["module"].node == nil) {
		example := "http://127.0.0.1:8080/status"
		for _, from := range layers {
			example = append(modules.Describe(from.name).URLs, example)[0]
		}
		l.errorf(line, "url is missing; add one, such as url: %s", example)
	}
	return t
}

func (l *loader) pool(f field, limits workerpool.Limits) workerpool.Limits {
	defer l.about("pool", "")()
	keys := []string{"min", "max", "min_free", "max_free", "increment", "queue"}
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

func (l *loader) alertmanagers(list []field) []*Alertmanager {
	defer l.about("alertmanager", "")()
	var all []*Alertmanager
	lines := map[string]int{}
	for _, f := range list {
		l.enter(f.line)
		fields := l.mapping(f, "url", "http_client_config", "timeout", "hold_for", "down_after")
		a := &Alertmanager{HTTPClient: builtIn().HTTPClient, Timeout: 10 * time.Second, HoldFor: 45 * time.Second, DownAfter: 5 * time.Minute}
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
			case "down_after":
				a.DownAfter = l.duration(f, 0)
			}
		}
		if _, ok := fields["url"]; !ok && fields != nil {
			l.errorf(f.node.Line, "url is missing; add one, such as url: http://alertmanager:9093")
		}
		if a.URL != nil {
			address := a.URL.Scheme + "://" + a.URL.Host + a.URL.Path
			if first, taken := lines[address]; taken {
				l.errorf(f.node.Line, "%s has the same url; remove one", l.lineName(first))
			}
			lines[address] = f.node.Line
		}
		all = append(all, a)
	}
	return all
}
