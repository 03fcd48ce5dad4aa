package target

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// A bench is a nameless target and what its hooks have heard.
type bench struct {
	*Target
	t     testing.TB
	now   time.Time
	heard []string
}

func compile(t testing.TB, module string) *config.Module {
	t.Helper()
	cfg, err := config.Parse("test", []byte("modules: {m: {"+module+"}}"))
	if err != nil {
		t.Fatal(err)
	}
	return cfg.Modules["m"]
}

func newBench(t testing.TB, module string) *bench {
	b := &bench{t: t, now: time.Unix(1000, 0)}
	b.Target = New("", compile(t, module), Hooks{
		Event: func(e alarm.Event) { b.heard = append(b.heard, fmt.Sprintf("%s%s{%s}", e.Kind, e.Reason, e.Labels)) },
		Alarm: func(i alarm.Instance, firing bool, _ time.Time) {
			b.heard = append(b.heard, fmt.Sprintf("firing{%s}=%t", i.Key, firing))
		},
		Problem: func(p samples.Problem) { b.heard = append(b.heard, "problem:"+p.Reason) },
	})
	return b
}

// poll takes doc, a second after the last one, and checks what the hooks hear.
func (b *bench) poll(doc string, want ...string) Health {
	b.t.Helper()
	b.now = b.now.Add(time.Second)
	health := b.Observe(extract.Document{Bytes: []byte(doc)}, nil, b.now, b.now)
	b.hears(want...)
	return health
}

func (b *bench) hears(want ...string) {
	b.t.Helper()
	if !slices.Equal(b.heard, want) {
		b.t.Errorf("heard %q, want %q", b.heard, want)
	}
	b.heard = nil
}

func linesOf(s *Snapshot, prefix string) []string {
	var text strings.Builder
	_ = exposition.WriteText(&text, s.Export)
	return slices.DeleteFunc(strings.Split(text.String(), "\n"), func(line string) bool { return !strings.HasPrefix(line, prefix) })
}

// exports checks the series whose names begin with prefix, less their constant labels.
func (b *bench) exports(prefix string, want ...string) {
	b.t.Helper()
	s := b.Snapshot()
	defer s.Release()
	got := linesOf(s, prefix)
	for i := range got {
		got[i] = strings.NewReplacer(prefix, "", `monitor="m",`, "", `,severity="warning"`, "", `severity="warning"`, "").Replace(got[i])
	}
	if !slices.Equal(got, want) {
		b.t.Errorf("%s: got %q, want %q", prefix, got, want)
	}
}

const (
	queueMetric  = `metrics: [{name: app, path: 'q.*.n', labels_from: {q: id}}]`
	queueMonitor = `monitors: [{name: m, path: 'q.{q}', gauge: {high: 9, low: 5}}]`
)

func TestSeriesFollowTheDocument(t *testing.T) {
	b := newBench(t, queueMetric)
	b.exports("sidecar_target_up")
	b.poll(`{"q":[{"id":"a","n":1},{"id":"b","n":2}]}`)
	b.poll(`{"q":[{"id":"a","n":3},{"id":"a","n":4},{"id":"c","n":5},{"id":"b","n":6},{"id":"b","n":7}]}`, "problem:duplicate")
	b.exports("app", `{q="a"} 3`, `{q="c"} 5`, `{q="b"} 6`)
	b.poll(`{"q":[{"id":"b","n":8},{"n":9},{"id":"","n":10}]}`)
	b.exports("app", `{q="b"} 8`, ` 9`)
	b.exports("sidecar_attribute_errors_total", `{name="app",reason="duplicate"} 3`)

	b.poll(`{"q":[`)
	b.exports("app")
	b.exports("sidecar_target_up", " 0")
	b.exports("sidecar_target_last_success_timestamp_seconds", " 1003")
	b.exports(`sidecar_poll_failures_total{reason="parse"}`, " 1")
}

