package config

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	promconfig "github.com/prometheus/common/config"
	"golang.org/x/text/encoding/unicode"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/selfmetrics"
	"github.com/sidecar/sidecar/workerpool"
)

func parse(t *testing.T, text string) *Config {
	t.Helper()
	cfg, err := Parse("f.yml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestLayers(t *testing.T) {
	t.Setenv("TEAM", "pay")
	cfg := parse(t, `
defaults: {interval: 100ms, labels: {zone: a, team: none}, headers: {x-a: "1"}}
modules:
  jvm: {max_body_size: 1MiB, metrics: [{name: a, path: a}], headers: {X-B: "2"}}
targets:
  - &first
    name: one
    module: jvm
    url: http://host/${TEAM}
    labels: {team: "${TEAM}-$${TEAM}"}
    body: '{}'
    metrics: [{name: b, path: b}]
  - {<<: *first, name: two, interval: 1d}
  - {name: three, url: "http://host", interval: 2.5s}
`)
	one, two, three := cfg.Targets[0], cfg.Targets[1], cfg.Targets[2]
	for what, holds := range map[string]bool{
		"labels merge":          maps.Equal(one.Labels, map[string]string{"zone": "a", "team": "pay-${TEAM}"}),
		"headers merge":         maps.Equal(one.Headers, map[string]promconfig.Secret{"X-A": "1", "X-B": "2"}),
		"layers do not leak":    three.Labels["team"] == "none" && len(three.Headers) == 1 && len(cfg.Modules["jvm"].Metrics) == 1,
		"metrics add up":        len(one.Metrics) == 2 && one.Metrics[0].Name == "a",
		"the url expands":       one.URL.Path == "/pay",
		"a body implies POST":   one.Method == http.MethodPost && three.Method == http.MethodGet,
		"sizes":                 one.MaxBodySize == 1<<20 && three.MaxBodySize == 32<<20,
		"timeouts":              one.Timeout == time.Second && two.Timeout == 10*time.Second && three.Timeout == 2500*time.Millisecond,
		"like targets share":    one.Plan == two.Plan && one.Plan != three.Plan,
		"the client's defaults": one.HTTPClient.FollowRedirects && one.HTTPClient.EnableHTTP2,
		"no warnings":           len(cfg.Warnings) == 0,
	} {
		if !holds {
			t.Errorf("%s: not so", what)
		}
	}
}

func TestPoolDefaultsGiveWayToWhatIsWritten(t *testing.T) {
	for text, check := range map[string]func(workerpool.Limits) bool{
		"{min: 2000}":              func(l workerpool.Limits) bool { return l.Min == 2000 && l.Max == 2000 },
		"{min_free: 20}":           func(l workerpool.Limits) bool { return l.MinFree == 20 && l.MaxFree == 20 },
		"{max_free: 0, queue: -1}": func(l workerpool.Limits) bool { return l.MinFree == 0 && l.Queue == -1 },
	} {
		if got := parse(t, "targets: []\npool: "+text).Pool; !check(got) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestAFleetKeepsMoreIdleWorkersUnlessItSaysOtherwise(t *testing.T) {
	fleet := "defaults: {interval: 100ms}\ntargets:\n"
	for i := range 100 {
		fleet += fmt.Sprintf("- {name: t%d, url: 'http://app/%[1]d'}\n", i)
	}
	for pool, want := range map[string]int{"": 20, "pool: {queue: 1}": 20, "pool: {max_free: 8}": 8} {
		if got := parse(t, fleet+pool).Pool.MaxFree; got != want {
			t.Errorf("%q: max_free is %d, not %d", pool, got, want)
		}
	}
}

func TestProbeModulesAreTheFilesOwnAndTheBuiltInOnes(t *testing.T) {
	cfg := parse(t, "modules: {own: {metrics: [{name: a, path: a}]}}")
	nginx, all := cfg.ProbeModule("builtin/nginx"), cfg.ProbeModules()
	if nginx == nil || len(nginx.Metrics) == 0 || all["builtin/nginx"] != nginx || all["own"] != cfg.Modules["own"] || cfg.ProbeModule("absent") != nil {
		t.Errorf("got %v, among %d", nginx, len(all))
	}
}

func TestNotifyFlags(t *testing.T) {
	for text, want := range map[string]string{
		"{high: 2, low: 1}":                     "true false",
		"{low: 1}":                              "false true",
		"{high: 2, low: 1, notify_low: true}":   "false true",
		"{low: 1, notify_high: true}":           "true true",
		"{high: 2, low: 1, notify_high: false}": "false false",
	} {
		g := parse(t, "modules: {m: {monitors: [{name: a, path: a, gauge: "+text+"}]}}").Modules["m"].Monitors[0].Judge.Gauge
		if got := fmt.Sprint(g.NotifyHigh, g.NotifyLow); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestScalarsKeepTheirSpelling(t *testing.T) {
	m := parse(t, `modules: {m: {monitors: [
		{name: a, path: 1.10, version: {at_least: 4.10}},
		{name: b, path: b, string: {one_of: [true, 010, no]}},
		{name: c, path: c, counter: {threshold: 18_446_744_073_709_551_615, offset: 1e3}}]}}`).Modules["m"].Monitors
	got := fmt.Sprintln(m[0].Rule.Path, m[0].Judge.Version.AtLeast, m[1].Judge.String.OneOf, *m[2].Judge.Counter, m[2].Judge.KeepFiringFor)
	if want := "1.10 4.10 [true 010 no] {18446744073709551615 1000 0 false} 5m0s\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "---\ntargets:\n  - name: Zürich\t# a tab\n    url: http://host/\n    body: |\n      a\n      b\n"
	want := parse(t, clean).Targets[0]
	saved := map[string]string{"BOM": "\uFEFF" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r")}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			saved[fmt.Sprint("UTF-16 ", order, mark)], _ = unicode.UTF16(order, mark).NewEncoder().String(saved["CRLF"])
		}
	}
	for how, text := range saved {
		if got := parse(t, text).Targets[0]; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", how, got, want)
		}
	}
}

func TestFilesAreRelativeToTheConfiguration(t *testing.T) {
	file := filepath.Join(t.TempDir(), "sidecar.yml")
	if err := os.WriteFile(file, []byte("modules: {m: {http_client_config: {authorization: {credentials_file: token}}}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := Load(file)
	if err != nil {
		t.Fatal(err)
	}
	c := cfg.Modules["m"].HTTPClient
	if c.Authorization.CredentialsFile != filepath.Join(filepath.Dir(file), "token") || c.Authorization.Type != "Bearer" || !c.FollowRedirects {
		t.Errorf("got %+v", c.Authorization)
	}
	if len(cfg.Warnings) != 1 || !strings.Contains(cfg.Warnings[0].Message, "requests fail until it can be read") {
		t.Errorf("got warnings %v", cfg.Warnings)
	}
}

func TestTheSidecarsOwnNamesAreReserved(t *testing.T) {
	var own strings.Builder
	if err := exposition.WriteText(&own, selfmetrics.Export); err != nil || own.Len() == 0 {
		t.Fatal("nothing exported: ", err)
	}
	for line := range strings.Lines(own.String()) {
		if typed, ok := strings.CutPrefix(line, "# TYPE "); ok {
			name := strings.Fields(typed)[0]
			_, err := Parse("f.yml", []byte("modules: {m: {metrics: [{path: a, name: "+name+"}]}}"))
			if !errors.As(err, new(Problems)) {
				t.Errorf("%s is free for users, and would break the scrape", name)
			}
		}
	}
}
