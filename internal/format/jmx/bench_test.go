package jmx

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// broker has 2,000 beans of 5 attributes under 20 patterns, as bench/jmx.py does.
func broker(tb testing.TB) (*Query, []byte) {
	var texts, answers []string
	for p := range 20 {
		var beans []string
		for b := range 100 {
			beans = append(beans, fmt.Sprintf(`"kafka.server:name=Metric%d,topic=orders.shard-%d,type=BrokerTopicMetrics":`+
				`{"Count":%d,"Max":81234,"Mean":512.25,"Min":3,"Rate":%[3]d.5}`, p, b, p*b))
		}
		for _, attribute := range []string{"Count", "Max", "Mean", "Min", "Rate"} {
			texts = append(texts, fmt.Sprintf("kafka.server:type=BrokerTopicMetrics,name=Metric%d,topic={topic} -> %s", p, attribute))
		}
		answers = append(answers, good(fmt.Sprintf("kafka.server:name=Metric%d,topic=*,type=BrokerTopicMetrics", p),
			`"attribute":["Count","Max","Mean","Min","Rate"]`, "{"+strings.Join(beans, ",")+"}"))
	}
	return NewQuery(Jolokia, rules(tb, texts...)), []byte(bulk(answers...))
}

func BenchmarkConvert(b *testing.B) {
	r, reply := broker(b)
	b.SetBytes(int64(len(reply)))
	b.ReportAllocs()
	for b.Loop() {
		_ = r.Convert(io.Discard, reply)
	}
}

func TestNothingIsAllocatedForABean(t *testing.T) {
	r, reply := broker(t)
	var doc bytes.Buffer
	// The bound leaves room for a pool that drops its workspace, as it does under the race detector.
	allocations := testing.AllocsPerRun(20, func() { doc.Reset(); _ = r.Convert(&doc, reply) })
	if beans := strings.Count(doc.String(), `"Count"`); beans != 2000 || allocations > 400 {
		t.Errorf("%v allocations for %d beans", allocations, beans)
	}
}
