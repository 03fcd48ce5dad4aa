package target

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

func TestARateIsKeptForEachSeries(t *testing.T) {
	const module = `interval: 1s, metrics: [{name: app, path: '$.{q}', expr: rate(n)}]`
	b := newBench(t, module)
	b.hooks.Problem = nil
	b.poll(`{"a":{"n":10},"b":{"n":500}}`)
	b.exports("app")
	if r := b.Inspect(nil); len(r.Problems)+len(r.Empty) > 0 {
		t.Errorf("the first poll reports %+v", r.Report)
	}
	b.poll(`{"b":{"n":3},"a":{"n":15}}`)
	b.exports("app", `{q="b"} 3`, `{q="a"} 5`)
	b.poll(`down`)
	b.poll(`{"a":{},"b":{"n":11}}`)
	b.exports("app", `{q="b"} 4`)
	b.Configure(compile(t, strings.Replace(module, "[", "[{name: other, path: a.n}, ", 1)), b.now)
	b.poll(`{"a":{"n":21}}`)
	b.exports("app", `{q="a"} 2`)
	b.poll(`{"a":{"n":21},"b":{"n":90}}`) // b had gone
	b.exports("app", `{q="a"} 0`)
	b.Rebase()
	b.poll(`{"a":{"n":900}}`)
	b.exports("app")
}

func TestAMetricAndAMonitorWithOneRuleSeeEachPollOnce(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, expr: 'avg_over(v, "1m")'}], monitors: [{name: m, expr: 'avg_over(v, "1m")', gauge: {high: 9}, critical: {high: 99}}]`)
	b.poll(`{"v":0}`)
	b.poll(`{"v":6}`)
	b.exports("app", " 3")
	b.exports("sidecar_monitor_value", "{} 3", `{severity="critical"} 3`)
}

func TestAMonitorWaitsQuietlyForItsSecondPoll(t *testing.T) {
	const module = `monitors: [{name: m, expr: rate(n), gauge: {high: 9}}]`
	before := newBench(t, module)
	before.poll(`{"n":0}`)
	before.exports("sidecar_monitor_healthy", "{} 1")
	before.exports("sidecar_monitor_value")
	before.poll(`{"n":10}`, "high{}", "firing{}=true")

	b := newBench(t, module)
	b.Restore(before.Saved(), true)
	b.poll(`{"n":500}`, "firing{}=true")
	b.Configure(compile(t, strings.Replace(module, "9", "5", 1)), b.now)
	b.poll(`{"n":506}`, "firing{}=false", "high{}", "firing{}=true") // a new threshold forgets no count
}

func TestAnIncreaseDoesNotTakeInALongOutage(t *testing.T) {
	b := newBench(t, `interval: 1s, metrics: [{name: app_increase, expr: 'increase(n, "4s")'}, {name: app_rate, expr: 'rate(n, "4s")'}]`)
	for n := range 10 {
		b.poll(fmt.Sprintf(`{"n":%d}`, n))
	}
	b.exports("app_", "increase 4", "rate 1")
	for range 99 {
		b.poll(`down`)
	}
	b.poll(`{"n":209}`)
	b.exports("app_", "rate 2")
	b.poll(`{"n":210}`)
	b.exports("app_", "increase 1", "rate 1")
}

func TestATotalsChangeIsUnknownWhenAMemberRestartsOrJoins(t *testing.T) {
	for _, monitor := range []string{
		`path: 'n.*', aggregate: sum, gauge: {rate: true, high: 100}`,
		`path: 'n.*', aggregate: sum, range: {rate: true, min: 1, max: 100}`,
		`path: 'n.*', aggregate: sum, counter: {difference: true, threshold: 100}`,
		`expr: 'sum(n.*)', gauge: {difference: true, high: 100}`,
		`expr: 'rate(sum(n.*))', range: {min: 1, max: 100}`,
		`expr: 'increase(sum(n.*), "1m")', gauge: {high: 100}`,
	} {
		t.Run(monitor, func(t *testing.T) {
			b := newTierBench(t, `monitors: [{name: m, `+monitor+`}]`)
			for _, n := range []string{"90000,500", "90005,505", "90010,0", "90015,5", "90020,10,7000", "90025,15,7005", "90030,20", "90035,25"} {
				b.poll(`{"n":[` + n + `]}`)
			}
			b.poll(`{"n":[90035,325]}`, "warning=true")
		})
	}
}

func TestTheDifferenceOfACountAndTheFallOfATotalAreJudged(t *testing.T) {
	b := newTierBench(t, `monitors: [{name: joined, path: 'n.*', aggregate: count, gauge: {difference: true, high: 1}},
		{name: drained, severity: info, path: 'n.*', aggregate: sum, gauge: {difference: true, low: -50}}]`)
	b.poll(`{"n":[100]}`)
	b.poll(`{"n":[100,1]}`, "warning=true")
	b.poll(`{"n":[10,1]}`, "warning=false", "info=true")

	b = newTierBench(t, `monitors: [{name: not_draining, path: 'n.*', aggregate: sum, gauge: {difference: true, high: 0}}]`)
	b.poll(`{"n":[100]}`)
	b.poll(`{"n":[100]}`, "warning=true")
	b.poll(`{"n":[99]}`, "warning=false")
}

func TestARestartOfAMemberEndsNoAlarm(t *testing.T) {
	for _, kind := range []string{"gauge: {rate: true, high: 5}", "gauge: {difference: true, high: 5, low: 0}", "range: {difference: true, max: 5}", "counter: {difference: true, threshold: 5}"} {
		b := newTierBench(t, `monitors: [{name: m, path: 'n.*', aggregate: sum, `+kind+`}]`)
		b.poll(`{"n":[900,500]}`)
		b.poll(`{"n":[905,505]}`, "warning=true")
		b.poll(`{"n":[910,0]}`)
		b.exports("sidecar_monitor_firing", "{} 1")
	}
}

func TestAnUnusableTotalIsOneError(t *testing.T) {
	b := newBench(t, `monitors: [{name: m, expr: 'sum(n.*)', gauge: {rate: true, high: 5}}]`)
	b.poll(`{"n":[1]}`)
	b.poll(`{"n":[-1]}`, "errortype{}", "problem:type")
	b.poll(`{"n":[-1,-1]}`)
}

func TestAValuesTimeIsThatOfItsOwnReply(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: '$.{i}', expr: rate(n)}], monitors: [{name: m, path: '$.{i}.n', gauge: {rate: true, high: 101}}]`)
	start := b.now
	for _, at := range [][2]int{{0, 0}, {10, 19}, {20, 21}} { // in tenths of a second; the second item hangs once
		first, second := start.Add(time.Duration(at[0])*time.Second/10), start.Add(time.Duration(at[1])*time.Second/10)
		doc := fmt.Sprintf(`[{"n":%d},{"n":%d}]`, 10*at[0], 10*at[1])
		b.Observe(extract.Document{Bytes: []byte(doc), At: first, Parts: []extract.Part{{Start: strings.LastIndex(doc, "{"), At: second}}}, nil, first, second)
		if at[0] > 0 {
			b.exports("app", `{i="0"} 100`, `{i="1"} 100`)
			b.exports("sidecar_monitor_value", `{i="0",} 100`, `{i="1",} 100`)
		}
	}
	b.hears()
}