func TestMetricsOfOneNameShareAFamily(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: a, labels: {k: x}}, {name: other, path: a}, {name: app, path: 'b.{k}'}]`)
	b.poll(`{"a":1,"b":{"x":2,"y":3}}`, "problem:duplicate")
	b.exports("app", `{k="x"} 1`, `{k="y"} 3`)
	b.exports("# TYPE app", " gauge")
}

func TestADuplicateNamesTheLabelThatFoundNothing(t *testing.T) {
	b := newBench(t, queueMetric)
	b.poll(`{"q":[{"name":"a","n":1},{"name":"b","n":2}]}`, "problem:duplicate", "problem:unknown_member")
	if got := b.Inspect(nil).Problems[0].Message; !strings.Contains(got, "label q finds no text") {
		t.Error(got)
	}
}

func TestAnIncompleteAggregateMovesNoMonitorAndNoCounter(t *testing.T) {
	b := newBench(t, `metrics: [
		{name: app_gauge, path: '$.*.n', aggregate: sum}, {name: app_total, path: '$.*.n', aggregate: sum, type: counter},
		{name: app_optional_total, path: '$.*.n', aggregate: sum, type: counter, optional: true}],
		monitors: [{name: m, path: '$.*.n', aggregate: max, gauge: {high: 100, low: 50}}]`)
	b.hooks.Problem = nil
	b.poll(`[{"n":500},{"n":5}]`, "high{}", "firing{}=true")
	b.poll(`[{},{"n":5}]`, "errormissing{}")
	b.exports("app_", "gauge 5", "optional_total 5")
	b.poll(`[{"n":500},{"n":5}]`)
}

func TestAStateThatIsNotListedIsReported(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: s, type: stateset, states: [UP, DOWN]}]`)
	b.poll(`{"s":"LOST"}`, "problem:type")
	b.exports("app", `{value="UP"} 0`, `{value="DOWN"} 0`)
}

func TestTooManySeriesFailThePollAndTouchNoMonitor(t *testing.T) {
	b := newBench(t, `max_series: 3, metrics: [{name: app, path: q.a}], `+queueMonitor)
	b.poll(`{"q":{"a":1,"b":1}}`)
	health := b.poll(`{"q":{"a":9,"b":9,"c":9}}`, `errortarget{q="a"}`, `errortarget{q="b"}`)
	if f := health.Failure; f == nil || f.Reason != pollerr.Limit || !strings.Contains(f.Message, "max_series") {
		t.Errorf("got %v", f)
	}
	b.exports("app")
}

func TestInstancesAreDroppedWhenAbsentAndHeldWhenUnreadable(t *testing.T) {
	b := newBench(t, queueMonitor)
	b.poll(`oops`, "errortarget{}")
	b.exports("sidecar_monitor_healthy", "{} 0")
	b.poll(`{"q":{"a":9,"b":9}}`, `high{q="a"}`, `firing{q="a"}=true`, `high{q="b"}`, `firing{q="b"}=true`)
	b.poll(`{"q":{"a":null,"b":7}}`, `errormissing{q="a"}`, "problem:missing")
	b.exports("sidecar_monitor_value", `{q="b"} 7`)
	b.poll(`{}`, `errormissing{q="b"}`)
	b.exports("sidecar_monitor_firing", `{q="b"} 1`, `{q="a"} 1`)
	b.poll(`{"q":{"a":7}}`, `firing{q="b"}=false`)
	b.exports("sidecar_monitor_events_total", `{event="error",q="a"} 1`, `{event="high",q="a"} 1`)
	b.exports("sidecar_monitor_threshold", `{bound="high",q="a"} 9`, `{bound="low",q="a"} 5`)
	b.poll(`{"q":{}}`, `firing{q="a"}=false`)
	b.exports("sidecar_monitor")
}

