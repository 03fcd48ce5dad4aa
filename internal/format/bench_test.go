package format

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/extract"
)

// reply returns a reply of about that size in which each queue has a name, a state and a depth.
func reply(format string, size int) []byte {
	texts := map[string][3]string{
		NDJSON:     {"", `{"name":"orders-%d","state":"running","depth":%[1]d}` + "\n", ""},
		Prometheus: {"", `depth{name="orders-%d",state="running"} %[1]d` + "\n", ""},
		XML:        {"<queues>", `<queue name="orders-%d"><state>running</state><depth>%[1]d</depth></queue>`, "</queues>"},
		CSV:        {"name,state,depth\n", "orders-%d,running,%[1]d\n", ""},
		Text:       {"", "orders-%d: %[1]d\n", ""},
	}[format]
	body := []byte(texts[0])
	for i := 0; len(body) < size; i++ {
		body = fmt.Appendf(body, texts[1], i)
	}
	return append(body, texts[2]...)
}

var textFormats = []string{NDJSON, Prometheus, XML, CSV, Text}

func BenchmarkConvert(b *testing.B) {
	for _, name := range textFormats {
		for _, megabytes := range []int{1, 10} {
			b.Run(fmt.Sprintf("%s/%dMB", name, megabytes), func(b *testing.B) {
				c, r := New(name, Options{}), Reply{Body: reply(name, megabytes*1e6)}
				b.SetBytes(int64(len(r.Body)))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := c.Convert(io.Discard, r); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestMemoryIsLinear(t *testing.T) {
	for _, name := range textFormats {
		allocated := func(size int) uint64 {
			var before, after runtime.MemStats
			r := Reply{Body: reply(name, size)}
			runtime.ReadMemStats(&before)
			if _, err := New(name, Options{}).Convert(io.Discard, r); err != nil {
				t.Fatal(err)
			}
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if small, large := allocated(200e3), allocated(2e6); large > 15*small+64<<10 {
			t.Errorf("%s allocates %d bytes, and %d for ten times the reply", name, small, large)
		}
	}
}

type counter struct{ samples int }

func (c *counter) Problem(extract.Reason)      {}
func (c *counter) Sample(*extract.Sample) bool { c.samples++; return true }

// BenchmarkOneFamily reads one family of 500 from a page of 1 MB, and from the same samples as JSON.
func BenchmarkOneFamily(b *testing.B) {
	var page strings.Builder
	for family := range 500 {
		name := fmt.Sprintf("app_subsystem%d_requests_total", family)
		fmt.Fprintf(&page, "# HELP %s Requests that the subsystem has served.\n# TYPE %[1]s counter\n", name)
		for i := range 20 {
			fmt.Fprintf(&page, "%s{code=\"%d\",handler=\"/api/v1/orders/%d\",method=\"GET\"} %d.25\n", name, 200+i, i, family*i*997)
		}
	}
	asJSON, _ := convert(New(Prometheus, Options{}), page.String())
	rules := rulesOf(b, "app_subsystem250_requests_total.*.value")
	plan := extract.NewPlan(rules)
	for _, name := range []string{Prometheus, JSON} {
		b.Run(name, func(b *testing.B) {
			c, r := New(name, Options{Rules: rules}), Reply{Body: []byte(map[string]string{Prometheus: page.String(), JSON: asJSON}[name])}
			var reader extract.Reader
			var out bytes.Buffer
			b.ReportAllocs()
			for b.Loop() {
				doc, found := r.Body, counter{}
				if c.Converts(r) {
					out.Reset()
					_, _ = c.Convert(&out, r)
					doc = out.Bytes()
				}
				err := reader.Open(plan, extract.Document{Bytes: doc}, extract.Options{MaxValues: 1e6})
				if reader.Apply(rules[0], &found); err != nil || found.samples != 20 {
					b.Fatal(found, err)
				}
			}
			b.ReportMetric(float64(len(r.Body)), "reply-bytes")
		})
	}
}
