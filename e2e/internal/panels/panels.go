// Package panels runs a dashboard's queries against Prometheus, as Grafana would on opening it.
package panels

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/prom3"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A Query is one of a panel's, with the variables still in it.
type Query struct{ Panel, Expr string }

// A Dashboard is a file in dashboards/.
type Dashboard struct {
	Queries    []Query
	file       string
	variables  []variable
	prometheus *rig.Prometheus
}

type variable struct {
	Type, Name, Query, AllValue string
	IncludeAll                  bool
}

// Open reads the file of that name.
func Open(t testing.TB, file string, prometheus *rig.Prometheus) *Dashboard {
	t.Helper()
	var parsed struct {
		Templating struct{ List []variable }
		Panels     []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	if err := json.Unmarshal([]byte(rig.Read(t, "dashboards/"+file)), &parsed); err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	d := &Dashboard{file: file, variables: parsed.Templating.List, prometheus: prometheus}
	for _, panel := range parsed.Panels {
		for _, target := range panel.Targets {
			d.Queries = append(d.Queries, Query{panel.Title, target.Expr})
		}
	}
	return d
}

// AwaitData waits until each query has had a number within the last two minutes.
// That is not just now, because some panels list only what is wrong.
// Prometheus 3's engine must find one too, in the same samples.
func (d *Dashboard) AwaitData(t testing.TB) {
	t.Helper()
	if len(d.Queries) == 0 {
		t.Fatalf("%s has no queries", d.file)
	}
	rig.Eventually(t, "data in every panel of "+d.file, func() error {
		variables, err := d.choose()
		if err != nil {
			return err
		}
		lately := func(q Query) string { return "(" + variables.Replace(q.Expr) + ")[2m:1s]" }
		for _, q := range d.Queries {
			series, failure := d.prometheus.Query(lately(q))
			if !slices.ContainsFunc(series, hasNumber) {
				err = errors.Join(err, fmt.Errorf("%q has none: %s", q.Panel, q.Expr), failure)
			}
		}
		if err != nil {
			return err
		}
		store := prom3.Copy(t, d.prometheus)
		for _, q := range d.Queries {
			if failure := store.HasData(t.Context(), lately(q), time.Now()); failure != nil {
				err = errors.Join(err, fmt.Errorf("%q on Prometheus 3: %w: %s", q.Panel, failure, q.Expr))
			}
		}
		return err
	})
}

// AwaitSeries waits until a panel shows that value for a series with that label.
func (d *Dashboard) AwaitSeries(t testing.TB, panel, label, text string, value func(float64) bool) {
	t.Helper()
	rig.Eventually(t, fmt.Sprintf("%s=%q in the panel %q of %s", label, text, panel, d.file), func() error {
		if shown := d.Shown(t, panel, label, text); !slices.ContainsFunc(shown, func(s rig.Series) bool { return value(s.Point.Value) }) {
			return fmt.Errorf("it shows %v", shown)
		}
		return nil
	})
}

// Shown returns the series with that label that a panel shows now. Call AwaitData first.
func (d *Dashboard) Shown(t testing.TB, panel, label, text string) []rig.Series {
	t.Helper()
	variables, err := d.choose()
	if err != nil {
		t.Fatal(err)
	}
	var shown []rig.Series
	for _, q := range d.Queries {
		if q.Panel == panel {
			series, err := d.prometheus.Query(variables.Replace(q.Expr))
			if err != nil {
				t.Fatal(err)
			}
			shown = append(shown, series...)
		}
	}
	return slices.DeleteFunc(shown, func(s rig.Series) bool { return s.Labels[label] != text })
}

func hasNumber(s rig.Series) bool {
	return slices.ContainsFunc(s.Points, func(p rig.Point) bool { return !math.IsNaN(p.Value) })
}

var labelValues = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)

// choose gives each variable all its values, or else its first. It goes in order, since each may use those before it.
func (d *Dashboard) choose() (*strings.Replacer, error) {
	pairs := []string{"$__rate_interval", "4s", "$__interval", "1s"}
	for _, v := range d.variables {
		if v.Type != "query" {
			continue
		}
		call := labelValues.FindStringSubmatch(strings.NewReplacer(pairs...).Replace(v.Query))
		if call == nil {
			return nil, fmt.Errorf("variable %s: %q is not a call of label_values", v.Name, v.Query)
		}
		found, err := d.prometheus.Query("group by (" + call[2] + ") (" + call[1] + ")")
		if len(found) == 0 {
			return nil, errors.Join(fmt.Errorf("variable %s has no series", v.Name), err)
		}
		var options []string
		for _, series := range found {
			options = append(options, series.Labels[call[2]])
		}
		if slices.Sort(options); !v.IncludeAll {
			options = options[:1]
		}
		all := strings.Join(options, "|")
		if all == "" && v.Name != "target" { // which series from /probe lack
			return nil, fmt.Errorf("variable %s offers nothing", v.Name)
		}
		pairs = append(pairs, "$"+v.Name, cmp.Or(v.AllValue, all))
	}
	return strings.NewReplacer(pairs...), nil
}
