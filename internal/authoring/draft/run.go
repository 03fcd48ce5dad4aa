package draft

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
)

// maxSeries is half of a target's default limit, which leaves room to grow.
const maxSeries = 50_000

// Why a rule that a poll complains of is left out, by the complaint's reason.
var complaints = map[string]string{
	"type":      "Not all of one kind, or with a label that is too long",
	"duplicate": "No label tells these apart",
}

// Try loads the rules and polls docs with them, in order, as the sidecar would.
// It keeps those that work, makes optional one that lacks a value, and makes a
// gauge of a counter that falls.
func (d *Draft) Try(docs [][]byte) {
	spare := maxSeries
	d.drop(func(r *Rule) string {
		if r.Series > spare {
			return fmt.Sprintf("These would take the target over %d series", maxSeries)
		}
		spare -= r.Series
		return ""
	})
	for len(d.Rules) > 0 && !d.poll(docs) {
		half := d.Rules[len(d.Rules)/2:]
		d.drop(func(r *Rule) string {
			if slices.Contains(half, r) {
				return "More than one poll can read; ask the service for less"
			}
			return ""
		})
	}
}

// ModuleReads reports whether doc has all that the draft's module wants.
func (d *Draft) ModuleReads(doc []byte) bool {
	settings := (&Draft{Format: d.Format, Module: d.Module}).load()
	if settings == nil {
		return false
	}
	target := target.New(settings.Name, &settings.Module, target.Hooks{})
	target.Observe(extract.Document{Bytes: doc}, nil, time.Now(), time.Now())
	status := target.Inspect(nil)
	return status.Up() && len(status.Problems) == 0
}

// drop removes the rules for which there is a reason.
func (d *Draft) drop(reason func(*Rule) string) {
	d.Rules = slices.DeleteFunc(slices.Clone(d.Rules), func(r *Rule) bool {
		why := reason(r)
		if why != "" && !r.isOffer() {
			d.LeaveOut(Where(r.MBean, r.Path), why)
		}
		return why != ""
	})
}

// poll returns false if the first document fails as a whole.
func (d *Draft) poll(docs [][]byte) bool {
	settings := d.load()
	if settings == nil {
		return len(d.Rules) == 0
	}
	rules := map[string]*Rule{}
	for _, r := range d.Rules {
		rules[r.name] = r
	}
	target := target.New(settings.Name, &settings.Module, target.Hooks{})
	failed, seen, last := map[*Rule]string{}, map[*Rule]bool{}, map[string]float64{}
	for i, doc := range docs {
		target.Observe(extract.Document{Bytes: doc}, nil, time.Now(), time.Now())
		status := target.Inspect(nil)
		if !status.Up() && i == 0 {
			return false
		}
		for _, p := range status.Problems {
			if r := rules[p.Name]; r != nil && p.Reason == "missing" {
				r.Optional = true
			} else if r != nil {
				failed[r] = complaints[p.Reason]
			}
		}
		for series, value := range samples(target.Snapshot()) {
			name, _, _ := strings.Cut(series, "{")
			r := rules[name]
			if before, ok := last[series]; ok && value < before && r != nil && r.Type == "counter" {
				r.Type, r.Comment = "", "Named like a counter, but it fell between two polls."
			}
			last[series], seen[r] = value, true
		}
	}
	d.drop(func(r *Rule) string {
		if failed[r] == "" && !seen[r] && !r.isMonitor() {
			return "No path reaches these; check the document's charset"
		}
		return failed[r]
	})
	return true
}

// load compiles the rules under names of their own, less those that check objects to.
func (d *Draft) load() *config.Target {
	for {
		var p printer
		p.line(0, "targets:")
		p.line(2, "- name: trial")
		p.line(4, "url: http://127.0.0.1/")
		p.setting("format", d.Format)
		p.setting("module", d.Module)
		byLine, line := map[int]*Rule{}, strings.Count(p.String(), "\n")
		for _, list := range []string{"monitors", "metrics"} {
			rules := d.where(func(r *Rule) bool { return r.isMonitor() == (list == "monitors") })
			if len(rules) > 0 {
				p.line(4, list+":")
				line++
			}
			for _, r := range rules {
				r.name = r.named("r" + strconv.Itoa(line))
				p.line(6, r.flow())
				line++
				byLine[line] = r
			}
		}
		cfg, err := config.Parse("trial.yml", []byte(p.String()))
		var problems config.Problems
		if err == nil {
			problems = cfg.Warnings
		} else {
			errors.As(err, &problems)
		}
		refused := map[*Rule]string{}
		for _, problem := range problems {
			if r := byLine[problem.Line]; r != nil {
				refused[r] = "The sidecar cannot take the rule for these"
			}
		}
		switch {
		case len(refused) > 0:
			d.drop(func(r *Rule) string { return refused[r] })
		case err != nil:
			return nil
		default:
			return cfg.Targets[0]
		}
	}
}

// samples returns a scrape's values by series.
func samples(s *target.Snapshot) map[string]float64 {
	var text strings.Builder
	_ = exposition.WriteText(&text, s.Export) // a Builder takes all
	values := map[string]float64{}
	for line := range strings.Lines(text.String()) {
		if at := strings.LastIndexByte(line, ' '); at > 0 && line[0] != '#' {
			value, _ := number.Parse([]byte(strings.TrimSpace(line[at:])))
			values[line[:at]] = value.Float()
		}
	}
	return values
}
