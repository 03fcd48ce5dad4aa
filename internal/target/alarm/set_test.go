package alarm

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// A listener takes documents through this stage alone, a second apart.
type listener struct {
	Set
	t      *testing.T
	module *config.Module
	now    time.Time
	heard  []string
}

func listen(t *testing.T, monitor string) *listener {
	t.Helper()
	cfg, err := config.Parse("test", []byte("modules: {m: {monitors: [{name: m, "+monitor+"}]}}"))
	if err != nil {
		t.Fatal(err)
	}
	l := &listener{t: t, module: cfg.Modules["m"], now: time.Unix(1e9, 0)}
	l.Set = NewSet("", Hooks{
		Event: func(e Event) {
			if e.Kind == monitors.Met {
				l.heard = append(l.heard, e.Value.String())
			}
		},
		Alarm: func(i Instance, firing bool, _ time.Time) {
			l.heard = append(l.heard, fmt.Sprintf("{%s}=%t", i.Key, firing))
		},
	})
	l.Configure(l.module, nil, l.now)
	return l
}

// poll checks which alarms doc starts and ends.
func (l *listener) poll(doc, want string) {
	l.t.Helper()
	var pass samples.Pass
	var findings Findings
	l.now, l.heard = l.now.Add(time.Second), nil
	if pass.Open(l.module, extract.Document{Bytes: []byte(doc)}, samples.Poll{Now: l.now, Problems: new(samples.Problems), Trends: new(samples.Trends)}) != nil || findings.Gather(&pass, l.Monitors()) != nil {
		l.Fail(l.now)
	} else {
		l.Observe(&findings, l.now)
	}
	if got := strings.Join(l.heard, " "); got != want {
		l.t.Errorf("%s: heard %q, want %q", doc, got, want)
	}
}

func TestOnlyAPollThatCouldShowAnInstanceDropsIt(t *testing.T) {
	for _, rule := range []string{"", "aggregate: sum, "} {
		l := listen(t, rule+`path: '$.*.queues.{q}', gauge: {high: 9}`)
		l.poll(`{"x":{"queues":{"a":9}},"y":{"queues":{"b":1}}}`, `{q="a"}=true`)
		l.poll(`{"x":{"error":"timeout"},"y":{"queues":{"b":1}}}`, ``)
		l.poll(`down`, ``)
		l.poll(`{"x":{"error":"timeout"},"y":{"queues":{"b":1}}}`, ``)
		l.poll(`{"x":{"queues":{"a":9}},"y":{"queues":{"b":1}}}`, ``)
		l.poll(`{"x":{"queues":{}},"y":{"queues":{"b":1}}}`, `{q="a"}=false`)
	}
}

func TestALastingGapHoldsNothingThatCameAfterIt(t *testing.T) {
	l := listen(t, `path: '$.*.queues.{q}', gauge: {high: 9}`)
	for i := range 100 {
		l.poll(fmt.Sprintf(`[{"queues":{"key%d":1}},{}]`, i), ``)
	}
	l.poll(`[{"queues":{"a":9}},{}]`, `{q="a"}=true`)
	l.poll(`[{},{}]`, ``)
	l.poll(`[{"queues":{}},{}]`, `{q="a"}=false`)
	if n := len(l.monitors[0].instances); n != 1 {
		t.Errorf("%d instances are left", n)
	}
}

func TestAConditionGivesItsOperands(t *testing.T) {
	l := listen(t, `path: '$.{q}', condition: {when: messages > 0 && consumers == 0, until: consumers > 0}`)
	l.poll(`{"a":{"messages":0,"consumers":1}}`, ``)
	l.poll(`{"b":{},"a":{"messages":40,"consumers":0}}`, `messages is 40 and consumers is 0 {q="a"}=true`)
	l.poll(`{"a":{"messages":0,"consumers":0}}`, ``)
	l.poll(`{"a":{"messages":3}}`, ``)
	l.poll(`{"a":{"messages":3,"consumers":1}}`, `{q="a"}=false`)
}

func TestADifferenceStartsAfreshAtANewSource(t *testing.T) {
	for _, kind := range []string{"gauge: {high: 100, difference: true}", "gauge: {high: 100, rate: true}", "counter: {threshold: 100, difference: true}"} {
		l := listen(t, "path: $, "+kind)
		l.poll(`10`, ``)
		l.Rebase()
		l.poll(`500000`, ``)
		l.poll(`500100`, `{}=true`)
	}
}

func TestARestoredAlarmWaitsForAPoll(t *testing.T) {
	const plain, patient = `path: $, gauge: {high: 9, low: 5}`, `path: $, gauge: {high: 9, low: 5}, confirm: 2`
	for _, c := range []struct {
		monitor    string
		recent     bool
		doc, heard string
	}{
		{plain, false, `7`, `{}=true`}, {plain, false, `1`, `{}=false`}, {plain, true, `1`, `{}=false`},
		{plain, false, `down`, ``}, {plain, true, `down`, `{}=true`}, {plain, false, `null`, ``},
		{patient, false, `1`, ``}, {patient, true, `1`, `{}=true`},
		{plain + ", keep_firing_for: 1m", false, `1`, `{}=false`}, {plain + ", keep_firing_for: 1m", true, `1`, `{}=true`},
	} {
		before := listen(t, plain)
		before.poll(`9`, `{}=true`)
		between, l := listen(t, plain), listen(t, c.monitor)
		between.Restore(before.Saved(), c.recent)
		l.Restore(between.Saved(), true) // a second restart changes nothing
		if l.Configure(l.module, nil, l.now); l.heard != nil {
			t.Errorf("before any poll: %q", l.heard)
		}
		l.poll(c.doc, c.heard)
	}
}

func TestAWindowKeepsThePeak(t *testing.T) {
	l := listen(t, `path: $, gauge: {high: 100, difference: true}, window: 1m`)
	for _, doc := range []string{`0`, `90`, `down`, `95`, `96`} {
		l.poll(doc, ``)
	}
	l.Configure(l.module, nil, l.now)
	if row := l.AppendRows(nil)[0]; !row.HasWindow || row.Least != 1 || row.Greatest != 90 {
		t.Errorf("got %+v", row)
	}
}
