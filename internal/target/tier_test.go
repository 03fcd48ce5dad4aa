package target

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

const tiered = `monitors: [{name: m, path: 'q.{q}', gauge: {high: 90, low: 70}, critical: {high: 95, low: 92}}]`

// newTierBench hears only of alarms, by severity.
func newTierBench(t *testing.T, module string) *bench {
	b := &bench{t: t, now: time.Unix(1000, 0)}
	b.Target = New("", compile(t, module), Hooks{Alarm: func(i alarm.Instance, firing bool, _ time.Time) {
		b.heard = append(b.heard, fmt.Sprintf("%s=%t", i.Monitor.Severity, firing))
	}})
	return b
}

func TestTiersFireAndClearApart(t *testing.T) {
	b := newTierBench(t, tiered)
	b.poll(`{"q":{"a":91}}`, "warning=true")
	b.poll(`{"q":{"a":96}}`, "critical=true")
	b.exports("sidecar_monitor_threshold", `{bound="high",q="a"} 90`, `{bound="low",q="a"} 70`,
		`{bound="high",q="a",severity="critical"} 95`, `{bound="low",q="a",severity="critical"} 92`)
	b.poll(`{}`)
	b.poll(`{"q":{"a":"NaN"}}`)
	b.exports("sidecar_attribute_errors_total", `{name="m",reason="missing"} 1`, `{name="m",reason="type"} 1`)
	b.poll(`{"q":{"a":92}}`, "critical=false")
	b.poll(`{"q":{}}`, "warning=false")
}

func TestBothTiersSurviveARestart(t *testing.T) {
	const sameThreshold = `monitors: [{name: m, path: 'q.{q}', gauge: {high: 90}, critical: {high: 90, for: 2s}}]`
	before := newTierBench(t, sameThreshold)
	before.poll(`{"q":{"a":91}}`, "warning=true")
	b := newTierBench(t, sameThreshold)
	b.Restore(before.Saved(), true)
	b.poll(`{"q":{"a":91}}`, "warning=true")
	b.poll(`{"q":{"a":91}}`)
	b.poll(`{"q":{"a":91}}`, "critical=true")

	after := newTierBench(t, sameThreshold)
	after.Restore(b.Saved(), true)
	after.exports("sidecar_monitor_firing", `{q="a"} 1`, `{q="a",severity="critical"} 1`)
}

func TestChangingOneTierLeavesTheOther(t *testing.T) {
	b := newTierBench(t, tiered)
	b.poll(`{"q":{"a":96}}`, "warning=true", "critical=true")
	b.Configure(compile(t, strings.Replace(tiered, "95", "99", 1)), b.now)
	b.hears("critical=false", "warning=true")
	b.poll(`{"q":{"a":96}}`)
}

func TestEachTierOfAConditionHasItsOwnTests(t *testing.T) {
	b := newTierBench(t, `monitors: [{name: m, condition: {when: a > 1}, critical: {when: a > 1 && b == 0}}]`)
	b.poll(`{"a":2,"b":1}`, "warning=true")
	b.poll(`{"a":2,"b":0}`, "critical=true")
}

func TestATierCountsTowardsMaxSeries(t *testing.T) {
	b := newTierBench(t, "max_series: 3, "+tiered)
	if h := b.poll(`{"q":{"a":1,"b":1}}`); h.Up() {
		t.Error("four instances passed a limit of three")
	}
}

func TestARangeExportsBothBounds(t *testing.T) {
	b := newBench(t, `monitors: [{name: m, path: v, range: {min: 0.1, max: 0.7, margin: 0.2}}]`)
	b.poll(`{"v":0.7}`)
	b.poll(`{"v":0.05}`, "below{}", "firing{}=true")
	b.poll(`{"v":0.29}`)
	b.poll(`{"v":0.3}`, "firing{}=false") // as floats, 0.1 + 0.2 is more
	b.poll(`{"v":0.8}`, "above{}", "firing{}=true")
	b.poll(`{"v":0}`, "below{}", "firing{}=true")
	b.poll(`{"v":0.5}`, "firing{}=false") // and 0.7 - 0.2 is less
	b.exports("sidecar_monitor_threshold", `{bound="min",} 0.1`, `{bound="max",} 0.7`)
}

func TestAmendingOneThresholdRestartsOnlyThatMonitor(t *testing.T) {
	load := func(amendment string) *config.Module {
		cfg, err := config.Parse("test", []byte(`
modules: {m: {monitors: [{name: a, path: v, gauge: {high: 5}, severity: a}, {name: b, path: v, gauge: {high: 5}, severity: b, critical: {high: 7}}]}}
targets: [{name: t, url: "http://localhost", module: m, monitors: [`+amendment+`]}]`))
		if err != nil {
			t.Fatal(err)
		}
		return &cfg.Targets[0].Module
	}
	b := newTierBench(t, "")
	b.Configure(load(""), b.now)
	b.poll(`{"v":9}`, "a=true", "b=true", "critical=true")
	b.Configure(load("{name: a, gauge: {high: 8}}"), b.now)
	b.hears("a=false", "b=true", "critical=true")
	b.poll(`{"v":9}`, "a=true")
}

func TestAnInstanceFindsItsOtherTierAmongMany(t *testing.T) {
	b := newTierBench(t, `monitors: [{name: m, path: '$.{q}', gauge: {high: 9}, critical: {high: 99}}]`)
	for _, n := range []int{3, 50, 20} {
		b.poll(manyKeys("q", n))
		paired := 0
		b.Inspect(func(i alarm.Instance) {
			if other, ok := i.OtherTier(); ok && other.Key == i.Key && other.Monitor.IsCritical != i.Monitor.IsCritical {
				paired++
			}
		})
		if paired != 2*n {
			t.Errorf("%d of %d instances have another tier", paired, 2*n)
		}
	}
}
