package watch_test

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/watch"
	"github.com/sidecar/sidecar/monitors"
)

func TestEventJSON(t *testing.T) {
	const head = `{"time":"2026-03-01T12:00:00Z","target":"app","monitor":"m","labels":{"q":"a\"b"},`
	for tail, event := range map[string]monitors.Event{
		`"event":"threshold","value":18446744073709551615,"trigger":0}`: {Kind: monitors.Threshold, Value: monitors.Uint(math.MaxUint64), Trigger: monitors.Uint(0)},
		`"event":"low","value":"-Inf","trigger":1e-09}`:                 {Kind: monitors.Low, Value: monitors.Float(math.Inf(-1)), Trigger: monitors.Float(1e-9)},
		`"event":"differ","value":"","trigger":"12"}`:                   {Kind: monitors.Differ, Value: monitors.Text(""), Trigger: monitors.Text("12")},
		`"event":"error","reason":"missing"}`:                           {Kind: monitors.Error, Reason: monitors.Missing},
	} {
		e := watch.Event{Event: event, Time: storyStart.In(time.FixedZone("east", 3600)), Target: "app", Monitor: "m", Labels: `q="a\"b"`}
		if got, err := json.Marshal(e.JSON()); string(got) != head+tail {
			t.Errorf("got %s (error: %v)\nwant %s", got, err, head+tail)
		}
	}
}
