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
	// Summary and Action are the annotations that lead a firing row. Notes are the others.
	Summary, Action string
	Notes           []annotation
	// Lead and Since, which may be zero, come before Why.
	Lead  string
	Since moment
	// NoValue says why the last poll gave none. Shown is the value as the page writes it, and Rule where it comes from.
	NoValue, Shown, Rule string
	// Critical says what the critical tier waits for, on a row that shows the lower one.
	Critical string
	Plot     *plot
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
		Badge: "ok", Tone: "good", NoValue: whyNoValue(i.State.Failure()), Plot: newPlot(i, now),
	}
	r.Shown, r.Rule = showValue(i), showRule(r.monitorJSON, i.Monitor.Rule)

	if r.Lead = "OK"; latch.Firing {
		r.Lead, r.Since = "Firing", moment{latch.FiringSince, now}
	} else if latch.Level != "" {
		r.Since = moment{latch.Since, now}
	}
	if tier := i.Monitor.Critical; tier != nil && tier.Judge.Counter == nil {
		r.Critical = history.Fires(&tier.Judge)
	}

	switch {
	case r.Firing:
		r.Badge, r.Tone, r.Note = r.Severity, toneOf(r.Severity), "for "+r.Since.Age()
		r.Summary, r.Action, r.Notes = r.Annotations["summary"], r.Annotations["action"], annotations(r.Annotations)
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

func whyNoValue(reason monitors.Reason) string {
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

func showValue(i instance) string {
	if v := i.State.Derived(); i.Monitor.Judge.Condition != nil && v.IsNumber() {
		return strconv.FormatBool(v.Float64() == 1)
	}
	var bounds []monitors.Value
	for _, judge := range i.tiers {
		for _, bound := range judge.Bounds {
			bounds = append(bounds, bound)
		}
	}
	return history.Show(i.State.Derived(), bounds...)
}

func showRule(m monitorJSON, rule *extract.Rule) string {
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
	if m.Thresholds.Until != "" {
		text += ", until " + m.Thresholds.Until
	}
	return text
}

func annotations(all map[string]string) []annotation {
	var notes []annotation
	for _, name := range slices.Sorted(maps.Keys(all)) {
		text := all[name]
		if name == "summary" || name == "action" {
			continue
		}
		link := strings.HasPrefix(text, "https://") || strings.HasPrefix(text, "http://")
		notes = append(notes, annotation{name, text, link && !strings.ContainsAny(text, " \n")})
	}
	return notes
}

type targetRow struct {
	targetJSON
	ID, Link, SeriesLink string
	Badge, Tone, Note    string
	Constants            exposition.Labels
	Polled, FailedSince  moment
	Took, Every          string
	Requests             []string // their names
}

func newTargetRow(t targetView, now time.Time) targetRow {
	r := targetRow{
		targetJSON: describeTarget(t), ID: rowID(t.name), Link: targetLink(t.name), SeriesLink: "api/v1/series?target=" + url.QueryEscape(t.name),
		Badge: t.health(), Tone: "good",
		Constants: exposition.NewLabels(t.Config.Labels), Polled: moment{t.LastPoll, now}, FailedSince: moment{t.FailedSince, now},
		Took: took(t.Duration), Every: t.Config.Interval.String(),
	}
	if recipe := t.Config.Recipe; recipe != nil {
		for _, request := range recipe.Requests {
			r.Requests = append(r.Requests, request.Name)
		}
	}
	switch {
	case t.Failure != nil:
		r.Tone, r.Note = "bad", "for "+r.FailedSince.Age()
	case t.late(now):
		r.Badge, r.Tone, r.Note = "late", "warn", "polled "+r.Polled.Age()+" ago"
	case len(t.Problems) > 0:
		r.Badge, r.Tone = "partial", "warn"
	case len(t.Warnings) > 0:
		r.Badge, r.Tone = "check", "warn"
	case t.Polls == 0:
		r.Tone = "idle"
	}
	return r
}

type eventRow struct {
	alarm.Event
	ID, Tone, What, Detail string
	When                   moment
}

func newEventRow(e event, now time.Time) eventRow {
	r := eventRow{Event: e.Event, Tone: toneOf(e.Severity), When: moment{e.Time, now}}
	r.ID = rowID(e.Target, e.Monitor, e.Severity, string(e.Labels), string(e.Kind), r.When.ISO())
	switch {
	case e.Kind == monitors.Error:
		r.What, r.Tone, r.Detail = "no value", "idle", whyNoValue(e.Reason)
	case e.Kind != history.Cleared:
		r.What, r.Detail = "fired", e.Severity+": "+history.Cause(e.judge, e.Event.Event)
	case e.Value == monitors.Value{}:
		r.What, r.Tone, r.Detail = "cleared", "good", e.Severity+": it is gone, or no longer watched"
	case e.judge != nil && e.judge.Condition != nil:
		r.What, r.Tone, r.Detail = "cleared", "good", e.Severity
	default:
		r.What, r.Tone, r.Detail = "cleared", "good", e.Severity+": now "+history.Show(e.Value)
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
