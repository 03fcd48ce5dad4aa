// Package jvm tests the sidecar on real JVMs.
package jvm

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/jolokia"
	"github.com/sidecar/sidecar/e2e/internal/panels"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const exampleURL = "http://127.0.0.1:8778"

// example returns a released example for that JVM, polled quickly and patiently.
func example(t *testing.T, name string, jvm *rig.Server) string {
	t.Helper()
	config := rig.Replace(t, rig.Read(t, "examples/testdata/released/"+name), exampleURL, jvm.URL)
	return regexp.MustCompile(`interval: \w+`).ReplaceAllString(config, "interval: 100ms\n    timeout: 30s")
}

// probe returns what the command printed, and fails the test if it fails.
func probe(t *testing.T, config string, flags ...string) string {
	t.Helper()
	return rig.Run(t, exec.Command(rig.Binary(t), append([]string{"probe", "--config.file=" + rig.Write(t, "sidecar.yml", config)}, flags...)...))
}

// expect looks for a whole line that matches each pattern.
func expect(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)^(?:" + pattern + ")$").MatchString(text) {
			t.Errorf("no line matches %s in:\n%s", pattern, text)
		}
	}
}

func TestJVM(t *testing.T) {
	t.Parallel()
	a := jolokia.Build(t)
	for name, test := range map[string]func(*testing.T, jolokia.Agent){
		"collectors": testCollectors, "heap": testHeapAlarm, "awkward beans": testAwkwardBeans, "tomcat": testTomcat,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, a)
		})
	}
}

func testCollectors(t *testing.T, a jolokia.Agent) {
	for collector, oldPool := range map[string]string{"G1GC": "G1 Old Gen", "ParallelGC": "PS Old Gen", "SerialGC": "Tenured Gen", "ZGC": "ZHeap|ZGC Old Generation"} {
		t.Run(collector, func(t *testing.T) {
			jvm, _ := a.StartApp(t, collector)
			out := probe(t, "targets: [{name: jvm, module: builtin/jvm-alarms, timeout: 30s, url: '"+jvm.URL+"/jolokia/'}]", "--strict")
			expect(t, out, `sidecar_monitor_value\{monitor="old_gen",pool="(`+oldPool+`)",.*\} 0\.\d+`,
				`jvm_gc_collection_seconds_count\{gc=.*\} [1-9]\d*`, `jvm_runtime_info\{runtime=".+",vendor=".+",version="\d.*"\} 1`)
			if n := strings.Count(out, `sidecar_monitor_value{monitor="old_gen"`); n != 2 { // one for each tier
				t.Errorf("old_gen has %d instances", n)
			}
			module := rig.Run(t, exec.Command(rig.Binary(t), "modules", "builtin/jvm"))
			for _, name := range regexp.MustCompile(`- name: (\w+)`).FindAllStringSubmatch(module, -1) {
				expect(t, out, `# TYPE `+name[1]+` \w+`) // an optional one would hide a wrong path
			}
			rig.CheckMetrics(t, out)
		})
	}
}

func testHeapAlarm(t *testing.T, a jolokia.Agent) {
	jvm, percent := a.StartApp(t, "G1GC")
	// A little room is left, since the agent needs some to answer.
	sidecar := rig.StartSidecar(t, rig.Replace(t, example(t, "jolokia.yml", jvm), "high: 0.85, low: 0.7", "high: 0.7, low: 0.3"))
	prometheus := rig.StartPrometheus(t, "global: {scrape_interval: 1s}\nscrape_configs: [{job_name: sidecar, static_configs: [{targets: ['"+sidecar.Addr+"']}]}]")
	for _, step := range []struct{ hold, ratio, firing, alarms string }{
		{"0", "[0-2]", "0", "0"}, {"75", "[7-9]", "1", "1"}, {"45", "[4-6]", "1", "1"}, {"75", "[7-9]", "1", "1"}, {"0", "[0-2]", "0", "1"},
	} {
		fmt.Fprintln(percent, step.hold)
		expect(t, sidecar.AwaitMetric(t, `sidecar_monitor_value\{monitor="old_gen",.*\} 0\.`+step.ratio+`\d*`),
			`sidecar_monitor_firing\{monitor="old_gen",.*\} `+step.firing,
			`sidecar_monitor_events_total\{event="high",monitor="old_gen",.*\} `+step.alarms)
	}
	sidecar.AwaitMetric(t, `sidecar_monitor_value\{monitor="gc_time",.*`)

	dashboard := panels.Open(t, "jvm.json", prometheus)
	dashboard.AwaitData(t)
	dashboard.AwaitSeries(t, "$monitor", "bound", "high", func(v float64) bool { return v == 0.7 })
	dashboard.AwaitSeries(t, "Heap", "__name__", "jvm_memory_max_bytes", func(v float64) bool { return v == 64<<20 })
}

func testAwkwardBeans(t *testing.T, a jolokia.Agent) {
	jvm, _ := a.StartApp(t, "SerialGC")
	out := probe(t, `
targets:
  - name: t
    url: `+jvm.URL+`/jolokia/
    timeout: 30s
    metrics:
      - {name: size, mbean: 'shop:type=Queue,name={q}', path: Size}
      - {name: state, mbean: 'shop:type=Queue,name={q}', path: State, type: info, optional: true}
      - {name: open, mbean: 'shop:type=Store', path: Stats.open, labels_from: {role: tag.Role}}
      - {name: single, mbean: 'shop:type=Single', path: '"Stats".open'}
      - {name: big, mbean: 'shop:type=Store', expr: Big - 12345678901234567000 + Price}
      - {name: old, mbean: 'shop:type=Store', path: Old}
      - {name: topics, mbean: 'shop:type=Topic,*', aggregate: count}
      - {name: misspelt, mbean: 'shop:type=Queue,*', path: Szie, aggregate: sum}
      - {name: gone, mbean: 'shop:type=Stor', path: Big}
`)
	expect(t, out,
		`size\{q="mail",.*\} 7`, `size\{q="a,b=\\"c\\"\*",.*\} 3`, `size\{q="closed",.*\} 0`, `state\{.*value="ERROR: disk full"\} 1`,
		`open\{role="active",.*\} 4`, `single\{.*\} 5`, `big\{.*\} 891.5`, `topics\{.*\} 0`,
		`t: state: type: .*it is closed`, `t: old: type: .*Unsupported`, `t: misspelt: missing: .*`, `t: gone: missing: .*InstanceNotFound.*`,
		`t: hint: .* has no attribute "Szie"; the nearest: Size, State`, `t: hint: no bean matches shop:type=Stor; the nearest:\n\s+shop:type=Store`)
}

func TestObjectNames(t *testing.T) {
	t.Parallel()
	rig.Tool(t, "java")
	cmd := exec.Command("go", "test", "./internal/format/jmx", "-count=1", "-run=TestNamesAgreeWithJDK", "-jdk=100000")
	cmd.Dir = rig.Path(".")
	rig.Run(t, cmd)
}
