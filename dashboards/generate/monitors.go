package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/statetimeline"
	"github.com/grafana/grafana-foundation-sdk/go/units"
)

// noise is the labels that would only lengthen a legend. The last three are a PodMonitor's.
const noise = "job, namespace, container, endpoint"

func monitorStates() *statetimeline.PanelBuilder {
	// max_over_time keeps an episode visible when a step spans many scrapes.
	return timeline("Monitor state", "What each scrape saw, with a row for each tier. A condition fires while it is met. Episodes between two scrapes show only as events.",
		query(`max without (`+noise+`) (
  (max_over_time(sidecar_monitor_firing{TARGET}[$__interval]) or sidecar_monitor_firing{TARGET})
  + 2 * (1 - sidecar_monitor_healthy{TARGET})
)`, allLabels),
		state{"ok", "green"}, state{"firing", "red"}, state{"no value", "orange"}, state{"firing, no value", "dark-red"})
}

// addValuesAgainstThresholds repeats a panel for each monitor, since no two share a scale.
func addValuesAgainstThresholds(b *board) {
	const monitor = `{TARGET, monitor=~"$monitor"}`
	// The label bound is one that no monitor can have, so it is free to name the line.
	extreme := func(which string) string {
		return fmt.Sprintf(`label_replace(%[1]s without (monitor, severity, %[3]s) (%[1]s_over_time(%[2]s[$__interval]) or %[2]s), "bound", "%[1]s", "", "")`,
			which, "sidecar_monitor_value_"+which+monitor, noise)
	}
	dotted := []dashboard.DynamicConfigValue{
		{Id: "custom.lineStyle", Value: common.LineStyle{Fill: new(common.LineStyleFillDot), Dash: []float64{0, 10}}},
		{Id: "custom.lineWidth", Value: 2},
	}
	red := []dashboard.DynamicConfigValue{{Id: "color", Value: dashboard.FieldColor{Mode: dashboard.FieldColorModeIdFixed, FixedColor: new("red")}}}

	b.WithVariable(labelVariable("monitor", "Plotted monitors", `sidecar_monitor_value{TARGET}`))
	addRow(b, "Values and thresholds",
		graph("$monitor", "A monitor's value, in the service's own unit, or 1 while a condition is true. Thresholds and bounds are dashed, and a critical monitor's or tier's are red. "+
			"With a window, the peaks and troughs between scrapes are dotted.", units.Short,
			query(`max without (monitor, severity, `+noise+`) (sidecar_monitor_value`+monitor+`)`, allLabels),
			query(`max without (monitor, `+noise+`) (sidecar_monitor_threshold`+monitor+`)`, allLabels),
			query(extreme("max"), allLabels),
			query(extreme("min"), allLabels),
		).
			Span(24).Repeat("monitor").RepeatDirection(dashboard.PanelRepeatDirectionH).MaxPerRow(3).
			OverrideByQuery("B", dashed).OverrideByQuery("C", dotted).OverrideByQuery("D", dotted).
			OverrideByRegexp(`.*severity="critical".*`, red))
}
