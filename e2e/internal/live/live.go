// Package live holds a built-in module to a running service, for end-to-end tests.
package live

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

var saveDir = flag.String("save", "", "a directory for the replies that the modules are tried on")

// A Service is a running server and the module that reads it.
type Service struct {
	Module, URL string
	// Settings are further keys of the target, in flow style.
	Settings string
	// Patient names the monitors that keep their wait, since a busy test machine can give them cause for a moment.
	Patient []string
}

// config is the module as it is shipped, thresholds included. Only time is
// shortened: polls are quick and monitors do not wait, so that a quiet run
// shows that they had no cause at all.
func (s Service) config(t *testing.T) string {
	t.Helper()
	var module struct {
		Monitors []struct {
			Name, For     string
			KeepFiringFor string `yaml:"keep_firing_for"`
			Critical      struct{ For string }
		}
	}
	if err := yaml.Unmarshal([]byte(rig.Read(t, "modules/"+s.Module+"/module.yml")), &module); err != nil {
		t.Fatal(err)
	}
	var amended []string
	for _, m := range module.Monitors {
		keys := ""
		if m.For != "" {
			keys += ", for: 1ms"
		}
		if m.Critical.For != "" {
			keys += ", critical: {for: 1ms}"
		}
		if m.KeepFiringFor != "" {
			keys += ", keep_firing_for: 3s"
		}
		if keys != "" && !slices.Contains(s.Patient, m.Name) {
			amended = append(amended, "{name: "+m.Name+keys+"}")
		}
	}
	return fmt.Sprintf("targets: [{name: t, module: builtin/%s, url: %q, interval: 200ms, timeout: 30s, monitors: [%s], %s}]",
		s.Module, s.URL, strings.Join(amended, ", "), s.Settings)
}

// Probe returns one poll's metrics, and fails the test unless probe --strict passes.
func (s Service) Probe(t *testing.T) string {
	t.Helper()
	args := []string{"probe", "--strict", rig.Write(t, "sidecar.yml", s.config(t))}
	if *saveDir != "" {
		files, _ := filepath.Glob(filepath.Join(*saveDir, s.Module+"-*.json"))
		args = append(args, "--save="+filepath.Join(*saveDir, fmt.Sprintf("%s-%d.json", s.Module, len(files))))
	}
	return rig.Run(t, exec.Command(rig.Binary(t), args...))
}

// A Watcher is a sidecar that polls one service.
type Watcher struct {
	Sidecar *rig.Server
	service Service
	t       *testing.T
}

// Watch probes the service, starts polling it, and sees that it is quiet as it stands.
func Watch(t *testing.T, s Service) Watcher {
	t.Helper()
	s.Probe(t)
	w := Watcher{rig.StartSidecar(t, s.config(t)), s, t}
	w.StaysQuiet()
	return w
}

// Probe is that of the service.
func (w Watcher) Probe() string {
	w.t.Helper()
	return w.service.Probe(w.t)
}

// AwaitPolls returns the metrics after n more polls.
func (w Watcher) AwaitPolls(n int) (metrics string) {
	w.t.Helper()
	polls := func() int {
		metrics = w.Sidecar.AwaitMetric(w.t, `sidecar_polls_total\{.*`)
		count, _ := strconv.Atoi(regexp.MustCompile(`(?m)^sidecar_polls_total\{.* (\d+)$`).FindStringSubmatch(metrics)[1])
		return count
	}
	want := polls() + n
	rig.Eventually(w.t, "more polls", func() error {
		if got := polls(); got < want {
			return fmt.Errorf("there were %d, not %d", got, want)
		}
		return nil
	})
	return metrics
}

// StaysQuiet sees that, after a few more polls, none has ever failed, had a problem or raised an alarm.
func (w Watcher) StaysQuiet() {
	w.t.Helper()
	trouble := regexp.MustCompile(`(?m)^sidecar_(poll_failures_total|attribute_errors_total|rule_warning|monitor_firing|monitor_events_total)\{.* [1-9].*`)
	for _, line := range trouble.FindAllString(w.AwaitPolls(5), -1) {
		isPatient := func(name string) bool { return strings.Contains(line, `monitor="`+name+`"`) }
		if !strings.HasPrefix(line, "sidecar_monitor_events_total") || !slices.ContainsFunc(w.service.Patient, isPatient) {
			w.t.Errorf("%s is not quiet: %s", w.service.Module, line)
		}
	}
}

// Shows waits for each series, given as its name, a pattern for some of its labels, and one for its value.
func (w Watcher) Shows(series ...string) {
	w.t.Helper()
	for _, pattern := range series {
		w.Sidecar.AwaitMetric(w.t, strings.NewReplacer("{", `\{.*`, "}", `.*\}`).Replace(pattern))
	}
}

// Fires waits for an alarm. Any labels are in the order of their names.
func (w Watcher) Fires(labels string) {
	w.t.Helper()
	w.Shows("sidecar_monitor_firing{" + strings.ReplaceAll(labels, ",", ",.*") + "} 1")
}

// Clears waits for a good poll at which no alarm fires.
func (w Watcher) Clears() {
	w.t.Helper()
	trouble := regexp.MustCompile(`(?m)^(sidecar_monitor_firing\{.* 1|sidecar_monitor_healthy\{.* 0|sidecar_target_up\{.* 0)$`)
	rig.Eventually(w.t, "the alarms to clear", func() error {
		if lines := trouble.FindAllString(w.Sidecar.AwaitMetric(w.t, `sidecar_target_up.*`), -1); lines != nil {
			return fmt.Errorf("%s", strings.Join(lines, "\n"))
		}
		return nil
	})
}
