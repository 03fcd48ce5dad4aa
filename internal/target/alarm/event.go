package alarm

import (
	"bytes"
	"encoding/json"
	"math"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/monitors"
)

// An Event is a monitor's event, with where and when it happened.
type Event struct {
	monitors.Event
	Time     time.Time
	Target   string
	Monitor  string
	Severity string
	Critical bool              // it is of the monitor's second tier
	Labels   exposition.Labels // those from the document
}

// EventJSON is an event as users read it. It has either Poll or Time.
type EventJSON struct {
	Poll     *int              `json:"poll,omitempty"`
	Time     time.Time         `json:"time,omitzero"`
	Target   string            `json:"target"`
	Monitor  string            `json:"monitor"`
	Severity string            `json:"severity,omitempty"` // only of a second tier
	Labels   map[string]string `json:"labels"`
	Event    monitors.Kind     `json:"event"`
	Reason   monitors.Reason   `json:"reason,omitempty"`
	Value    json.RawMessage   `json:"value,omitempty"`
	Trigger  json.RawMessage   `json:"trigger,omitempty"`
}

// JSON returns e with its Time.
func (e Event) JSON() EventJSON {
	j := EventJSON{
		Time: e.Time.UTC(), Target: e.Target, Monitor: e.Monitor, Labels: e.Labels.Map(),
		Event: e.Kind, Reason: e.Reason, Value: ValueJSON(e.Value), Trigger: ValueJSON(e.Trigger),
	}
	if e.Critical {
		j.Severity = e.Severity
	}
	return j
}

// ValueJSON keeps an integer's every digit. An infinity becomes a string, and no value nil.
func ValueJSON(v monitors.Value) json.RawMessage {
	switch {
	case v.IsNumber() && !math.IsInf(v.Float64(), 0):
		return json.RawMessage(v.String())
	case v == monitors.Value{}:
		return nil
	}
	var quoted bytes.Buffer
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)   // the caller's encoder decides that
	_ = encoder.Encode(v.String()) // a string always encodes
	return bytes.TrimSpace(quoted.Bytes())
}
