package series

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// A sheet takes documents through this stage alone.
type sheet struct {
	t        *testing.T
	module   *config.Module
	frame    *Frame
	windows  Windows
	problems samples.Problems
	now      time.Time
}

func newSheet(t *testing.T, module string) *sheet {
	b := &sheet{t: t, frame: new(Frame), now: time.Unix(1e9, 0)}
	b.configure(module)
	return b
}

func (b *sheet) configure(module string) {
	b.t.Helper()
	cfg, err := config.Parse("test", []byte("modules: {m: {"+module+"}}"))
	if err != nil {
		b.t.Fatal(err)
	}
	b.module = cfg.Modules["m"]
	next := &Frame{shape: NewShape(b.module.Metrics, nil)}
	next.Carry(b.frame, &b.windows)
	b.frame = next
}

// poll takes doc, ten seconds after the last one.
func (b *sheet) poll(doc string) error {
	var pass samples.Pass
	b.now = b.now.Add(10 * time.Second)
	next := b.frame.Like()
	err := pass.Open(b.module, extract.Document{Bytes: []byte(doc)}, samples.Poll{Now: b.now, Problems: &b.problems, Trends: new(samples.Trends)})
	if err == nil {
		err = new(Gatherer).Gather(&pass, b.frame, &next)
	}
	if err != nil {
		next = next.Withdrawn()
	}
	b.problems.Settle(&pass, b.now, nil)
	b.windows.Advance(&next, err == nil, b.now, 100)
	b.frame = &next
	return err
}

func (b *sheet) export(sink exposition.Sink) {
	NewLayout([]*Frame{b.frame}).Export(sink, []*Frame{b.frame})
}

func (b *sheet) text() string {
	var text strings.Builder
	_ = exposition.WriteText(&text, b.export)
	return text.String()
}

