package state

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// formatVersion goes up only with a migration from every earlier one, and a
// fixture of each in testdata.
const formatVersion = 3

var errNewer = errors.New("a newer release of sidecar wrote it")

// Contents are what a state file holds.
type Contents struct {
	// Monitors are those of the configuration's targets, and Probed those of the pairs that /probe keeps polling.
	Monitors, Probed []alarm.Saved
	Alerts           []notify.SavedAlert
	// SavedAt is set when a file is read.
	SavedAt time.Time
}

// A fileV2 adds to version 1, which had only version and monitors, and no levels met and unmet.
// Version 3 has the same members, and adds a range's levels and a second entry for a monitor's critical tier.
type fileV2 struct {
	Version  int         `json:"version"`
	SavedAt  time.Time   `json:"saved_at,omitzero"`
	Monitors []monitorV1 `json:"monitors"`
	Probed   []monitorV1 `json:"probed,omitempty"`
	Alerts   []alertV2   `json:"alerts,omitempty"`
}

type alertV2 struct {
	Alertmanager string            `json:"alertmanager"`
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations,omitempty"`
	Key          string            `json:"key,omitempty"`
	StartsAt     time.Time         `json:"starts_at"`
	EndedAt      time.Time         `json:"ended_at,omitzero"`
	HoldUntil    time.Time         `json:"hold_until,omitzero"`
}

type monitorV1 struct {
	Target      string            `json:"target"`
	Monitor     string            `json:"monitor"`
	Fingerprint string            `json:"fingerprint"`
	Instances   []json.RawMessage `json:"instances"` // each an instanceV1, which takes several times the memory
}

type instanceV1 struct {
	Labels         map[string]string `json:"labels,omitempty"`
	Level          monitors.Kind     `json:"level,omitempty"`
	Raised         uint64            `json:"raised,omitempty,string"`
	Silent         bool              `json:"silent,omitempty"`
	Since          time.Time         `json:"since,omitzero"`
	Cause          valueV1           `json:"cause,omitzero"`
	Trigger        valueV1           `json:"trigger,omitzero"`
	Last           valueV1           `json:"last,omitzero"`
	FiringSince    *time.Time        `json:"firing_since,omitempty"`
	LingeringSince *time.Time        `json:"lingering_since,omitempty"`
	Stale          bool              `json:"doubted,omitempty"` // from version 2
}

// A valueV1 has its number in a string, which keeps 64 bits and infinities.
type valueV1 struct {
	Number string  `json:"number,omitempty"`
	Text   *string `json:"text,omitempty"`
}

// encode writes a fileV2 an instance at a time. Built whole, it would take twice the memory that the instances do.
func encode(to io.Writer, c Contents, now time.Time) error {
	e := &encoder{Writer: bufio.NewWriter(to)}
	if put(e, `{"version":`, formatVersion); !now.IsZero() {
		put(e, `,"saved_at":`, now.UTC())
	}
	if putList(e, `,"monitors":`, c.Monitors, putMonitor); len(c.Probed) > 0 {
		putList(e, `,"probed":`, c.Probed, putMonitor)
	}
	if len(c.Alerts) > 0 {
		putList(e, `,"alerts":`, c.Alerts, func(e *encoder, a notify.SavedAlert) {
			put(e, "", alertV2{a.Receiver, a.Labels, a.Annotations, a.Key, a.StartsAt.UTC(), a.EndedAt.UTC(), a.HoldUntil.UTC()})
		})
	}
	e.text("}\n")
	return cmp.Or(e.err, e.Flush())
}

type encoder struct {
	*bufio.Writer
	err error
}

func (e *encoder) text(s string) { _, _ = e.WriteString(s) } // Flush reports a failure

func put[T int | string | time.Time | alertV2 | instanceV1](e *encoder, before string, v T) {
	data, err := json.Marshal(v)
	e.text(before + string(data))
	e.err = cmp.Or(e.err, err)
}

func putList[T alarm.Saved | alarm.SavedInstance | notify.SavedAlert](e *encoder, before string, list []T, putItem func(*encoder, T)) {
	e.text(before + "[")
	for n, item := range list {
		if n > 0 {
			e.text(",")
		}
		putItem(e, item)
	}
	e.text("]")
}

