package watch

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sidecar/sidecar/internal/expo"
)

// brokerDocument has about 500 bytes for each queue, and then the totals.
func brokerDocument(queues, totals int, seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 0))
	doc := []byte(`{"queues":[`)
	for i := range queues {
		doc = fmt.Appendf(doc, `{"name":"orders.region-%d.shard-%d","vhost":"tenant-%d","durable":true,"state":"running",`, i%40, i, i%25)
		doc = append(doc, `"arguments":{"x-queue-type":"quorum","x-max-length":100000,"note":"a \"quoted\" caf\u00e9"},`...)
		for _, field := range queueFields {
			doc = fmt.Appendf(doc, `"%s":%d,`, field, r.IntN(1e6))
		}
		for _, rate := range []string{"publish", "deliver", "ack"} {
			doc = fmt.Appendf(doc, `"%s":{"count":%d,"rate":%.3f},`, rate, r.IntN(1e9), 1000*r.Float64())
		}
		doc = fmt.Appendf(doc, `"members":["broker-%d.example.internal","broker-%d.example.internal","broker-%d.example.internal"],"idle_since":"2026-01-01T00:00:00Z"},`, i%9, (i+1)%9, (i+2)%9)
	}
	doc = append(doc[:len(doc)-1], `],"totals":{`...)
	for i := range totals {
		doc = fmt.Appendf(doc, `"g%d":{"value":%d,"unit":"count"},`, i, r.IntN(1e6))
	}
	return append(doc[:len(doc)-1], "}}"...)
}

var queueFields = []string{"messages", "ready", "unacked", "consumers", "memory"}

func scalarMetrics(n int) string {
	var list []string
	for i := range n {
		list = append(list, fmt.Sprintf("{name: app_g%d, path: totals.g%[1]d.value}", i))
	}
	return "metrics: [" + strings.Join(list, ",") + "]"
}

func tableMetrics() string {
	var list []string
	for _, field := range queueFields {
		list = append(list, fmt.Sprintf("{name: app_%s, path: 'queues.*.%[1]s', labels_from: {queue: name, vhost: vhost}}", field))
	}
	return "metrics: [" + strings.Join(list, ",") + "]"
}

const tableMonitors = `monitors: [
	{name: ratio, path: 'queues.*.ready', divide_by: publish.count, labels_from: {queue: name}, gauge: {high: 1e9}},
	{name: state, path: 'queues.*.state', labels_from: {queue: name}, string: {compare: running}}]`

// warm returns a target in its steady state, and what gives it one more poll.
func warm(tb testing.TB, module string, queues, totals int) (target *Target, poll func(), size int) {
	target = New("app", compile(tb, module), Hooks{History: new(HistoryBudget)})
	docs, n := [][]byte{brokerDocument(queues, totals, 1), brokerDocument(queues, totals, 2)}, 0
	poll = func() {
		n++
		if h := target.Observe(docs[n%2], nil, time.Time{}, time.Time{}); !h.Up() || len(target.problems) > 0 {
			tb.Fatal(h.Failure, target.Inspect(nil).Problems)
		}
	}
	for range 3 {
		poll()
	}
	return target, poll, len(docs[0])
}

// BenchmarkPoll is everything between the reply's bytes and the snapshot.
func BenchmarkPoll(b *testing.B) {
	for _, c := range []struct {
		name, module   string
		queues, totals int
	}{
		{"typical", scalarMetrics(20), 6, 20},
		{"document=1MB/paths=1", scalarMetrics(1), 2000, 2000},
		{"document=1MB/paths=20", scalarMetrics(20), 2000, 2000},
		{"document=1MB/paths=200", scalarMetrics(200), 2000, 2000},
		{"document=1MB/paths=2000", scalarMetrics(2000), 2000, 2000},
		{"document=10MB/paths=20", scalarMetrics(20), 20_000, 20_000},
		{"series=1000", tableMetrics(), 200, 1},
		{"series=10000", tableMetrics(), 2000, 1},
		{"series=100000", tableMetrics(), 20_000, 1},
		{"instances=1000", tableMonitors, 500, 1},
		{"instances=10000", tableMonitors, 5000, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			_, poll, size := warm(b, c.module, c.queues, c.totals)
			b.SetBytes(int64(size))
			b.ReportAllocs()
			for b.Loop() {
				poll()
			}
		})
	}
}

type discardResponse struct{ header http.Header }

func (d discardResponse) Header() http.Header       { return d.header }
func (discardResponse) WriteHeader(int)             {}
func (discardResponse) Write(p []byte) (int, error) { return io.Discard.Write(p) }

// BenchmarkScrape writes a snapshot with gzip, directly and through client_golang.
func BenchmarkScrape(b *testing.B) {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.Header.Set("Accept-Encoding", "gzip")
	for _, series := range []int{1000, 10_000, 100_000} {
		target, _, _ := warm(b, tableMetrics(), series/len(queueFields), 1)
		export := target.Snapshot().Export
		registry := prometheus.NewRegistry()
		registry.MustRegister(expo.Collector(export))
		for _, way := range []struct {
			name  string
			serve http.HandlerFunc
		}{
			{"direct", func(w http.ResponseWriter, r *http.Request) { expo.Serve(w, r, export) }},
			{"client_golang", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP},
		} {
			b.Run(fmt.Sprintf("series=%d/%s", series, way.name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					way.serve(discardResponse{http.Header{}}, request)
				}
			})
		}
	}
}
