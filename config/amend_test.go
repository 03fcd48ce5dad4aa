package config

import (
	"fmt"
	"strings"
	"testing"
)

const broker = `modules:
  broker:
    metrics:
      - {name: q_ready, path: ready}
      - {name: q_unacked, path: unacked}
      - {name: connections, path: connections}
    monitors:
      - {name: backlog, path: ready, gauge: {high: 100, low: 10}, for: 1m, annotations: {summary: Long., action: Drain.}}
      - {name: idle, path: consumers, gauge: {low: 0}}
  tuned: {module: broker, without: [idle], monitors: [{name: backlog, gauge: {high: 200}}]}
  quiet: {module: broker, without: [idle]}
  other: {monitors: [{name: backlog, path: size, gauge: {high: 300}}]}
targets:
  - {name: stock, url: 'http://localhost/', module: broker}
  - {name: t, url: 'http://localhost/', `

func outline(m *Module) string {
	var parts []string
	for _, c := range m.Metrics {
		parts = append(parts, c.Name)
	}
	for _, c := range m.Monitors {
		kind := "string"
		if g := c.Judge.Gauge; g != nil {
			kind = fmt.Sprint(g.Low, "..", g.High)
		}
		parts = append(parts, fmt.Sprintf("%s(%s %s %s %s)", c.Name, c.Rule.Source(), kind, c.Judge.For, c.Annotations["summary"]+c.Annotations["action"]))
	}
	return strings.Join(parts, " ")
}

func TestChangingAModule(t *testing.T) {
	for keys, want := range map[string]string{
		`module: broker, without: ['q_*', idle], monitors: [{name: backlog, gauge: {high: 500}, annotations: {action: Call.}}]`: "connections backlog(ready 10..500 1m0s Long.Call.)",
		`module: tuned, without: ['*n*', q_ready], monitors: [{name: backlog, for: null, gauge: {low: 5}}]`:                     "backlog(ready 5..200 0s Long.Drain.)",
		`module: [tuned, quiet], without: ['q_*'], monitors: [{name: backlog, string: {compare: x}}]`:                           "connections backlog(ready string 1m0s Long.Drain.)",
		`module: broker, without: ['*'], monitors: [{name: backlog, path: n, gauge: {high: 2, low: 1}}]`:                        "backlog(n 1..2 0s )",
		`module: [quiet, other], without: ['q_*']`:                                                                              "connections backlog(size 10..300 1m0s Long.Drain.) modules broker and other both have it",
		`module: broker, without: [backlg]`:                                                                                     `"backlg" matches no inherited monitor, metric or request; did you mean "backlog"?`,
		`without: [backlog]`:                                                                                                    "nothing is inherited",
		`module: broker, monitors: [{name: bcklog, gauge: {high: 5}}]`:                                                          "to amend one, choose from backlog, idle",
		`module: broker, monitors: [{name: backlog, gauge: {high: 5}}]`:                                                         "low (10) is above high (5); write both (it inherits its other keys from broker",
		`module: broker, monitors: [{name: idle, for: 1s}, {name: idle, path: a, gauge: {high: 1}}]`:                            "duplicate name",
		`module: broker, monitors: [{name: idle, for: 1s}, {name: idle, for: 2s}]`:                                              "duplicate name",
	} {
		cfg, err := Parse("f.yml", []byte(broker+keys+"}\n"))
		got := fmt.Sprint(err)
		if err == nil {
			got = outline(&cfg.Targets[1].Module)
			for _, w := range cfg.Warnings {
				_, message, _ := strings.Cut(w.Message, ": ")
				got += " " + message
			}
			if stock := outline(&cfg.Targets[0].Module); !strings.HasPrefix(stock, "q_ready q_unacked connections backlog(ready 10..100 1m0s Long.Drain.) idle(") {
				t.Errorf("%s changed another target: %s", keys, stock)
			}
		}
		if !strings.Contains(got, want) || err == nil && !strings.HasPrefix(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", keys, got, want)
		}
	}
}