func putMonitor(e *encoder, s alarm.Saved) {
	put(e, `{"target":`, s.Target)
	put(e, `,"monitor":`, s.Monitor)
	put(e, `,"fingerprint":`, s.Fingerprint)
	putList(e, `,"instances":`, s.Instances, func(e *encoder, i alarm.SavedInstance) {
		l := i.Latch
		put(e, "", instanceV1{
			Labels: i.Key.Map(), Level: l.Level, Raised: l.Raised, Silent: l.Silent, Since: l.Since.UTC(),
			Cause: encodeValue(l.Cause), Trigger: encodeValue(l.Trigger), Last: encodeValue(i.Last),
			FiringSince: since(l.Firing, l.FiringSince), LingeringSince: since(l.Lingering, l.LingeringSince), Stale: i.Stale,
		})
	})
	e.text("}")
}

func since(on bool, t time.Time) *time.Time {
	if !on {
		return nil
	}
	return new(t.UTC())
}

func encodeValue(v monitors.Value) valueV1 {
	if v.IsText() {
		return valueV1{Text: new(v.String())}
	}
	return valueV1{Number: v.String()}
}

func decode(data []byte) (Contents, error) {
	// The version comes first and alone: a later format may change all the rest.
	var head struct {
		Version int `json:"version"`
	}
	switch err := json.Unmarshal(data, &head); {
	case err != nil:
		return Contents{}, err
	case head.Version > formatVersion:
		return Contents{}, fmt.Errorf("%w, in format version %d", errNewer, head.Version)
	case head.Version < 1:
		return Contents{}, errors.New("it has no format version")
	}
	var file fileV2
	if err := json.Unmarshal(data, &file); err != nil {
		return Contents{}, err
	}
	listed, listedErr := decodeMonitors(file.Monitors)
	probed, probedErr := decodeMonitors(file.Probed)
	c := Contents{Monitors: listed, Probed: probed, SavedAt: file.SavedAt}
	for _, a := range file.Alerts {
		alert := notify.Alert{Labels: a.Labels, Annotations: a.Annotations, StartsAt: a.StartsAt}
		c.Alerts = append(c.Alerts, notify.SavedAlert{Receiver: a.Alertmanager, Alert: alert, Key: a.Key, EndedAt: a.EndedAt, HoldUntil: a.HoldUntil})
	}
	return c, errors.Join(listedErr, probedErr)
}

func decodeMonitors(list []monitorV1) ([]alarm.Saved, error) {
	var saved []alarm.Saved
	for _, m := range list {
		s := alarm.Saved{Target: m.Target, Monitor: m.Monitor, Fingerprint: m.Fingerprint, Instances: make([]alarm.SavedInstance, 0, len(m.Instances))}
		for _, raw := range m.Instances {
			instance, err := decodeInstance(raw)
			if err != nil {
				return nil, fmt.Errorf("monitor %q of target %q: %w", m.Monitor, m.Target, err)
			}
			s.Instances = append(s.Instances, instance)
		}
		saved = append(saved, s)
	}
	return saved, nil
}

func decodeInstance(raw []byte) (alarm.SavedInstance, error) {
	var i instanceV1
	if err := json.Unmarshal(raw, &i); err != nil {
		return alarm.SavedInstance{}, err
	}
	for name := range i.Labels {
		if !model.LegacyValidation.IsValidLabelName(name) || strings.HasPrefix(name, "__") {
			return alarm.SavedInstance{}, fmt.Errorf("%q is not a label name", name)
		}
	}
	switch i.Level {
	case "", monitors.High, monitors.Low, monitors.Match, monitors.Differ, monitors.Incompatible, monitors.Compatible, monitors.Met, monitors.Unmet,
		monitors.Above, monitors.Below, monitors.Inside:
	default:
		return alarm.SavedInstance{}, fmt.Errorf("%.40q is not a level", i.Level)
	}
	cause, causeErr := i.Cause.decode()
	trigger, triggerErr := i.Trigger.decode()
	last, lastErr := i.Last.decode()
	l := monitors.Latch{Level: i.Level, Raised: i.Raised, Silent: i.Silent, Since: i.Since, Cause: cause, Trigger: trigger}
	if i.FiringSince != nil {
		l.Firing, l.FiringSince = true, *i.FiringSince
	}
	if i.LingeringSince != nil {
		l.Lingering, l.LingeringSince = true, *i.LingeringSince
	}
	return alarm.SavedInstance{Key: exposition.NewLabels(i.Labels), Latch: l, Last: last, Stale: i.Stale}, errors.Join(causeErr, triggerErr, lastErr)
}

func (v valueV1) decode() (monitors.Value, error) {
	if v.Text != nil {
		return monitors.Text(*v.Text), nil
	}
	if v.Number == "" {
		return monitors.Value{}, nil
	}
	if n, ok := number.Parse([]byte(v.Number)); ok {
		return monitors.Exact(n), nil
	}
	return monitors.Value{}, fmt.Errorf("%.40q is not a number", v.Number)
}
