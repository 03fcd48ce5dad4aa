package e2e

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestRulesPassTheirUnitTests(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{
		append([]string{"check", "rules", "--lint-fatal"}, rig.Glob(t, "alerts/*.rules.yml")...),
		append([]string{"test", "rules"}, rig.Glob(t, "alerts/tests/*.test.yml")...),
	} {
		cmd := exec.Command(rig.Tool(t, "promtool"), args...)
		cmd.Dir = rig.Path(".")
		rig.Run(t, cmd)
	}
}

type rule struct {
	Alert, Expr         string
	Labels, Annotations map[string]string
}

func readYAML[T any](t *testing.T, file string) T {
	t.Helper()
	var v T
	if err := yaml.Unmarshal([]byte(rig.Read(t, file)), &v); err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	return v
}

func shippedRules(t *testing.T) []rule {
	t.Helper()
	type ruleFile struct{ Groups []struct{ Rules []rule } }
	var rules []rule
	for _, file := range rig.Glob(t, "alerts/*.rules.yml") {
		for _, group := range readYAML[ruleFile](t, file).Groups {
			rules = append(rules, group.Rules...)
		}
	}
	if len(rules) == 0 {
		t.Fatal("alerts/ has no rules")
	}
	return rules
}

// These take their severity from the monitor's series.
var monitorAlert = regexp.MustCompile(`^SidecarMonitorFir`)

func TestRulesFollowTheConventions(t *testing.T) {
	t.Parallel()
	runbooks := rig.Read(t, "docs/runbooks.md")
	for _, r := range shippedRules(t) {
		if !strings.HasPrefix(r.Alert, "Sidecar") {
			t.Errorf("%s: the name must start with Sidecar", r.Alert)
		}
		if (r.Labels["severity"] == "") != monitorAlert.MatchString(r.Alert) {
			t.Errorf("%s: every rule sets a severity, except those that pass on a monitor's", r.Alert)
		}
		if r.Annotations["summary"] == "" || r.Annotations["description"] == "" {
			t.Errorf("%s: needs a summary and a description", r.Alert)
		}
		linked := strings.HasSuffix(r.Annotations["runbook_url"], "/docs/runbooks.md#"+strings.ToLower(r.Alert))
		if !linked || !strings.Contains(runbooks, "\n## "+r.Alert+"\n") {
			t.Errorf("%s: runbook_url must lead to a section of that name in docs/runbooks.md", r.Alert)
		}
	}
}

func TestEveryRuleIsTestedFiringAndQuiet(t *testing.T) {
	t.Parallel()
	type testFile struct {
		Tests []struct {
			Checks []struct {
				Alertname string
				Alerts    []struct{} `yaml:"exp_alerts"`
			} `yaml:"alert_rule_test"`
		}
	}
	firing, quiet := map[string]bool{}, map[string]bool{}
	for _, file := range rig.Glob(t, "alerts/tests/*.test.yml") {
		for _, test := range readYAML[testFile](t, file).Tests {
			for _, check := range test.Checks {
				if len(check.Alerts) > 0 {
					firing[check.Alertname] = true
				} else {
					quiet[check.Alertname] = true
				}
			}
		}
	}
	for _, r := range shippedRules(t) {
		if !firing[r.Alert] || !quiet[r.Alert] {
			t.Errorf("%s: alerts/tests needs a case in which it fires and one in which it stays quiet", r.Alert)
		}
	}
}
