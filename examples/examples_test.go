// Package examples holds each example to the test file beside it.
package examples

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/configtest"
)

func TestExamples(t *testing.T) { eachExample(t, ".", testExample) }

// Users have copies of these, so the files must never be edited, and must go on passing.
func TestReleasedExamples(t *testing.T) {
	eachExample(t, "testdata/released", func(t *testing.T, file string) { runTests(t, file) })
}

func eachExample(t *testing.T, dir string, test func(t *testing.T, file string)) {
	files, _ := filepath.Glob(dir + "/*.yml")
	if len(files) == 0 {
		t.Fatalf("%s has no examples", dir)
	}
	for _, file := range files {
		if !strings.HasSuffix(file, ".test.yml") {
			t.Run(filepath.Base(file), func(t *testing.T) { test(t, file) })
		}
	}
}

func runTests(t *testing.T, file string) configtest.Result {
	result, err := configtest.Run(t.Context(), strings.TrimSuffix(file, ".yml")+".test.yml")
	if err != nil {
		t.Fatal(err)
	}
	for _, failure := range result.Failures {
		t.Error(failure)
	}
	return result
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
	result := runTests(t, file)
	for _, warning := range result.Warnings {
		t.Error(warning)
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	// What is inherited has the tests of its module.
	isOwn := func(name string) bool { return strings.Contains(string(text), "name: "+name) }
	for _, scrape := range result.Scrapes {
		problems, err := promlint.New(strings.NewReader(scrape)).Lint()
		if err != nil || slices.ContainsFunc(problems, func(p promlint.Problem) bool { return isOwn(p.Metric) }) {
			t.Errorf("promlint: %v %v", err, problems)
		}
	}
	for _, target := range cfg.Targets {
		checkCoverage(t, target, result, isOwn)
	}
}

// checkCoverage wants each rule seen to work, since an optional one would hide a wrong path.
func checkCoverage(t *testing.T, target *config.Target, result configtest.Result, isOwn func(string) bool) {
	for _, m := range target.Monitors {
		if isOwn(m.Name) && !slices.Contains(result.Fired, target.Name+"/"+m.Name) {
			t.Errorf("no test makes %s's monitor %s fire", target.Name, m.Name)
		}
	}
	for _, m := range target.Metrics {
		hasIt := func(scrape string) bool { return strings.Contains(scrape, "# TYPE "+m.Name+" ") }
		if isOwn(m.Name) && !slices.ContainsFunc(result.Scrapes, hasIt) {
			t.Errorf("%s has no series in any poll that expects samples", m.Name)
		}
	}
}
