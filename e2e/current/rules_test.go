package current

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/e2e/internal/prom3"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A ruleTestFile is as much of promtool's format as alerts/tests uses. Any other key is an error.
type ruleTestFile struct {
	RuleFiles []string       `yaml:"rule_files"`
	Step      model.Duration `yaml:"evaluation_interval"`
	Tests     []ruleTest
}

type ruleTest struct {
	Name        string
	Interval    model.Duration
	Input       []struct{ Series, Values string } `yaml:"input_series"`
	AlertChecks []alertCheck                      `yaml:"alert_rule_test"`
	QueryChecks []queryCheck                      `yaml:"promql_expr_test"`
}

type alertCheck struct {
	At        model.Duration `yaml:"eval_time"`
	Alertname string
	Want      []struct {
		Labels      map[string]string `yaml:"exp_labels"`
		Annotations map[string]string `yaml:"exp_annotations"`
	} `yaml:"exp_alerts"`
}

type queryCheck struct {
	At   model.Duration `yaml:"eval_time"`
	Expr string
	Want []struct {
		Labels string
		Value  float64
	} `yaml:"exp_samples"`
}

func TestRulesPassTheirUnitTests(t *testing.T) {
	t.Parallel()
	for _, name := range rig.Glob(t, "alerts/tests/*.test.yml") {
		var file ruleTestFile
		decoder := yaml.NewDecoder(strings.NewReader(rig.Read(t, name)))
		decoder.KnownFields(true)
		if err := decoder.Decode(&file); err != nil || len(file.Tests) == 0 || file.Step == 0 {
			t.Fatalf("%s needs tests and an evaluation_interval (error: %v)", name, err)
		}
		for _, test := range file.Tests {
			t.Run(path.Base(name)+"/"+test.Name, func(t *testing.T) {
				var rules []*alertingRule
				for _, rulesFile := range file.RuleFiles {
					rules = append(rules, loadRules(t, rig.Path(path.Join(path.Dir(name), rulesFile)))...)
				}
				test.run(t, rules, file.Step)
			})
		}
	}
}

func sinceEpoch(d model.Duration) time.Time { return time.Unix(0, int64(d)) }

func (test ruleTest) run(t *testing.T, rules []*alertingRule, step model.Duration) {
	store := prom3.Store{}
	for _, input := range test.Input {
		metric, values, err := prom3.Parser.ParseSeriesDesc(input.Series + " " + input.Values)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range values {
			if !v.Omitted {
				store.Add(metric, sinceEpoch(model.Duration(i)*cmp.Or(test.Interval, step)), v.Value)
			}
		}
	}
	// Each check sees the last evaluation that is not after it.
	left := len(test.AlertChecks) + len(test.QueryChecks)
	for now := model.Duration(0); left > 0; now += step {
		for _, rule := range rules {
			rule.evaluate(t, store, sinceEpoch(now))
		}
		for _, check := range test.AlertChecks {
			if check.At/step == now/step {
				check.run(t, rules)
				left--
			}
		}
		for _, check := range test.QueryChecks {
			if check.At/step == now/step {
				check.run(t, store)
				left--
			}
		}
	}
}

func (c alertCheck) run(t *testing.T, rules []*alertingRule) {
	named := slices.DeleteFunc(slices.Clone(rules), func(r *alertingRule) bool { return r.Alert != c.Alertname })
	if len(named) == 0 {
		t.Fatalf("no rule is named %s", c.Alertname)
	}
	var got, want []string
	for _, rule := range named {
		for _, a := range rule.active {
			if a.firing {
				got = append(got, fmt.Sprint(a.labels, a.annotations))
			}
		}
	}
	for _, a := range c.Want {
		own := labels.NewBuilder(labels.FromMap(a.Labels)).Set(model.AlertNameLabel, c.Alertname).Labels()
		want = append(want, fmt.Sprint(own, labels.FromMap(a.Annotations)))
	}
	compare(t, c.Alertname+" at "+c.At.String(), got, want)
}

func (c queryCheck) run(t *testing.T, store prom3.Store) {
	samples, err := store.Query(t.Context(), c.Expr, sinceEpoch(c.At)).Vector()
	if err != nil {
		t.Fatal(err)
	}
	var got, want []string
	for _, sample := range samples {
		got = append(got, fmt.Sprint(sample.Metric, sample.F))
	}
	for _, sample := range c.Want {
		metric, err := prom3.Parser.ParseMetric(sample.Labels)
		if err != nil {
			t.Fatal(err)
		}
		want = append(want, fmt.Sprint(metric, sample.Value))
	}
	compare(t, c.Expr+" at "+c.At.String(), got, want)
}

// compare ignores order.
func compare(t *testing.T, what string, got, want []string) {
	t.Helper()
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("%s gives\n\t%s\nwant\n\t%s", what, strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
}
