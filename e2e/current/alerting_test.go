package current

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/common/promslog"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/rulefmt"
	"github.com/prometheus/prometheus/model/value"
	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/template"

	"github.com/sidecar/sidecar/e2e/internal/prom3"
)

// An alertingRule stands in for the rule manager: it keeps time for `for`, and writes ALERTS.
type alertingRule struct {
	rulefmt.Rule
	active map[string]alert // by labels
}

type alert struct {
	labels, annotations labels.Labels
	since               time.Time
	firing              bool
}

// series is the alert's own, under the name ALERTS.
func (a alert) series() labels.Labels {
	state := "pending"
	if a.firing {
		state = "firing"
	}
	return labels.NewBuilder(a.labels).Set(model.MetricNameLabel, "ALERTS").Set("alertstate", state).Labels()
}

func loadRules(t *testing.T, file string) []*alertingRule {
	t.Helper()
	parsed, errs := rulefmt.ParseFile(file, false, model.UTF8Validation, prom3.Parser, promslog.NewNopLogger())
	if len(errs) > 0 {
		t.Fatal(errs)
	}
	var rules []*alertingRule
	for _, group := range parsed.Groups {
		for _, rule := range group.Rules {
			if rule.Alert == "" || rule.KeepFiringFor != 0 || group.QueryOffset != nil || len(group.Labels) > 0 {
				t.Fatalf("%s: group %s has more than plain alerting rules, which are all that this test can run", file, group.Name)
			}
			rules = append(rules, &alertingRule{Rule: rule})
		}
	}
	return rules
}

func (r *alertingRule) evaluate(t *testing.T, store prom3.Store, now time.Time) {
	t.Helper()
	result := store.Query(t.Context(), r.Expr, now)
	samples, err := result.Vector()
	if warnings, _ := result.Warnings.AsStrings(r.Expr, 0, 0); err != nil || len(warnings) > 0 {
		t.Fatalf("%s at %ds: error %v, warnings %v", r.Alert, now.Unix(), err, warnings)
	}
	active := map[string]alert{}
	for _, sample := range samples {
		own := labels.NewBuilder(sample.Metric).Del(model.MetricNameLabel).Set(model.AlertNameLabel, r.Alert)
		a := alert{
			labels:      expand(t, own, r.Labels, sample),
			annotations: expand(t, labels.NewBuilder(labels.EmptyLabels()), r.Annotations, sample),
			since:       now,
		}
		key := a.labels.String()
		if _, twice := active[key]; twice {
			t.Fatalf("at %ds, two alerts have the labels %s, which fails the rule", now.Unix(), key)
		}
		if before, found := r.active[key]; found {
			a.since = before.since
		}
		a.firing = now.Sub(a.since) >= time.Duration(r.For)
		active[key] = a
		store.Add(a.series(), now, 1)
	}
	for key, before := range r.active {
		if a, found := active[key]; !found || a.firing != before.firing {
			store.Add(before.series(), now, math.Float64frombits(value.StaleNaN))
		}
	}
	r.active = active
}

// expand sets each of the templates on base.
func expand(t *testing.T, base *labels.Builder, templates map[string]string, sample promql.Sample) labels.Labels {
	t.Helper()
	data := template.AlertTemplateData(sample.Metric.Map(), nil, "", sample)
	for name, text := range templates {
		text = "{{$labels := .Labels}}{{$value := .Value}}" + text
		expanded, err := template.NewTemplateExpander(context.Background(), text, name, data, model.Time(sample.T), nil, nil, nil).Expand()
		if err != nil {
			t.Fatal(err)
		}
		base.Set(name, expanded)
	}
	return base.Labels()
}
