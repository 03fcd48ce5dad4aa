package samples

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

type ignoring struct{}

func (ignoring) Receive(*extract.Sample) {}

// read applies a module's metrics to doc.
func read(t *testing.T, module, doc string, problems *Problems) (*Pass, error) {
	t.Helper()
	cfg, err := config.Parse("test", []byte("modules: {m: {"+module+"}}"))
	if err != nil {
		t.Fatal(err)
	}
	p, m := new(Pass), cfg.Modules["m"]
	if module == endless {
		m.Timeout = -time.Second
	}
	err = p.Open(m, extract.Document{Bytes: []byte(doc)}, Poll{Now: time.Unix(1000, 0), Problems: problems, Trends: new(Trends)})
	for i := 0; err == nil && i < len(m.Metrics); i++ {
		p.Begin(m.Metrics[i].Name, nil)
		err = p.Apply(m.Metrics[i].Rule, ignoring{})
		p.End()
	}
	return p, err
}

// endless is read with its time already up.
const endless = `metrics: [{name: x, path: '$.{i}'}]`

func TestAFailureHasItsReason(t *testing.T) {
	for _, c := range []struct {
		module, doc string
		want        pollerr.Reason
	}{
		{``, `{`, pollerr.Parse},
		{``, strings.Repeat("[", 2000), pollerr.Limit},
		{`require: ok`, `{"ok":false}`, pollerr.Status},
		{endless, "[" + strings.Repeat("1,", 1000) + "1]", pollerr.Timeout},
	} {
		_, err := read(t, c.module, c.doc, new(Problems))
		if e, ok := errors.AsType[*pollerr.Error](err); !ok || e.Reason != c.want {
			t.Errorf("%s: got %v, want %s", c.module, err, c.want)
		}
	}
}

func TestAWarningBeginsOnceAndOutlastsAFailedPoll(t *testing.T) {
	const module = `metrics: [{name: x, path: '$.*[mesages>0]', aggregate: count}, {name: y, path: '$.*.gone', optional: true}]`
	var problems Problems
	var heard []string
	for i, step := range []struct {
		doc         string
		rows, empty int
	}{{`[{"messages":1}]`, 1, 1}, {`down`, 1, 0}, {`[{"messages":1}]`, 1, 1}, {`[{"mesages":1,"gone":1}]`, 0, 0}} {
		p, err := read(t, module, step.doc, &problems)
		if err != nil {
			p = nil
		}
		problems.Settle(p, time.Unix(int64(i)*3600, 0), func(p Problem) { heard = append(heard, p.String()) })
		if rows, r := problems.AppendRows(nil), problems.Report(); len(rows) != step.rows || len(r.Warnings) != step.rows || len(r.Problems) > 0 || len(r.Empty) != step.empty {
			t.Errorf("poll %d: got %v and %+v", i, rows, r)
		}
	}
	if want := "x: warning: unknown_member: the filter compares mesages, which no element has; they have messages"; !slices.Equal(heard, []string{want}) {
		t.Errorf("heard %q", heard)
	}
}

func TestALastingProblemIsCountedButWordedOnce(t *testing.T) {
	var problems Problems
	for i := range 3 {
		p, _ := read(t, `metrics: [{name: x, path: '$.{i}.n'}]`, fmt.Sprintf(`[{"m%d":1},{}]`, i), &problems)
		problems.Settle(p, time.Unix(1000, 0), nil)
	}
	if got := problems.Report().Problems[0].String(); !strings.HasSuffix(got, "it has m0 (and 1 more)") || problems.AppendRows(nil)[0].Total != 6 {
		t.Errorf("got %s, and %v", got, problems.AppendRows(nil))
	}
	if problems.Configure(nil, func(string) bool { return false }); problems.AppendRows(nil) != nil {
		t.Error("a metric that is gone still has its count")
	}
}
