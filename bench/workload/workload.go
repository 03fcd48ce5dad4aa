// Package workload makes the documents and settings that the benchmarks use.
// The documents have the shape and size of those in bench/compare.py.
package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Fields are the numbers of each queue that Table exports.
var Fields = []string{"messages", "ready", "unacked", "consumers", "memory"}

// Document has about 500 bytes for each queue, and then the totals. Its numbers follow from seed.
func Document(queues, totals int, seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 0))
	doc := []byte(`{"queues":[`)
	for i := range queues {
		doc = fmt.Appendf(doc, `{"name":"orders.region-%d.shard-%d","vhost":"tenant-%d","durable":true,"state":"running",`, i%40, i, i%25)
		doc = append(doc, `"arguments":{"x-queue-type":"quorum","x-max-length":100000,"note":"a \"quoted\" caf\u00e9"},`...)
		for _, field := range Fields {
			doc = fmt.Appendf(doc, `"%s":%d,`, field, r.IntN(1e6))
		}
		for _, rate := range []string{"publish", "deliver", "ack"} {
			doc = fmt.Appendf(doc, `"%s":{"count":%d,"rate":%.3f},`, rate, r.IntN(1e9), 1000*r.Float64())
		}
		doc = fmt.Appendf(doc, `"members":["broker-%d.example.internal","broker-%d.example.internal","broker-%d.example.internal"],`, i%9, (i+1)%9, (i+2)%9)
		doc = append(doc, `"idle_since":"2026-01-01T00:00:00Z"},`...)
	}
	doc = append(doc[:len(doc)-1], `],"totals":{`...)
	for i := range totals {
		doc = fmt.Appendf(doc, `"g%d":{"value":%d,"unit":"count"},`, i, r.IntN(1e6))
	}
	return append(doc[:len(doc)-1], "}}"...)
}

// Totals is the YAML for a metric from each of the first n totals.
func Totals(n int) string {
	var list []string
	for i := range n {
		list = append(list, fmt.Sprintf("{name: app_g%d, path: totals.g%[1]d.value}", i))
	}
	return "metrics: [" + strings.Join(list, ",") + "]"
}

// Table is the YAML for five labelled series from each queue.
func Table() string {
	var list []string
	for _, field := range Fields {
		list = append(list, fmt.Sprintf("{name: app_%s, path: 'queues.*.%[1]s', labels_from: {queue: name, vhost: vhost}}", field))
	}
	return "metrics: [" + strings.Join(list, ",") + "]"
}

// Monitors is the YAML for two monitor instances on each queue.
const Monitors = `monitors: [
	{name: ratio, path: 'queues.*.ready', divide_by: publish.count, labels_from: {queue: name}, gauge: {high: 1e9}},
	{name: state, path: 'queues.*.state', labels_from: {queue: name}, string: {compare: running}}]`
