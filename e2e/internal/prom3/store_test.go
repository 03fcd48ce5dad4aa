package prom3

import (
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
)

// Prometheus 2 counts the sample at a range's start too, and would say 3.
func TestRangesAreOpenOnTheLeft(t *testing.T) {
	store := Store{}
	for minute := range int64(5) {
		store.Add(labels.FromStrings("__name__", "up", "job", "a"), time.Unix(60*minute, 0), 1)
		store.Add(labels.FromStrings("__name__", "up", "job", "b"), time.Unix(60*minute, 0), 0)
	}
	got, err := store.Query(t.Context(), `sum(count_over_time(up{job="a"}[2m]))`, time.Unix(180, 0)).Vector()
	if err != nil || len(got) != 1 || got[0].F != 2 {
		t.Errorf("got %v (error: %v), want 2", got, err)
	}
}
