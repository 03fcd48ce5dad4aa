package e2e

import (
	"cmp"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

type dashboard struct {
	Templating struct {
		List []struct{ Type, Name, Query, AllValue string }
	}
	Panels []struct {
		Title   string
		Targets []struct{ Expr string }
	}
}

// checkDashboards runs every variable's and every panel's query, as Grafana would
// with "All" selected, against a Prometheus that has watched a cycle of the demo.
func checkDashboards(t *testing.T, prometheus *rig.Prometheus) {
	for _, file := range rig.Glob(t, "dashboards/*.json") {
		var d dashboard
		if err := json.Unmarshal([]byte(rig.Read(t, file)), &d); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		variables := selectAll(t, prometheus, d)
		queries := 0
		for _, panel := range d.Panels {
			for _, target := range panel.Targets {
				queries++
				// Over the whole cycle, because some panels list only what is wrong now.
				series, err := prometheus.Query("(" + variables.Replace(target.Expr) + ")[2m:1s]")
				if !slices.ContainsFunc(series, hasNumber) {
					t.Errorf("%s: %q has no data (error: %v): %s", file, panel.Title, err, target.Expr)
				}
			}
		}
		if queries == 0 {
			t.Errorf("%s has no queries", file)
		}
		t.Logf("%s: ran %d queries", file, queries)
	}
}

func hasNumber(s rig.Series) bool {
	return slices.ContainsFunc(s.Points, func(p rig.Point) bool { return !math.IsNaN(p.Value) })
}

var labelValues = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)

// selectAll works out the dashboard's variables in order, since each may use those before it.
func selectAll(t *testing.T, prometheus *rig.Prometheus, d dashboard) *strings.Replacer {
	t.Helper()
	pairs := []string{"$__rate_interval", "4s", "$__interval", "1s"}
	for _, v := range d.Templating.List {
		if v.Type != "query" {
			continue
		}
		call := labelValues.FindStringSubmatch(strings.NewReplacer(pairs...).Replace(v.Query))
		if call == nil {
			t.Fatalf("variable %s: %q is not a call of label_values", v.Name, v.Query)
		}
		var options []string
		for _, series := range prometheus.Await(t, "group by ("+call[2]+") ("+call[1]+")") {
			options = append(options, series.Labels[call[2]])
		}
		all := strings.Join(options, "|")
		if all == "" {
			t.Errorf("variable %s offers nothing", v.Name)
		}
		pairs = append(pairs, "$"+v.Name, cmp.Or(v.AllValue, all))
	}
	return strings.NewReplacer(pairs...)
}
