// Package config turns a YAML file into validated, compiled settings.
//
// The values that it returns share their parts with each other, so treat them
// as read-only.
package config

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/modules"
	"github.com/sidecar/sidecar/workerpool"
)

// A Config is a whole configuration. Get one from Load, Parse or ParseFiles.
type Config struct {
	Pool workerpool.Limits
	// BodyMemory bounds the bytes that large replies hold at once.
	BodyMemory     int
	Targets        []*Target
	Modules        map[string]*Module
	Alertmanagers  []*Alertmanager
	ExternalLabels map[string]string
	// Warnings are things that work, but probably not as meant.
	Warnings Problems

	builtIn func() map[string]func() *Module
}

// ProbeModule returns the one of Modules with that name, or else the built-in one, or else nil.
func (c *Config) ProbeModule(name string) *Module {
	if m := c.Modules[name]; m != nil || c.builtIn == nil {
		return m
	}
	if compile := c.builtIn()[name]; compile != nil {
		return compile()
	}
	return nil
}

// ProbeModules returns Modules, and with them the built-in ones, which together take 5 MiB.
func (c *Config) ProbeModules() map[string]*Module {
	builtIn := map[string]*Module{}
	for _, name := range modules.Names() {
		if m := c.ProbeModule(name); m != nil {
			builtIn[name] = m
		}
	}
	return merge(builtIn, c.Modules)
}

// A Target is one endpoint to poll, with its defaults and module merged in.
type Target struct {
	Name string
	Module
}

// A Module says how to fetch a document and what to read from it.
type Module struct {
	URL              *url.URL // may hold secrets; nil in a module that has none
	Labels           map[string]string
	Method           string
	Body             promconfig.Secret
	Headers          map[string]promconfig.Secret
	HTTPClient       *promconfig.HTTPClientConfig
	ValidStatusCodes []int // empty for any 2xx
	NDJSON           bool
	Charset          string
	Interval         time.Duration
	Timeout          time.Duration // zero in a module that sets neither it nor KeepPolling
	MaxBodySize      int
	MaxSeries        int
	MaxLabelLength   int
	Metrics          []*Metric
	Monitors         []*Monitor
	// KeepPolling, if not zero, is how long a probe keeps its URL polled at Interval.
	KeepPolling time.Duration
	// Allow, if set, has patterns of which a probed URL must match one, in full.
	Allow []string
	// Plan is the compiled form of all the paths, for the collector.
	Plan *extract.Plan
	// Format turns a reply into the document that Plan reads.
	Format *format.Converter
	requests
	inheritance
	require *extract.Rule
	format  string // as written
}

// A Metric exports the values that its rule selects.
type Metric struct {
	Name   string
	Help   string // empty if not written
	Type   string // gauge, counter, untyped, info, stateset, histogram or summary
	States []string
	// Buckets is set for a histogram.
	Buckets *Buckets
	// Window, if not zero, is how far back a gauge's minimum, maximum and mean reach.
	Window time.Duration
	Labels map[string]string
	Rule   *extract.Rule

	line int
}

// Buckets says how a histogram's matches make its buckets.
type Buckets struct {
	// Cumulative is false if each count leaves out those of lower bounds.
	Cumulative       bool
	HasSum, HasCount bool
}

// An Alertmanager receives alarms directly.
type Alertmanager struct {
	URL        *url.URL // may hold secrets
	HTTPClient *promconfig.HTTPClientConfig
	Timeout    time.Duration
	// HoldFor is the least time for which an alert stays firing there.
	HoldFor time.Duration
	// DownAfter is how long a target may fail, or a monitor lack its value, before that is an alert; zero for never.
	DownAfter time.Duration
}

// A Problem is one mistake in a file.
type Problem struct {
	File    string
	Line    int
	Message string
}

func (p Problem) String() string { return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Message) }

// Problems is the error of a file with mistakes: all of them, in line order.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// PollsPerSecond adds up the targets' rates.
func (c *Config) PollsPerSecond() (polls float64) {
	for _, t := range c.Targets {
		if t.Interval > 0 {
			polls += 1 / t.Interval.Seconds()
		}
	}
	return polls
}
