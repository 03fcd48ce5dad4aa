// Package prom3 runs Prometheus 3's query engine over samples in memory.
//
// Prometheus's own storage, rule manager and scraper are not used: each imports
// the SDKs of three clouds, which take minutes to compile.
package prom3

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/storage"
	"github.com/prometheus/prometheus/util/annotations"
)

// Parser reads PromQL as a server with no feature flags does.
var Parser = parser.NewParser(parser.Options{})

var engine = promql.NewEngine(promql.EngineOpts{
	Parser: Parser, MaxSamples: 50e6, Timeout: time.Minute, EnableAtModifier: true, EnableNegativeOffset: true,
	NoStepSubqueryIntervalFn: func(int64) int64 { return time.Minute.Milliseconds() },
})

// A Store holds series by the text of their labels.
type Store map[string]promql.Series

// Add appends a sample, which must be later than the others of its series.
func (s Store) Add(metric labels.Labels, at time.Time, value float64) {
	key := metric.String()
	s[key] = promql.Series{Metric: metric, Floats: append(s[key].Floats, promql.FPoint{T: at.UnixMilli(), F: value})}
}

// Query evaluates expr at one instant.
func (s Store) Query(ctx context.Context, expr string, at time.Time) *promql.Result {
	queryable := &storage.MockQueryable{MockQuerier: &storage.MockQuerier{SelectMockFunction: s.choose}}
	query, err := engine.NewInstantQuery(ctx, queryable, nil, expr, at)
	if err != nil {
		return &promql.Result{Err: err}
	}
	return query.Exec(ctx) // not closed, which would recycle the result
}

func (s Store) choose(_ bool, _ *storage.SelectHints, matchers ...*labels.Matcher) storage.SeriesSet {
	var chosen seriesSet
	for _, key := range slices.Sorted(maps.Keys(s)) {
		series := s[key]
		if !slices.ContainsFunc(matchers, func(m *labels.Matcher) bool { return !m.Matches(series.Metric.Get(m.Name)) }) {
			chosen.all = append(chosen.all, series)
		}
	}
	return &chosen
}

type seriesSet struct {
	all  []promql.Series
	read int
}

func (s *seriesSet) Next() bool                      { s.read++; return s.read <= len(s.all) }
func (s *seriesSet) At() storage.Series              { return promql.NewStorageSeries(s.all[s.read-1]) }
func (*seriesSet) Err() error                        { return nil }
func (*seriesSet) Warnings() annotations.Annotations { return nil }