func TestAMissingListHoldsOnlyItsOwnInstances(t *testing.T) {
	b := newBench(t, `monitors: [{name: m, path: '$.{n}.q.{q}', gauge: {high: 9}}]`)
	b.poll(`{"x":{"q":{"a":1}},"y":{"q":{"a":1}}}`)
	b.poll(`{"x":{},"y":{"q":{}},"z":{}}`, `errormissing{n="x",q="a"}`, `errormissing{n="z"}`, "problem:missing")
	b.poll(`{"x":{},"y":{"q":{}},"z":{}}`)
	b.exports("sidecar_monitor_healthy", `{n="x",q="a"} 0`, `{n="z"} 0`)
}

func TestALargeReplyLeavesNothingBehind(t *testing.T) {
	target := New("", compile(t, `metrics: [{name: app, path: '$.{q}'}], monitors: [{name: m, path: '$.{q}', gauge: {high: 9}}]`), Hooks{})
	for _, doc := range []string{"[" + strings.Repeat("1,", 5000) + "1]", "[1]", "[1]", "[1]"} {
		target.Observe(extract.Document{Bytes: []byte(doc)}, nil, time.Time{}, time.Time{})
	}
	if room := target.current.frame.Cap() + cap(target.current.instances); room > 10 {
		t.Errorf("room for %d series", room)
	}
}