func (b *sheet) has(want string) {
	b.t.Helper()
	lines := slices.DeleteFunc(strings.Split(b.text(), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
	if got := strings.Join(lines, "; "); got != want || b.frame.Series() != len(lines) {
		b.t.Errorf("got %d series: %s\nwant %s", b.frame.Series(), got, want)
	}
}

func (b *sheet) gives(doc, want string) {
	b.t.Helper()
	_ = b.poll(doc)
	b.has(want)
}

func TestAWindowOutlastsFailuresAbsencesAndReloads(t *testing.T) {
	const module = `metrics: [{name: x, path: '$.{q}', window: 1m}]`
	b := newSheet(t, module)
	b.gives(`{"a":9}`, `x{q="a"} 9; x_min{q="a"} 9; x_max{q="a"} 9; x_avg{q="a"} 9`)
	b.gives(`down`, ``)
	b.gives(`{"b":2}`, `x{q="b"} 2; x_min{q="b"} 2; x_max{q="b"} 2; x_avg{q="b"} 2`)
	const both = `x{q="a"} 1; x{q="b"} 4; x_min{q="a"} 1; x_min{q="b"} 2; x_max{q="a"} 9; x_max{q="b"} 4; x_avg{q="a"} 5; x_avg{q="b"} 3`
	b.gives(`{"a":1,"b":4}`, both)
	b.configure(strings.Replace(module, "[", "[{name: y, path: nothing, optional: true}, ", 1))
	b.has(both)
	b.gives(`{"a":2}`, `x{q="a"} 2; x_min{q="a"} 1; x_max{q="a"} 9; x_avg{q="a"} 4`)
	b.now = b.now.Add(70 * time.Second)
	b.gives(`{"a":3}`, `x{q="a"} 3; x_min{q="a"} 3; x_max{q="a"} 3; x_avg{q="a"} 3`)
	if b.windows.families[1].Ring(`q="b"`) != nil {
		t.Error("it still remembers b")
	}
	b.configure(strings.Replace(module, "1m", "2m", 1))
	b.gives(`{"a":1}`, `x{q="a"} 1; x_min{q="a"} 1; x_max{q="a"} 1; x_avg{q="a"} 1`)
}

func TestWindowsAreBounded(t *testing.T) {
	b := newSheet(t, `max_series: 8, metrics: [{name: x, path: '$.{q}', window: 24h}]`)
	for i := range 1000 {
		if err := b.poll(fmt.Sprintf(`{"a%d":1,"b%[1]d":1}`, i)); err != nil || b.windows.Bytes() > 30_000 {
			t.Fatalf("%d bytes are remembered; %v", b.windows.Bytes(), err)
		}
	}
	if err := b.poll(`[1,2,3]`); err == nil || !strings.Contains(err.Error(), "max_series") {
		t.Errorf("twelve series: got %v", err)
	}
}

func TestANodeThatFailsLowersNoCounter(t *testing.T) {
	b := newSheet(t, `metrics: [{name: x, type: counter, path: '$.*[not(up==false)].q.{q}', aggregate: sum}]`)
	b.gives(`[{"up":true,"q":{"a":90}},{"up":true,"q":{"a":20}},{"up":false}]`, `x{q="a"} 110`)
	b.gives(`[{"error":"timeout"},{"up":true,"q":{"a":20}},{"up":false}]`, ``)
}

func TestBooleanStatesMatchInAnyCase(t *testing.T) {
	b := newSheet(t, `metrics: [{name: x, path: $, type: stateset, states: [True, False]}]`)
	b.gives(`true`, `x{value="True"} 1; x{value="False"} 0`)
}

func TestHistograms(t *testing.T) {
	const byKey, inList = `path: '$.b.{__le}', buckets: {le: '{__le}'`, `path: '$.*.n', labels_from: {k: k}, buckets: {le: le`
	for _, c := range []struct{ rule, doc, want, problem string }{
		{byKey + `, sum: ^.s, count: ^.n}`, `{"b":{"1":2,"-0":1},"s":0.5,"n":3}`, `x_bucket{le="0"} 1; x_bucket{le="1"} 2; x_bucket{le="+Inf"} 3; x_sum 0.5; x_count 3`, ""},
		{byKey + `, sum: ^.s}`, `{"b":{"1":2}}`, `x_bucket{le="1"} 2; x_bucket{le="+Inf"} 2; x_count 2`, `has no "s"`},
		{byKey + `, count: ^.n}`, `{"b":{"1":2}}`, ``, `has no "n"`},
		{byKey + `, count: ^.n}, optional: true`, `{"b":{"+Inf":2}}`, `x_bucket{le="+Inf"} 2; x_count 2`, ""},
		{byKey + `, count: ^.n}`, `{"b":{"1":2},"n":1}`, ``, "count is 1, but the buckets hold 2"},
		{byKey + `, count: ^.n}`, `{"b":{"+Inf":2},"n":3}`, ``, "count is 3, but the buckets hold 2"},
		{byKey + `}`, `{"b":{"1":2,"2":1}}`, ``, "add cumulative: false"},
		{byKey + `}`, `{"b":{"1":2,"1.0":2}}`, ``, "two buckets have le 1"},
		{byKey + `}`, `{"b":{"1":0.5}}`, ``, "not a whole number"},
		{byKey + `}`, `{"b":{"1":-1}}`, ``, "not a whole number"},
		{byKey + `}`, `{"b":{"NaN":1}}`, ``, "NaN"},
		{byKey + `}`, `{"b":{"1":1,"slow":2}}`, ``, "slow"},
		{inList + `}`, `[{"k":"a","n":1}]`, ``, "missing for every bucket"},
		{inList + `, sum: n}`, `[{"k":"a","le":1,"n":1},{"k":"a","le":2,"n":2}]`, ``, "differs from bucket to bucket"},
		{inList + `, cumulative: false}`, `[{"k":"a","n":4},{"k":"b","le":1,"n":"?"},{"k":"a","le":1,"n":1},{"k":"b","le":2,"n":1}]`,
			`x_bucket{k="a",le="1"} 1; x_bucket{k="a",le="+Inf"} 5; x_count{k="a"} 5`, `"?"`},
		{inList + `, cumulative: false}`, `[{"k":"a","le":1,"n":1},{"error":"timeout"}]`, ``, `has no "n"`},
	} {
		t.Run(c.doc, func(t *testing.T) {
			b := newSheet(t, `metrics: [{name: x, type: histogram, `+c.rule+`}]`)
			b.gives(c.doc, c.want)
			if got := b.problems.Report().Problems; (len(got) > 0) != (c.problem != "") || !strings.Contains(fmt.Sprint(got), c.problem) {
				t.Errorf("got the problems %v, want %q", got, c.problem)
			}
		})
	}
}

func TestSummaries(t *testing.T) {
	b := newSheet(t, `metrics: [{name: x, type: summary, path: '{gc}.count', sum: ms / 1000}, {name: y, path: a.count}]`)
	b.gives(`{"a":{"count":3,"ms":250},"b":{"count":2},"c":{"count":-1,"ms":-1},"d":{"ms":5}}`,
		`x_sum{gc="a"} 0.25; x_count{gc="a"} 3; x_count{gc="b"} 2; y 3`)
	if text := b.text(); !strings.Contains(text, "# TYPE x summary\n") {
		t.Errorf("no summary in:\n%s", text)
	}
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(exposition.Collector(b.export))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	if s := families[0].GetMetric()[0].GetSummary(); s.GetSampleCount() != 3 || s.GetSampleSum() != 0.25 {
		t.Errorf("client_golang has %v", families[0])
	}
}

func TestAHistogramEqualsClientGolangs(t *testing.T) {
	theirs := prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: "x", Help: "h", Buckets: []float64{0.005, 1, 1e6}}, []string{"zone"})
	for _, v := range []float64{0.5, 0.25, 4, 2e6} {
		theirs.WithLabelValues("a").Observe(v)
	}
	b := newSheet(t, `metrics: [{name: x, help: h, type: histogram, path: '$.{zone}.n.{__i}', buckets: {le: '^.le.{__i}', sum: ^.sum, cumulative: false}}]`)
	_ = b.poll(`{"a":{"le":[0.005,1,1e6],"n":[0,2,1,1],"sum":2000004.75}}`)
	for _, c := range []prometheus.Collector{theirs, exposition.Collector(b.export)} {
		registry := prometheus.NewRegistry()
		registry.MustRegister(c)
		families, err := registry.Gather()
		var text strings.Builder
		if err == nil {
			_, err = expfmt.MetricFamilyToText(&text, families[0])
		}
		if err != nil || text.String() != b.text() {
			t.Errorf("we write\n%s\nbut client_golang writes\n%s (error: %v)", b.text(), &text, err)
		}
	}
}
