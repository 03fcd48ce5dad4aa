package target

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sidecar/sidecar/bench/workload"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/history"
)

// warm returns a target in its steady state, and what gives it one more poll.
func warm(tb testing.TB, module string, queues, totals int) (target *Target, poll func(), size int) {
	target = New("app", compile(tb, module), Hooks{History: new(history.Budget)})
	docs, n := [][]byte{workload.Document(queues, totals, 1), workload.Document(queues, totals, 2)}, 0
	poll = func() {
		n++
		now := time.Unix(int64(n), 0)
		if h := target.Observe(extract.Document{Bytes: docs[n%2]}, nil, now, now); !h.Up() || len(target.current.problems) > 0 {
			tb.Fatal(h.Failure, target.Inspect(nil).Problems)
		}
	}
	for range 12 { // past the first quarter of a 30 s window
		poll()
	}
	return target, poll, len(docs[0])
}

var windowed = strings.NewReplacer("labels_from", "window: 1m, labels_from", "metrics", "max_series: 400000, metrics").Replace(workload.Table())

const ratioOfRates = `path: 'queues.*', expr: 'rate(ack.count, "30s") / max(rate(publish.count, "30s"), 1)'`

func onEachQueue(rule string) string {
	return "monitors: [{name: m, " + rule + ", labels_from: {queue: name}, gauge: {high: 1e18}}]"
}

// BenchmarkWindowMemory reports what a window adds to each of 10,000 series.
func BenchmarkWindowMemory(b *testing.B) {
	heapWith := func(module string) float64 {
		target, _, _ := warm(b, module, 2000, 1)
		defer runtime.KeepAlive(target)
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		plain := heapWith(workload.Table())
		b.ReportMetric((heapWith(windowed)-plain)/10_000, "B/series")
	}
}

// BenchmarkPoll is everything between the reply's bytes and the snapshot.
func BenchmarkPoll(b *testing.B) {
	for _, c := range []struct {
		name, module   string
		queues, totals int
	}{
		{"typical", workload.Totals(20), 6, 20},
		{"document=1MB/paths=1", workload.Totals(1), 2000, 2000},
		{"document=1MB/paths=20", workload.Totals(20), 2000, 2000},
		{"document=1MB/paths=200", workload.Totals(200), 2000, 2000},
		{"document=1MB/paths=2000", workload.Totals(2000), 2000, 2000},
		{"document=10MB/paths=20", workload.Totals(20), 20_000, 20_000},
		{"series=1000", workload.Table(), 200, 1},
		{"series=10000", workload.Table(), 2000, 1},
		{"series=10000/subtraction", strings.NewReplacer("path: 'queues.*.", "path: 'queues.*', expr: 'memory - ").Replace(workload.Table()), 2000, 1},
		{"series=10000/window", windowed, 2000, 1},
		{"series=100000", workload.Table(), 20_000, 1},
		{"instances=1000", workload.Monitors, 500, 1},
		{"instances=10000", workload.Monitors, 5000, 1},
		{"instances=10000/gauge", onEachQueue("path: 'queues.*.ready'"), 10_000, 1},
		{"instances=10000/rates", onEachQueue(`path: 'queues.*', expr: 'rate(ack.count) / max(rate(publish.count), 1)'`), 10_000, 1},
		{"instances=10000/rates-over-30s", onEachQueue(ratioOfRates), 10_000, 1},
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

// BenchmarkRates compares 10,000 instances on a document that has nothing else, so that its reading hides little of their cost.
func BenchmarkRates(b *testing.B) {
	for _, c := range [][2]string{
		{"gauge", `path: '$.{q}.failed'`},
		{"ratio", `path: '$.{q}', expr: 'failed / max(served, 1)'`},
		{"rates", `path: '$.{q}', expr: 'rate(failed) / max(rate(served), 1)'`},
		{"rates-over-30s", `path: '$.{q}', expr: 'rate(failed, "30s") / max(rate(served, "30s"), 1)'`},
	} {
		b.Run(c[0], func(b *testing.B) {
			module := compile(b, "monitors: [{name: m, "+c[1]+", gauge: {high: 1e18}}]")
			target, n := New("app", module, Hooks{History: new(history.Budget), Memory: memory.NewAccount(0)}), int64(0)
			doc := extract.Document{Bytes: []byte(strings.ReplaceAll(manyKeys("queue-", 10_000), ":1", `:{"failed":1234,"served":567890}`))}
			poll := func() {
				if n++; target.Observe(doc, nil, time.Unix(n, 0), time.Unix(n, 0)).Series != 10_000 {
					b.Fatal(target.Inspect(nil))
				}
			}
			for range 12 {
				poll()
			}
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
		target, _, _ := warm(b, workload.Table(), series/len(workload.Fields), 1)
		export := target.Snapshot().Export
		registry := prometheus.NewRegistry()
		registry.MustRegister(exposition.Collector(export))
		for _, way := range []struct {
			name  string
			serve http.HandlerFunc
		}{
			{"direct", func(w http.ResponseWriter, r *http.Request) { exposition.Serve(w, r, export) }},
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