func TestALastingProblemIsReportedOnceAndAFlappingOneEachMinute(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: a}]`)
	b.poll(`{}`, "problem:missing")
	for range 29 {
		b.poll(`{"a":1}`)
		b.poll(`{}`)
	}
	b.poll(`{"a":1}`)
	b.poll(`{"b":1}`, "problem:missing")
	for range 100 {
		b.poll(`{"c":1}`)
	}
	if got := b.Inspect(nil).Problems; len(got) != 1 || !strings.HasSuffix(got[0].Message, "it has c") {
		t.Errorf("got %v", got)
	}
}

func TestConfigureKeepsWhatIsUnchanged(t *testing.T) {
	const metrics = `metrics: [{name: app, path: q.a}], `
	b := newBench(t, metrics+queueMonitor)
	b.poll(`{"q":{"a":9}}`, `high{q="a"}`, `firing{q="a"}=true`)

	if b.Configure(compile(t, metrics+strings.Replace(queueMonitor, "name: m", "name: m, severity: page", 1)), b.now) {
		t.Error("a new severity needs no poll")
	}
	b.hears(`firing{q="a"}=true`)
	b.exports("app", " 9")
	b.exports(`sidecar_monitor_events_total{event="high",`, `q="a",severity="page"} 1`)

	if !b.Configure(compile(t, `metrics: [{name: app, path: q.a, scale: 2}], `+strings.Replace(queueMonitor, "9", "8", 1)), b.now) {
		t.Error("new rules need a poll")
	}
	b.hears(`firing{q="a"}=false`)
	b.exports("app")
	b.exports("sidecar_monitor")
	b.poll(`{"q":{"a":9}}`, `high{q="a"}`, `firing{q="a"}=true`)

	b.Close(b.now)
	b.hears(`firing{q="a"}=false`)
	b.poll(`{"q":{"a":9}}`)
}

func TestNothingWaitsForADocumentBeingRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// With every parser taken, the poll stops within Extract.
		defer func(before *lane) { large = before }(large)
		parsers := make(chan struct{}, 1)
		large = &lane{turns: parsers}
		doc := `{"a":1,"b":2,"padding":"` + strings.Repeat("x", largeDocument) + `"}`
		b := newBench(t, `metrics: [{name: app, path: a}]`)
		during := func(change func()) {
			parsers <- struct{}{}
			go b.Observe(extract.Document{Bytes: []byte(doc)}, nil, b.now, b.now)
			synctest.Wait()
			change()
			<-parsers
			synctest.Wait()
		}
		during(func() { b.Configure(compile(t, `metrics: [{name: app, path: b}]`), b.now) })
		b.exports("app", " 2")
		during(b.Rebase)
		b.exports("sidecar_polls_total", " 1")
	})
}

func TestWarningsAreSeries(t *testing.T) {
	b := newBench(t, `metrics: [{name: app, path: '$.*[n>0]', aggregate: count}]`)
	b.Observe(extract.Document{Bytes: []byte(`[{"n":"N/A"}]`), Warnings: []extract.DocumentWarning{{Reason: "charset", Message: "set charset"}}}, nil, b.now, b.now)
	b.hears("problem:charset", "problem:incomparable")
	b.exports("sidecar_rule_warning", `{reason="charset"} 1`, `{name="app",reason="incomparable"} 1`)
	b.exports("sidecar_attribute_errors_total")
	b.poll(`[{"n":1}]`)
	b.exports("sidecar_rule_warning")
}

func TestRestore(t *testing.T) {
	before := newBench(t, queueMonitor)
	before.poll(`{"q":{"a":9}}`, `high{q="a"}`, `firing{q="a"}=true`)
	saved := before.Saved()
	saved[0].Instances = append(saved[0].Instances, saved[0].Instances[0], alarm.SavedInstance{Key: `event="x"`})

	b := newBench(t, queueMonitor)
	b.Restore(saved, true)
	b.hears()
	b.exports("sidecar_monitor_firing", `{q="a"} 1`)
	b.poll(`{"q":{"a":9}}`, `firing{q="a"}=true`)

	if changed := newBench(t, strings.Replace(queueMonitor, "5", "4", 1)); changed.Restore(saved, true) != 0 {
		t.Error("a changed monitor took the old state")
	}
}

func TestASnapshotIsOneWholePollHoweverLongItIsHeld(t *testing.T) {
	target := New("", compile(t, `metrics: [{name: app, path: '$.{i}'}]`), Hooks{})
	poll := func(n int) {
		var err error
		if n%7 == 6 {
			err = errors.New("down")
		}
		target.Observe(extract.Document{Bytes: fmt.Appendf(nil, "[%d,%[1]d,%[1]d]", n)}, err, time.Time{}, time.Time{})
	}
	poll(1)
	stuck := target.Snapshot()
	var running sync.WaitGroup
	running.Go(func() {
		for n := range 2000 {
			poll(n)
		}
	})
	for range 2000 {
		s := target.Snapshot()
		var values []string
		for _, line := range linesOf(s, "app") {
			values = append(values, strings.Fields(line)[1])
		}
		if len(values) != 0 && (len(values) != 3 || slices.Min(values) != slices.Max(values)) || s.health.Up() != (len(values) > 0) {
			t.Fatalf("a torn poll: %v", values)
		}
		s.Release()
	}
	running.Wait()
	if got := linesOf(stuck, "app"); !slices.Equal(got, []string{`app{i="0"} 1`, `app{i="1"} 1`, `app{i="2"} 1`}) {
		t.Errorf("the held snapshot became %q", got)
	}
}

func TestASnapshotThatIsBeingReadIsNotGivenToAnotherTarget(t *testing.T) {
	module := compile(t, `metrics: [{name: app, path: v}], monitors: [{name: m, path: v, gauge: {high: 9}}]`)
	a, b := New("a", module, Hooks{}), New("b", module, Hooks{})
	poll := func(target *Target, v int) {
		target.Observe(extract.Document{Bytes: fmt.Appendf(nil, `{"v":%d}`, v)}, nil, time.Time{}, time.Time{})
	}
	text := func(s *Snapshot) string {
		var out strings.Builder
		_ = exposition.WriteText(&out, s.Export)
		return out.String()
	}
	for v := range 5 {
		poll(a, v)
		held, twice := a.Snapshot(), a.Snapshot()
		want := text(held)
		poll(a, 100)
		twice.Release()
		for range 3 {
			poll(b, 200)
		}
		if got := text(held); got != want || !strings.Contains(got, fmt.Sprintf(`app{target="a"} %d`, v)) || strings.Contains(got, `"b"`) {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
		held.Release()
	}
}
