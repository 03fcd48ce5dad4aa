package history_test

import (
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

func TestEventLogKeepsTheLatestNewestFirst(t *testing.T) {
	var log history.EventLog
	for added := 1; added <= 2*history.RecentEvents+7; added++ {
		log.Add(alarm.Event{Event: monitors.Event{Value: monitors.Int(int64(added))}})
		recent := log.Recent()
		if len(recent) != min(added, history.RecentEvents) {
			t.Fatalf("%d events of %d", len(recent), added)
		}
		for n, e := range recent {
			if e.Value != monitors.Int(int64(added-n)) {
				t.Fatalf("of %d events, number %s is in place %d", added, e.Value, n)
			}
		}
	}
}

func TestEventLogClipsLongTexts(t *testing.T) {
	var log history.EventLog
	fits := strings.Repeat("é", 1000)
	log.Add(alarm.Event{Event: monitors.Event{Value: monitors.Text(fits + "and more"), Trigger: monitors.Text(fits)}})
	if e := log.Recent()[0]; e.Value.String() != fits+"…" || e.Trigger.String() != fits {
		t.Errorf("kept %q and %q", e.Value, e.Trigger)
	}
}
