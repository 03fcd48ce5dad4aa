// Package examples tests the example configurations. Each target reads the
// healthy document of its name in testdata.
package examples

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/watch"
)

// A fault is an edit to the healthy document that sets off one monitor, and no other.
type fault struct{ monitor, old, new string }

var expectations = map[string]struct {
	series []string
	faults []fault
}{
	"expvar": {
		[]string{`expvar_heap_alloc_bytes{} 300000`, `expvar_gc_pause_seconds_total{} 0.02`},
		[]fault{{"heap", `"HeapAlloc": 300000`, `"HeapAlloc": 2000000000`}, {"gc_pauses", "20000000", "320000000"}},
	},
	"spring": {
		[]string{`spring_health_status{value="UP"} 1`, `spring_health_status{value="DOWN"} 0`, `spring_disk_free_bytes{} 40000`},
		[]fault{{"health", `"UP"`, `"OUT_OF_SERVICE"`}, {"component", `"status":"UP"`, `"status":"DOWN"`}, {"disk_free", "40000", "9000"}},
	},
	"jvm": {
		[]string{`jvm_heap_used_bytes{} 500`, `jvm_threads{} 42`, `jvm_gc_collection_seconds_total{gc="Copy"} 0.25`},
		[]fault{{"heap", "500", "950"}, {"threads", "42", "1200"}},
	},
	"nats": {
		[]string{`nats_version_info{value="2.10.4"} 1`, `nats_start_time_seconds{} 86400`, `nats_sent_messages_total{} 700`},
		[]fault{{"connections", "12", "95"}, {"slow_consumers", `"slow_consumers": 3`, `"slow_consumers": 4`}},
	},
	"rabbitmq-queues": {
		[]string{`rabbitmq_queue_messages_published_total{queue="mail",vhost="/"} 310`, `rabbitmq_queue_consumers{queue="mail",vhost="staging"} 0`},
		[]fault{{"backlog", "7", "20000"}, {"no_consumer", `"consumers": 2`, `"consumers": 0`}},
	},
	"rabbitmq-nodes": {
		[]string{`sidecar_monitor_value{monitor="memory",node="rabbit@one",severity="warning"} 0.2`},
		[]fault{{"running", "}", `}, {"name": "rabbit@two", "running": false}`}, {"memory", "200", "950"}, {"disk_alarm", "false", "true"}},
	},
	"elasticsearch-cluster": {
		[]string{`elasticsearch_cluster_status{value="green"} 1`, `elasticsearch_cluster_nodes{} 3`},
		[]fault{{"primaries_missing", "green", "red"}, {"replicas_missing", "green", "yellow"}},
	},
	"elasticsearch-node": {
		[]string{`elasticsearch_heap_used_bytes{} 400`, `elasticsearch_thread_pool_rejected_total{pool="write"} 5`},
		[]fault{{"heap", "400", "950"}, {"disk_available", "6000", "1400"}, {"rejections", `"rejected": 5`, `"rejected": 6`}},
	},
	"logstash": {
		[]string{`logstash_events_duration_seconds_total{pipeline="main"} 4.5`, `logstash_events_in_total{pipeline="audit"} 5`},
		[]fault{{"heap", "400", "950"}, {"queue_full", `_bytes": 100,`, `_bytes": 1700,`}, {"reload_failures", `"failures": 2`, `"failures": 3`}},
	},
}

// A run is a target that is given documents in place of polling for them.
type run struct {
	t       *testing.T
	config  *config.Target
	target  *watch.Target
	healthy string
	now     time.Time
}

