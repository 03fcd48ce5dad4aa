package config

import (
	"fmt"
	"testing"
)

func TestModulesApplyInOrder(t *testing.T) {
	cfg, err := Parse("f", []byte(`
defaults: {interval: 9s, labels: {a: default, b: default}}
modules:
  base: {interval: 1s, metrics: [{name: base, path: a}]}
  left: {module: base, labels: {a: left}, metrics: [{name: left, path: a}]}
  right: {module: base, interval: 2s, labels: {a: right}, metrics: [{name: right, path: a}]}
targets:
  - {name: both, url: 'http://127.0.0.1:1/', module: [left, right], metrics: [{name: own, path: a}]}
  - {name: reversed, url: 'http://127.0.0.1:1/', module: [right, left]}
  - {name: none, url: 'http://127.0.0.1:1/', module: []}
`))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"2s right default [base left right own]", "2s left default [base right left]", "9s default default []"} {
		target, names := cfg.Targets[i], []string{}
		for _, m := range target.Metrics {
			names = append(names, m.Name)
		}
		if got := fmt.Sprint(target.Interval, " ", target.Labels["a"], " ", target.Labels["b"], " ", names); got != want {
			t.Errorf("%s: got %s, want %s", target.Name, got, want)
		}
	}
}
