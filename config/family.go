package config

import (
	"cmp"
	"time"
)

var bucketKeys = []string{"le", "sum", "count", "cumulative"}

// distribution reads the keys that give a metric further series: window, sum and buckets.
func (l *loader) distribution(m *Metric, fields fields) {
	if f, ok := fields["window"]; ok {
		if m.Window = l.duration(f, 10*time.Millisecond); m.Type != "gauge" {
			l.errorf(f.line, "window applies only to a gauge, and this is a %s; remove it", m.Type)
		}
	}
	if f, written := fields["sum"]; written && m.Type != "summary" {
		l.errorf(f.line, "sum needs type: summary; add that, or for a histogram write it under buckets")
	} else if f.node == nil && m.Type == "summary" {
		l.errorf(m.line, "a summary's path is the count, and it needs a sum too; add one, such as sum: total_ms / 1000")
	}
	f, written := fields["buckets"]
	keys := l.mapping(f, bucketKeys...)
	switch {
	case m.Type != "histogram":
		if written {
			l.errorf(f.line, "buckets needs type: histogram; add that, or remove buckets")
		}
	case !written || keys != nil && keys["le"].node == nil:
		l.errorf(cmp.Or(f.line, m.line), "a histogram needs each bucket's upper bound; add one, such as buckets: {le: '{__le}'}")
	default:
		m.Buckets = &Buckets{
			Cumulative: keys["cumulative"].node == nil || l.boolean(keys["cumulative"]),
			HasSum:     keys["sum"].node != nil,
			HasCount:   keys["count"].node != nil,
		}
	}
}

// suffixes lists what m adds to its name for its further series.
func (m *Metric) suffixes() []string {
	switch {
	case m.Type == "histogram":
		return []string{"_bucket", "_sum", "_count"}
	case m.Type == "summary":
		return []string{"_sum", "_count"}
	case m.Window > 0:
		return []string{"_min", "_max", "_avg"}
	}
	return nil
}

// checkFamilies holds the metrics of one name, which share a TYPE line, to one type,
// and keeps other metrics off the names that it takes. families has the first metric for each name.
func (l *loader) checkFamilies(families map[string]*Metric, metrics []*Metric) {
	for _, m := range metrics {
		for _, suffix := range append(m.suffixes(), "") {
			first := families[m.Name+suffix]
			if first == nil {
				families[m.Name+suffix] = m
			}
			if first == nil || m.Name == "" || first.Name == m.Name && (first.Type == m.Type || suffix != "") {
				continue
			}
			restore := l.about("metric", m.Name)
			if first.Name == m.Name {
				l.errorf(m.line, "its type is %s here but %s on line %d; make them agree, or rename one", m.Type, first.Type, first.line)
			} else {
				l.errorf(m.line, "both it and %s, on line %d, give series named %s; rename one", first.Name, first.line, m.Name+suffix)
			}
			restore()
		}
	}
}
