package expo

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"
)

// A Collector is an unchecked prometheus.Collector of what it gives its Sink.
type Collector func(Sink)

// Describe sends nothing, since the series depend on the documents.
func (Collector) Describe(chan<- *prometheus.Desc) {}

// Collect sends each series as a constant metric.
func (c Collector) Collect(ch chan<- prometheus.Metric) { c(&constMetrics{ch: ch}) }

type constMetrics struct {
	ch         chan<- prometheus.Metric
	name, help string
	kind       prometheus.ValueType
	descs      map[string]*prometheus.Desc // of this family, by label names
}

func (c *constMetrics) Family(name string, t Type, help string) {
	c.name, c.help, c.descs = name, help, map[string]*prometheus.Desc{}
	switch t {
	case Gauge:
		c.kind = prometheus.GaugeValue
	case Counter:
		c.kind = prometheus.CounterValue
	default:
		c.kind = prometheus.UntypedValue
	}
}

func (c *constMetrics) desc(labels []string) *prometheus.Desc {
	key := strings.Join(labels, ",")
	if c.descs[key] == nil {
		c.descs[key] = prometheus.NewDesc(c.name, c.help, labels, nil)
	}
	return c.descs[key]
}

func (c *constMetrics) Sample(labels Labels, value float64) {
	var names, values []string
	for name, text := range labels.All() {
		names, values = append(names, name), append(values, text)
	}
	desc := c.desc(names)
	metric, err := prometheus.NewConstMetric(desc, c.kind, value, values...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	c.ch <- metric
}

func (c *constMetrics) SampleWith(labels Labels, name, text string, value float64) {
	c.Sample(Labels(labels.appendWith(nil, name, text)), value)
}

func (c *constMetrics) Buckets(bounds []float64, counts []uint64, sum float64) {
	buckets := make(map[float64]uint64, len(bounds))
	for i, bound := range bounds {
		buckets[bound] = counts[i]
	}
	c.ch <- prometheus.MustNewConstHistogram(c.desc(nil), counts[len(bounds)], sum, buckets)
}
