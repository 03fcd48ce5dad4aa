package prom3

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// Copy returns all that a server has scraped, less the marks of series that ended.
func Copy(t testing.TB, server *rig.Prometheus) Store {
	t.Helper()
	store := Store{}
	for _, series := range server.Await(t, `{__name__!=""}[1h]`) {
		metric := labels.FromMap(series.Labels)
		for _, p := range series.Points {
			store.Add(metric, p.Time, p.Value)
		}
	}
	return store
}

// HasData returns nil if a range vector has a number in it, and causes no warning.
func (s Store) HasData(ctx context.Context, expr string, at time.Time) error {
	result := s.Query(ctx, expr, at)
	matrix, err := result.Matrix()
	if err != nil {
		return err
	}
	if warnings, _ := result.Warnings.AsStrings(expr, 0, 0); len(warnings) > 0 {
		return errors.New(warnings[0])
	}
	for _, series := range matrix {
		for _, p := range series.Floats {
			if !math.IsNaN(p.F) {
				return nil
			}
		}
	}
	return errors.New("no data")
}