func start(t *testing.T, c *config.Target) *run {
	t.Helper()
	doc, err := os.ReadFile(filepath.Join("testdata", c.Name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	return &run{t, c, watch.New(c.Name, &c.Module, watch.Hooks{}), string(doc), time.Unix(1e9, 0)}
}

// poll returns the scrape after a poll of doc, which must have no problem.
func (r *run) poll(doc string) string {
	r.t.Helper()
	r.now = r.now.Add(r.config.Interval)
	r.target.Observe([]byte(doc), nil, r.now, r.now)
	if status := r.target.Inspect(nil); !status.Up() || len(status.Problems) > 0 {
		r.t.Fatalf("failure: %v; problems: %+v", status.Failure, status.Problems)
	}
	var text strings.Builder
	snapshots := []*watch.Snapshot{r.target.Snapshot()}
	if err := expo.WriteText(&text, func(s expo.Sink) { watch.NewLayout(snapshots).Export(s, snapshots) }); err != nil {
		r.t.Fatal(err)
	}
	return text.String()
}

var firingSeries = regexp.MustCompile(`(?m)^sidecar_monitor_firing\{.*monitor="(\w+)".*\} 1$`)

// firing polls doc n times, and returns the monitors that fired at any of them.
func (r *run) firing(doc string, n int) string {
	r.t.Helper()
	var names []string
	for range n {
		for _, match := range firingSeries.FindAllStringSubmatch(r.poll(doc), -1) {
			names = append(names, match[1])
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " ")
}

func load(t *testing.T, file string) []*config.Target {
	t.Helper()
	cfg, err := config.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range cfg.Warnings {
		if !strings.Contains(warning.Message, "/etc/sidecar/rabbitmq-password") { // the user's to provide
			t.Error(warning)
		}
	}
	return cfg.Targets
}

func TestExamples(t *testing.T) {
	files, _ := filepath.Glob("*.yml")
	tested := 0
	for _, file := range files {
		for _, c := range load(t, file) {
			tested++
			t.Run(c.Name+"/series", func(t *testing.T) { testSeries(t, c) })
			for _, m := range c.Monitors {
				t.Run(c.Name+"/"+m.Name, func(t *testing.T) { testMonitor(t, c, m.Name) })
			}
		}
	}
	if tested != len(expectations) {
		t.Errorf("found %d targets, but have expectations for %d", tested, len(expectations))
	}
}

func testSeries(t *testing.T, c *config.Target) {
	r := start(t, c)
	scrape := r.poll(r.healthy)
	if problems, err := promlint.New(strings.NewReader(scrape)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("promlint: %v %v", err, problems)
	}
	for _, m := range c.Metrics { // an optional one would hide a wrong path
		if !strings.Contains(scrape, "\n"+m.Name+"{") {
			t.Errorf("%s has no series", m.Name)
		}
	}
	label := `target="` + c.Name + `"`
	scrape = strings.NewReplacer(","+label, "", label+",", "", label, "").Replace(scrape)
	for _, want := range expectations[c.Name].series {
		if !strings.Contains(scrape, "\n"+want+"\n") {
			t.Errorf("no %s in:\n%s", want, scrape)
		}
	}
}

func testMonitor(t *testing.T, c *config.Target, monitor string) {
	const longestConfirm = 30
	faults := expectations[c.Name].faults
	i := slices.IndexFunc(faults, func(f fault) bool { return f.monitor == monitor })
	if i < 0 {
		t.Fatal("no fault is written for this monitor")
	}
	r := start(t, c)
	if got := r.firing(r.healthy, longestConfirm); got != "" {
		t.Fatalf("%s fired on the healthy document", got)
	}
	if got := r.firing(strings.Replace(r.healthy, faults[i].old, faults[i].new, 1), longestConfirm); got != monitor {
		t.Errorf("%q fired on the faulty document", got)
	}
}

func TestHeapHysteresis(t *testing.T) {
	r := start(t, load(t, "jolokia.yml")[0])
	for _, step := range []struct{ used, want string }{{"850", ""}, {"950", "heap"}, {"850", "heap"}, {"710", "heap"}, {"700", ""}} {
		doc := strings.Replace(r.healthy, "500", step.used, 1)
		r.firing(doc, 2) // the third poll confirms
		if got := r.firing(doc, 1); got != step.want {
			t.Errorf("at %s of 1000, firing is %q, want %q", step.used, got, step.want)
		}
	}
}

func TestSpringWithoutDetails(t *testing.T) {
	if got := start(t, load(t, "spring-boot.yml")[0]).firing(`{"status":"DOWN"}`, 2); got != "health" {
		t.Errorf("firing is %q, want health", got)
	}
}
