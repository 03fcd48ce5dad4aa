// Package examples holds each example to the test file beside it.
package examples

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/configtest"
)

func TestExamples(t *testing.T) {
	files, _ := filepath.Glob("*.yml")
	if len(files) == 0 {
		t.Fatal("there are no examples")
	}
	for _, file := range files {
		if !strings.HasSuffix(file, ".test.yml") {
			t.Run(file, func(t *testing.T) { testExample(t, file) })
		}
	}
}

func testExample(t *testing.T, file string) {
	cfg, err := config.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range cfg.Warnings {
		if !strings.Contains(warning.Message, "/etc/sidecar/") { // a secret, which is the user's to provide
			t.Error(warning)
		}
	}
	result, err := configtest.Run(t.Context(), strings.TrimSuffix(file, ".yml")+".test.yml")
	if err != nil {
		t.Fatal(err)
	}
	for _, failure := range result.Failures {
		t.Error(failure)
	}
	for _, scrape := range result.Scrapes {
		if problems, err := promlint.New(strings.NewReader(scrape)).Lint(); err != nil || len(problems) > 0 {
			t.Errorf("promlint: %v %v", err, problems)
		}
	}
	for _, target := range cfg.Targets {
		checkCoverage(t, target, result)
	}
}

// checkCoverage wants each rule seen to work, since an optional one would hide a wrong path.
func checkCoverage(t *testing.T, target *config.Target, result configtest.Result) {
	for _, m := range target.Monitors {
		if !slices.Contains(result.Fired, target.Name+"/"+m.Name) {
			t.Errorf("no test makes %s's monitor %s fire", target.Name, m.Name)
		}
	}
	for _, m := range target.Metrics {
		hasIt := func(scrape string) bool { return strings.Contains(scrape, "# TYPE "+m.Name+" ") }
		if !slices.ContainsFunc(result.Scrapes, hasIt) && !strings.HasPrefix(m.Name, "jvm_") { // builtin/jvm has its own tests
			t.Errorf("%s has no series in any poll that expects samples", m.Name)
		}
	}
}
