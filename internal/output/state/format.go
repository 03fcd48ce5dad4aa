package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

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
	Target      string       `json:"target"`
	Monitor     string       `json:"monitor"`
	Fingerprint string       `json:"fingerprint"`
	Instances   []instanceV1 `json:"instances"`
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

func encode(c Contents, now time.Time) ([]byte, error) {
	file := fileV2{Version: formatVersion, SavedAt: now.UTC(), Monitors: encodeMonitors(c.Monitors), Probed: encodeMonitors(c.Probed)}
	for _, a := range c.Alerts {
		file.Alerts = append(file.Alerts, alertV2{a.Receiver, a.Labels, a.Annotations, a.Key, a.StartsAt.UTC(), a.EndedAt.UTC(), a.HoldUntil.UTC()})
	}
	data, err := json.Marshal(file)
	return append(data, '\n'), err
}

func encodeMonitors(saved []alarm.Saved) []monitorV1 {
	all := []monitorV1{}
	for _, s := range saved {
		m := monitorV1{Target: s.Target, Monitor: s.Monitor, Fingerprint: s.Fingerprint}
		for _, i := range s.Instances {
			l := i.Latch
			m.Instances = append(m.Instances, instanceV1{
				Labels: i.Key.Map(), Level: l.Level, Raised: l.Raised, Silent: l.Silent, Since: l.Since.UTC(),
				Cause: encodeValue(l.Cause), Trigger: encodeValue(l.Trigger), Last: encodeValue(i.Last),
				FiringSince: since(l.Firing, l.FiringSince), LingeringSince: since(l.Lingering, l.LingeringSince), Stale: i.Stale,
			})
		}
		all = append(all, m)
	}
	return all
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
		s := alarm.Saved{Target: m.Target, Monitor: m.Monitor, Fingerprint: m.Fingerprint}
		for _, i := range m.Instances {
			instance, err := i.decode()
			if err != nil {
				return nil, fmt.Errorf("monitor %q of target %q: %w", m.Monitor, m.Target, err)
			}
			s.Instances = append(s.Instances, instance)
		}
		saved = append(saved, s)
	}
	return saved, nil
}

func (i instanceV1) decode() (alarm.SavedInstance, error) {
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
	if n, err := strconv.ParseUint(v.Number, 10, 64); err == nil {
		return monitors.Uint(n), nil
	}
	if n, err := strconv.ParseInt(v.Number, 10, 64); err == nil {
		return monitors.Int(n), nil
	}
	f, err := strconv.ParseFloat(v.Number, 64)
	return monitors.Float(f), err
}
