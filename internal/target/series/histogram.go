package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// histograms sorts one rule's buckets into series. A series with any count that is missing or unusable is left out whole.
type histograms struct {
	pass     *samples.Pass
	metric   *metric
	template exposition.Template

	series  []histogram
	byKey   map[exposition.Labels]int32
	buckets []bucket
	gaps    extract.Gaps
}

type histogram struct {
	labels     exposition.Labels
	sum, count extract.Extra
	buckets    int
	spoiled    bool
}

type bucket struct {
	series    int32
	unbounded bool // its le is missing
	le, count float64
}

func (h *histograms) gather(pass *samples.Pass, m *metric, template exposition.Template, into *Frame) error {
	h.forget()
	if h.pass, h.metric, h.template = pass, m, template; h.byKey == nil {
		h.byKey = map[exposition.Labels]int32{}
	}
	if err := pass.Apply(m.Rule, h); err != nil {
		return err
	}
	slices.SortFunc(h.buckets, func(a, b bucket) int { return cmp.Or(cmp.Compare(a.series, b.series), cmp.Compare(a.le, b.le)) })
	rest := h.buckets
	for i := range h.series {
		s := &h.series[i]
		if buckets := rest[:s.buckets]; !s.spoiled && !h.mayLackABucket(s) && h.accumulate(s, buckets) {
			s.appendTo(into, buckets)
		}
		rest = rest[s.buckets:]
	}
	return nil
}

func (h *histograms) forget() int {
	clear(h.series)
	clear(h.byKey)
	h.gaps.Reset()
	h.pass, h.metric, h.series, h.buckets = nil, nil, h.series[:0], h.buckets[:0]
	return 128*cap(h.series) + 24*cap(h.buckets)
}

// Receive implements samples.Receiver.
func (h *histograms) Receive(s *extract.Sample) {
	if h.pass.Spend(1); s.Unknown != 0 {
		h.gaps.Add(h.pass.Spell(h.template, s.Labels), s.Unknown)
		return
	}
	n := h.find(s)
	series := &h.series[n]
	if series.spoiled = series.spoiled || s.Lost != 0 || s.Extras[0].Lost == extract.WrongType; series.spoiled {
		return
	}
	le, sum, count := s.Extras[0], s.Extras[1], s.Extras[2]
	b := bucket{series: n, unbounded: le.Lost != 0, le: le.Number.Float(), count: s.Number.Float()}
	if b.unbounded {
		b.le = math.Inf(1)
	}
	if series.buckets == 0 {
		series.sum, series.count = sum, count
	}
	switch {
	case math.IsNaN(b.le):
		h.spoil(series, samples.WrongType, func() string { return "a bucket's le is NaN" })
	case !isCount(b.count):
		h.spoil(series, samples.WrongType, func() string { return fmt.Sprintf("a bucket holds %v, which is not a whole number from 0 up", b.count) })
	case differ(sum, series.sum) || differ(count, series.count):
		h.spoil(series, samples.WrongType, func() string {
			return "sum or count differs from bucket to bucket; they are of the whole histogram, so begin them with ^. or $."
		})
	default:
		h.buckets, series.buckets = append(h.buckets, b), series.buckets+1
	}
}

func isCount(v float64) bool { return v >= 0 && v < 1<<64 && v == math.Trunc(v) }

func differ(a, b extract.Extra) bool {
	return a.Lost != b.Lost || cmp.Compare(a.Number.Float(), b.Number.Float()) != 0
}

// find returns the place of the series that s belongs to.
func (h *histograms) find(s *extract.Sample) int32 {
	key := h.pass.Spell(h.template, s.Labels)
	if n, ok := h.byKey[exposition.Labels(key)]; ok {
		return n
	}
	labels, ok := h.pass.Identify(h.metric.Rule, h.template, s.Labels)
	h.pass.Spend(1) // with the one for identifying it: _sum and _count
	h.byKey[labels], h.series = int32(len(h.series)), append(h.series, histogram{labels: labels, spoiled: !ok})
	return h.byKey[labels]
}

func (h *histograms) spoil(s *histogram, reason string, explain func() string) bool {
	s.spoiled = true
	h.pass.Report(reason, func() string { return fmt.Sprintf("the histogram {%s} is left out, since %s", s.labels, explain()) })
	return false
}

// mayLackABucket reports whether a bucket that was lost with some of its labels may be one of s's.
func (h *histograms) mayLackABucket(s *histogram) bool {
	for range h.gaps.Covering(func(unknown uint64) []byte { return samples.Known(h.metric.Rule, s.labels, unknown) }) {
		return true
	}
	return false
}

// accumulate makes the counts of s's buckets, which are in order, cumulative, and checks them.
func (h *histograms) accumulate(s *histogram, buckets []bucket) bool {
	settings := h.metric.Buckets
	if !slices.ContainsFunc(buckets, func(b bucket) bool { return !b.unbounded }) {
		return h.spoil(s, samples.Missing, func() string { return fmt.Sprintf("le (%s) is missing for every bucket", h.metric.Rule.Bucket.Le) })
	}
	for i := 1; i < len(buckets); i++ {
		switch below, b := buckets[i-1], &buckets[i]; {
		case b.le == below.le:
			return h.spoil(s, samples.Duplicate, func() string {
				return fmt.Sprintf("two buckets have le %v; check le, or add a label that tells their histograms apart", b.le)
			})
		case !settings.Cumulative:
			b.count += below.count
		case b.count < below.count:
			return h.spoil(s, samples.WrongType, func() string {
				return fmt.Sprintf("its count falls from %v at le %v to %v at %v; if each bucket counts only its own values, add cumulative: false",
					below.count, below.le, b.count, b.le)
			})
		}
	}
	switch top, count := buckets[len(buckets)-1].count, s.count.Number.Float(); {
	case s.count.Lost != 0: // the reader has reported it, unless it may be missing
		return !settings.HasCount || s.count.Lost == extract.Missing && h.metric.Rule.Optional
	case !isCount(count) || count < top || count > top && math.IsInf(buckets[len(buckets)-1].le, 1):
		return h.spoil(s, samples.WrongType, func() string {
			return fmt.Sprintf("count is %v, but the buckets hold %v; check cumulative, or remove count", count, top)
		})
	}
	return true
}

func (s *histogram) appendTo(f *Frame, buckets []bucket) {
	top := buckets[len(buckets)-1]
	if math.IsInf(top.le, 1) {
		buckets = buckets[:len(buckets)-1]
	}
	sum := math.NaN()
	if s.sum.Lost == 0 {
		sum = s.sum.Number.Float()
	}
	if s.count.Lost == 0 {
		top.count = s.count.Number.Float()
	}
	f.add(s.labels, float64(len(buckets)))
	f.extras = append(f.extras, sum)
	for _, b := range buckets {
		f.extras = append(f.extras, cmp.Or(b.le, 0)) // never -0
	}
	for _, b := range buckets {
		f.extras = append(f.extras, b.count)
	}
	f.extras = append(f.extras, top.count)
}
