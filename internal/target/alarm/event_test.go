package alarm_test

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/target/alarm"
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
		e := alarm.Event{Event: event, Time: time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC).In(time.FixedZone("east", 3600)), Target: "app", Monitor: "m", Labels: `q="a\"b"`}
		if got, err := json.Marshal(e.JSON()); string(got) != head+tail {
			t.Errorf("got %s (error: %v)\nwant %s", got, err, head+tail)
		}
	}
}
