package draft

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A Poll is a document as probe would save it, or the failure to get one.
type Poll struct {
	Document extract.Document
	Err      error
	At       time.Time
}

// A Result is a target's state after one poll.
type Result struct {
	target.Status
	Samples []Sample // of the draft's metrics
	Firing  []Firing
}

// A Sample is one series' value.
type Sample struct {
	Name   string
	Labels exposition.Labels // without target
	Value  float64
}

// A Firing is one instance of a monitor.
type Firing struct {
	Name, Severity string
	Labels         exposition.Labels // those from the document
}

// Load compiles the draft without its request. Its error is a config.Problems.
func (d *Draft) Load() (*config.Target, config.Problems, error) {
	var p printer
	p.line(0, "targets:\n  - name: draft\n    url: http://127.0.0.1/")
	p.body(d)
	cfg, err := config.Parse("draft.yml", []byte(p.String()))
	if err != nil {
		return nil, nil, err
	}
	return cfg.Targets[0], cfg.Warnings, nil
}

// Run gives the polls to a fresh target, and returns the result of each until ctx ends.
func Run(ctx context.Context, settings *config.Target, polls []Poll) (results []Result) {
	t := target.New(settings.Name, &settings.Module, target.Hooks{})
	defer t.Close(time.Now())
	for _, p := range polls {
		if ctx.Err() != nil {
			break
		}
		if p.Err == nil && settings.Format.Converts(format.Reply{Body: p.Document.Bytes, Saved: true}) {
			p.Document, p.Err = settings.Format.Document(p.Document.Bytes)
		}
		t.Observe(p.Document, p.Err, p.At, p.At)
		var r Result
		r.Status = t.Inspect(func(i alarm.Instance) {
			if i.State.Firing() {
				r.Firing = append(r.Firing, Firing{i.Monitor.Name, i.Monitor.Severity, i.Key})
			}
		})
		var sink sampleSink
		snapshot := t.Snapshot()
		snapshot.Export(&sink)
		snapshot.Release()
		r.Samples = sink.samples
		results = append(results, r)
	}
	return results
}

// Messages words what went wrong in the poll, as probe does.
func (r Result) Messages() (all []string) {
	if r.Failure != nil {
		all = append(all, "poll failed ("+r.Failure.Reason.String()+"): "+r.Failure.Message)
	}
	for _, p := range slices.Concat(r.Problems, r.Warnings) {
		all = append(all, p.String())
	}
	return all
}

// A sampleSink keeps all but the sidecar's own series.
type sampleSink struct {
	family  string
	samples []Sample
}

func (s *sampleSink) Family(name string, _ exposition.Type, _ string) { s.family = name }

func (s *sampleSink) Sample(labels exposition.Labels, value float64) {
	if !strings.HasPrefix(s.family, "sidecar_") {
		s.samples = append(s.samples, Sample{s.family, labels.Without(func(name string) bool { return name == "target" }), value})
	}
}

func (s *sampleSink) SampleWith(labels exposition.Labels, name, text string, value float64) {
	s.Sample(exposition.NewLabels(labels.Map(), map[string]string{name: text}), value)
}

func (s *sampleSink) Distribution(exposition.Labels, exposition.Distribution) {}
