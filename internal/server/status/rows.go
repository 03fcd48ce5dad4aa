package status

import (
	"fmt"
	"hash/fnv"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

type monitorRow struct {
	monitorJSON
	ID, Target, TargetLink string
	Key                    exposition.Labels
	Badge, Tone, Note      string
	// The sentence is "Lead Since: Why", or "Lead: Why" if Since is zero.
	Lead           string
	Since          moment
	Blind          string
	Reading, Reads string
	Notes          []annotation
	Plot           *plot
}

type annotation struct {
	Name, Text string
	Link       bool
}

func newMonitorRow(i instance, now time.Time) monitorRow {
	latch := i.State.Latch()
	r := monitorRow{
		monitorJSON: describeMonitor(i), ID: rowID(i.Target, i.Monitor.Name, string(i.Key)),
		Target: i.Target, TargetLink: targetLink(i.Target), Key: i.Key,
		Badge: "ok", Tone: "good", Blind: blindness(i.State.Failure()), Plot: newPlot(i, now),
	}
	r.Reading, r.Reads = reading(i), reads(r.monitorJSON, i.Monitor.Rule)

	switch {
	case r.Kind == "counter" && (latch.Firing || latch.Raised > 0):
		r.Lead, r.Since = "crossed at", moment{latch.Since, now}
	case latch.Level != "":
		r.Lead, r.Since = r.State+" since", moment{latch.Since, now}
	default:
		r.Lead = r.State
	}

	switch {
	case r.Firing:
		r.Badge, r.Tone, r.Note = r.Severity, toneOf(r.Severity), "for "+moment{latch.FiringSince, now}.Age()
		r.Notes = annotations(r.Annotations)
	case !r.Healthy:
		r.Badge, r.Tone = "no value", "idle"
	}
	for _, p := range slices.Backward(i.history) {
		if p.Firing() && !r.Firing {
			r.Note = "fired " + moment{p.Time(), now}.Age() + " ago"
			break
		}
	}
	return r
}

func toneOf(severity string) string {
	if severity == "critical" {
		return "bad"
	}
	return "warn"
}

func blindness(reason monitors.Reason) string {
	switch reason {
	case monitors.TargetFailed:
		return "the poll failed"
	case monitors.Missing:
		return "the value is missing"
	case monitors.WrongType:
		return "the value is unusable"
	}
	return ""
}

func reading(i instance) string {
	if v := i.State.Derived(); i.Monitor.Judge.Condition != nil && v.IsNumber() {
		return strconv.FormatBool(v.Float64() == 1)
	}
	if g := i.Monitor.Judge.Gauge; g != nil {
		return history.Show(i.State.Derived(), g.High, g.Low)
	}
	return history.Show(i.State.Derived())
}

// reads says where the value comes from.
func reads(m monitorJSON, rule *extract.Rule) string {
	text := rule.Source()
	if m.DivideBy != "" {
		text += " / " + m.DivideBy
	}
	if rule.Aggregate != "" {
		text = rule.Aggregate + " of " + text
	}
	if m.Difference {
		text = "change in " + text
	}
	if m.Rate {
		text = "rate of " + text
	}
	return text
}

func annotations(all map[string]string) []annotation {
	var notes []annotation
	for _, name := range slices.Sorted(maps.Keys(all)) {
		text := all[name]
		link := strings.HasPrefix(text, "https://") || strings.HasPrefix(text, "http://")
		notes = append(notes, annotation{name, text, link && !strings.ContainsAny(text, " \n")})
	}
	return notes
}

type targetRow struct {
	targetJSON
	ID, Link, Badge, Tone, Note string
	Constants                   exposition.Labels
	Polled, FailedSince         moment
	Took, Every                 string
}

func newTargetRow(t targetView, now time.Time) targetRow {
	r := targetRow{
		targetJSON: describeTarget(t), ID: rowID(t.name), Link: targetLink(t.name), Badge: t.health(), Tone: "good",
		Constants: exposition.NewLabels(t.Config.Labels), Polled: moment{t.LastPoll, now}, FailedSince: moment{t.FailedSince, now},
		Took: took(t.Duration), Every: t.Config.Interval.String(),
	}
	switch {
	case t.Failure != nil:
		r.Tone, r.Note = "bad", "for "+r.FailedSince.Age()
	case t.late(now):
		r.Badge, r.Tone, r.Note = "late", "warn", "polled "+r.Polled.Age()+" ago"
	case len(t.Problems) > 0:
		r.Badge, r.Tone = "partial", "warn"
	case len(t.Warnings) > 0:
		r.Badge, r.Tone = "doubtful", "warn"
	case t.Polls == 0:
		r.Tone = "idle"
	}
	return r
}

type eventRow struct {
	alarm.Event
	ID, Tone, Detail string
	When             moment
}

func newEventRow(e alarm.Event, now time.Time) eventRow {
	r := eventRow{Event: e, Tone: toneOf(e.Severity), When: moment{e.Time, now}}
	r.ID = rowID(e.Target, e.Monitor, string(e.Labels), r.When.ISO())
	value, trigger := history.Show(e.Value, e.Trigger), e.Trigger.String()
	switch e.Kind {
	case monitors.Error:
		r.Tone, r.Detail = "idle", blindness(e.Reason)
	case monitors.Match:
		r.Detail = value
	case monitors.Met:
		r.Detail = e.Value.String()
	case monitors.Differ:
		r.Detail = fmt.Sprintf("%s, expected %s", value, trigger)
	case monitors.Incompatible:
		r.Detail = fmt.Sprintf("%s is older than %s", value, trigger)
	case monitors.Low:
		r.Detail = fmt.Sprintf("%s is at or below %s", value, trigger)
	default:
		r.Detail = fmt.Sprintf("%s reached %s", value, trigger)
	}
	return r
}

// rowID lets the page's script find a row again after a refresh.
func rowID(parts ...string) string {
	h := fnv.New64a()
	fmt.Fprintf(h, "%q", parts)
	return fmt.Sprintf("r%x", h.Sum64())
}

func targetLink(name string) string {
	return "?q=" + url.QueryEscape(string(exposition.NewLabels(map[string]string{"target": name})))
}
