package modules_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/configtest"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/modules"
)

var update = flag.Bool("update", false, "write docs/modules.md")

// eachModule gives test each module as a target that is named after it.
func eachModule(t *testing.T, test func(t *testing.T, target *config.Target, d modules.Description)) {
	for _, name := range modules.Names() {
		folder := strings.TrimPrefix(name, modules.Prefix)
		t.Run(folder, func(t *testing.T) {
			cfg, err := config.Parse(name, fmt.Appendf(nil, "targets: [{name: %s, module: %s, url: 'http://localhost/'}]", folder, name))
			if err != nil {
				t.Fatal(err)
			}
			for _, warning := range cfg.Warnings {
				t.Error(warning)
			}
			test(t, cfg.Targets[0], modules.Describe(name))
		})
	}
}

func hasTopic(d modules.Description, topic string) bool {
	return slices.ContainsFunc(d.Notes, func(n modules.Note) bool { return n.Topic == topic })
}

func TestEachModuleExplainsItself(t *testing.T) {
	eachModule(t, func(t *testing.T, target *config.Target, d modules.Description) {
		for _, topic := range []string{"URL", "Enable", "Rights", "Tried"} {
			if !hasTopic(d, topic) {
				t.Errorf("its opening comment has no %s", topic)
			}
		}
		if n := len(target.Monitors); (n < 2 || n > 6) && target.Name != "jvm" { // which was released with none
			t.Errorf("it has %d monitors; want two to six", n)
		}
		for _, m := range target.Monitors {
			if m.Annotations["summary"] == "" || m.Annotations["action"] == "" {
				t.Errorf("monitor %s needs the annotations summary and action", m.Name)
			}
		}
		for _, m := range target.Metrics {
			if !slices.ContainsFunc(target.Metrics, func(other *config.Metric) bool { return other.Name == m.Name && other.Help != "" }) {
				t.Errorf("metric %s has no help", m.Name)
			}
		}
	})
}

// Each rule must be seen to work, since an optional one would hide a wrong path.
func TestEachModulePassesItsTests(t *testing.T) {
	eachModule(t, func(t *testing.T, target *config.Target, d modules.Description) {
		result, err := configtest.Run(t.Context(), target.Name+"/module.test.yml")
		if err != nil {
			t.Fatal(err)
		}
		for _, problem := range slices.Concat(result.Failures, result.Warnings) {
			t.Error(problem)
		}
		for _, m := range target.Monitors {
			for _, tier := range m.Tiers() {
				name := target.Name + "/" + m.Name
				if tier.IsCritical {
					name += "/critical"
				}
				if !slices.Contains(result.Cleared, name) {
					t.Errorf("no test sees %s fire and then clear", name)
				}
			}
		}
		scrapes := strings.Join(result.Scrapes, "")
		for _, m := range target.Metrics {
			if inherited := strings.HasPrefix(m.Name, "jvm_") && target.Name != "jvm"; !inherited && !strings.Contains(scrapes, "# TYPE "+m.Name+" ") {
				t.Errorf("%s has no series in any poll that expects samples", m.Name)
			}
		}
		for _, scrape := range result.Scrapes {
			problems, err := promlint.New(strings.NewReader(scrape)).Lint()
			if err != nil || len(problems) > 0 && !hasTopic(d, "Differs") { // an exporter's names come before the conventions
				t.Errorf("promlint: %v %v", err, problems)
			}
		}
	})
}

const pageHead = `# Built-in modules

<!-- Generated from modules/*/module.yml by make generate. -->

    sidecar run --module=builtin/nginx --url=http://127.0.0.1:8080/stub_status

A module has one service's metrics and alarms. ` + "`sidecar modules NAME`" + ` prints it whole, and ` + "`sidecar suggest URL`" + ` finds the one that fits.
Any alarm can be [tuned or dropped](configuration.md#changing-a-module). To add a service, see [writing a module](writing-modules.md).

| module | watches |
|---|---|
`

func TestThePageIsCurrent(t *testing.T) {
	var index, sections strings.Builder
	cell := strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`).Replace
	eachModule(t, func(_ *testing.T, target *config.Target, d modules.Description) {
		fmt.Fprintf(&index, "| [%s](#%[1]s) | %s |\n", target.Name, d.Summary)
		fmt.Fprintf(&sections, "\n## %s\n\n", target.Name)
		for _, n := range d.Notes {
			fmt.Fprintf(&sections, "- %s\n", strings.TrimPrefix("**"+n.Topic+":** "+n.Text, "**:** "))
		}
		if len(target.Monitors) > 0 {
			sections.WriteString("\n| alarm | means | when |\n|---|---|---|\n")
		}
		for _, m := range target.Monitors {
			fmt.Fprintf(&sections, "| `%s` | %s | %s |\n", m.Name, cell(m.Annotations["summary"]), cell(when(m)))
		}
	})
	const file = "../docs/modules.md"
	want := pageHead + index.String() + sections.String()
	if *update {
		if err := os.WriteFile(file, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile(file); string(got) != want {
		t.Error("docs/modules.md is out of date; run make generate")
	}
}

func when(m *config.Monitor) string {
	var tiers []string
	for _, tier := range m.Tiers() {
		text := tier.Severity
		if c := tier.Judge.Counter; c != nil {
			text += fmt.Sprint(" at ", map[bool]string{true: "a rise of "}[c.Difference], c.Threshold)
		} else if tier.Judge.Condition == nil {
			text += strings.TrimPrefix(history.Fires(&tier.Judge), "fires")
		}
		if _, rate := history.Change(&tier.Judge); rate {
			text += " a second"
		}
		if tier.Judge.For > 0 {
			text += fmt.Sprint(", after ", model.Duration(tier.Judge.For))
		}
		tiers = append(tiers, text)
	}
	return strings.Join(tiers, "; ")
}