func TestTimeThatNoPollSawCountsForNoFor(t *testing.T) {
	for _, c := range []struct {
		name    string
		scraped bool
		gaps    []int // in seconds; it fires after the last, and no sooner
	}{
		{"on time", false, []int{2, 2, 2, 2, 2}},
		{"a little late", false, []int{3, 1, 3, 3}},
		{"stopped", false, []int{12, 2, 2, 2, 2}},
		{"always slow", false, []int{6, 6, 6, 6, 6}},
		{"at each scrape", true, []int{5, 5}},
		{"no scrape for a while", true, []int{3, 600, 3, 3}},
	} {
		var u *url.URL
		if c.scraped {
			u = new(url.URL)
		}
		firing, now := false, time.Unix(1000, 0)
		target := NewProbed("", u, compile(t, `interval: 2s, monitors: [{name: m, path: v, gauge: {high: 9}, for: 10s}]`),
			Hooks{Alarm: func(_ alarm.Instance, on bool, _ time.Time) { firing = on }})
		for n, gap := range append([]int{0}, c.gaps...) {
			now = now.Add(time.Duration(gap) * time.Second)
			if target.Observe(extract.Document{Bytes: []byte(`{"v":9}`)}, nil, now, now); firing != (n == len(c.gaps)) {
				t.Errorf("%s: firing is %t at poll %d", c.name, firing, n)
			}
		}
	}
}

func TestAMonitorsWindowKeepsTheSpikeOfAnInstanceThatLeft(t *testing.T) {
	b := newBench(t, `monitors: [{name: m, path: '$.{q}', gauge: {high: 999}, window: 8s}]`)
	b.poll(`{"a":500}`)
	b.poll(`{}`)
	b.poll(`{"a":1}`)
	b.exports("sidecar_monitor_value_max", `{q="a"} 500`)
	for range 10 {
		b.poll(`{"a":1}`)
	}
	b.exports("sidecar_monitor_value_max", `{q="a"} 1`)
}

func TestRulesOfOneNameAreEmptyOnlyTogether(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: 'a.{k}'}, {name: app, path: 'b.{k}'}]`)
	b.poll(`{"a":{},"b":{"x":1}}`)
	if empty := b.Inspect(nil).Empty; len(empty) != 0 {
		t.Error(empty)
	}
	b.poll(`{"a":{},"b":{}}`)
	if empty := b.Inspect(nil).Empty; len(empty) != 1 {
		t.Error(empty)
	}
}
