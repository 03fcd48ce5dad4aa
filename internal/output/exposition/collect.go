package exposition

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
	summary    bool
	descs      map[string]*prometheus.Desc // of this family, by label names
}

func (c *constMetrics) Family(name string, t Type, help string) {
	c.name, c.help, c.summary, c.descs = name, help, t == Summary, map[string]*prometheus.Desc{}
	switch t {
	case Gauge:
		c.kind = prometheus.GaugeValue
	case Counter:
		c.kind = prometheus.CounterValue
	default:
		c.kind = prometheus.UntypedValue
	}
}

// send makes a metric with those labels.
func (c *constMetrics) send(labels Labels, build func(*prometheus.Desc, []string) (prometheus.Metric, error)) {
	var names, values []string
	for name, text := range labels.All() {
		names, values = append(names, name), append(values, text)
	}
	key := strings.Join(names, ",")
	if c.descs[key] == nil {
		c.descs[key] = prometheus.NewDesc(c.name, c.help, names, nil)
	}
	metric, err := build(c.descs[key], values)
	if err != nil {
		metric = prometheus.NewInvalidMetric(c.descs[key], err)
	}
	c.ch <- metric
}

func (c *constMetrics) Sample(labels Labels, value float64) {
	c.send(labels, func(desc *prometheus.Desc, values []string) (prometheus.Metric, error) {
		return prometheus.NewConstMetric(desc, c.kind, value, values...)
	})
}

func (c *constMetrics) SampleWith(labels Labels, name, text string, value float64) {
	c.Sample(Labels(labels.appendWith(nil, name, text)), value)
}

func (c *constMetrics) Distribution(labels Labels, d Distribution) {
	buckets := make(map[float64]uint64, len(d.Bounds))
	for i, bound := range d.Bounds {
		buckets[bound] = uint64(d.Counts[i])
	}
	c.send(labels, func(desc *prometheus.Desc, values []string) (prometheus.Metric, error) {
		if c.summary {
			return prometheus.NewConstSummary(desc, uint64(d.Counts[0]), d.Sum, nil, values...)
		}
		return prometheus.NewConstHistogram(desc, uint64(d.Counts[len(d.Bounds)]), d.Sum, buckets, values...)
	})
}
