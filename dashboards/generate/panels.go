package main

import (
	"strconv"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/cog/variants"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/stat"
	"github.com/grafana/grafana-foundation-sdk/go/statetimeline"
	"github.com/grafana/grafana-foundation-sdk/go/table"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
	"github.com/grafana/grafana-foundation-sdk/go/units"
)

// allLabels is the legend for monitor series, whose labels are the user's to choose.
const allLabels = "__auto"

func query(expr, legend string) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().
		Datasource(datasource).
		Expr(selectors.Replace(expr)).
		LegendFormat(legend).
		Range()
}

// lettered names queries A, B, C and so on, as Grafana's editor does.
func lettered(queries ...*prometheus.DataqueryBuilder) []cog.Builder[variants.Dataquery] {
	var targets []cog.Builder[variants.Dataquery]
	for i, q := range queries {
		targets = append(targets, q.RefId(string(rune('A'+i))))
	}
	return targets
}

func graph(title, description, unit string, queries ...*prometheus.DataqueryBuilder) *timeseries.PanelBuilder {
	return timeseries.NewPanelBuilder().
		Title(title).Description(description).Unit(unit).
		Datasource(datasource).Targets(lettered(queries...)).
		Span(8).Height(8).
		AxisSoftMin(0).
		ShowPoints(common.VisibilityModeNever).
		Legend(common.NewVizLegendOptionsBuilder().
			ShowLegend(true).DisplayMode(common.LegendDisplayModeList).Placement(common.LegendPlacementBottom)).
		Tooltip(common.NewVizTooltipOptionsBuilder().
			Mode(common.TooltipDisplayModeMulti).Sort(common.SortOrderDescending))
}

// dashed sets a limit apart from the values that it bounds.
var dashed = []dashboard.DynamicConfigValue{
	{Id: "custom.lineStyle", Value: common.LineStyle{Fill: new(common.LineStyleFillDash), Dash: []float64{10, 10}}},
	{Id: "custom.lineInterpolation", Value: common.LineInterpolationStepAfter},
}

// count shows one number, in the given colour once it is above zero.
func count(title, description, colour, expr string) *stat.PanelBuilder {
	return stat.NewPanelBuilder().
		Title(title).Description(description).Unit(units.Short).Decimals(0).
		Datasource(datasource).Targets(lettered(query(expr, title).Instant())).
		Span(4).Height(4).
		Orientation(common.VizOrientationAuto).
		GraphMode(common.BigValueGraphModeNone).
		ColorMode(common.BigValueColorModeValue).
		ReduceOptions(common.NewReduceDataOptionsBuilder().Calcs([]string{"lastNotNull"})).
		Thresholds(dashboard.NewThresholdsConfigBuilder().
			Mode(dashboard.ThresholdsModeAbsolute).
			Steps([]dashboard.Threshold{{Color: "text"}, {Value: new(1.0), Color: colour}}))
}

// list shows the labels of what matches now. Each row links to its target's dashboard.
func list(title, description, expr string) *table.PanelBuilder {
	type organize struct {
		ExcludeByName map[string]bool `json:"excludeByName"`
	}
	detail := dashboard.NewDashboardLinkBuilder("Show this target").Url("/d/" + targetUID +
		"?${datasource:queryparam}&${__url_time_range}" +
		"&var-job=${__data.fields.job:percentencode}" +
		"&var-instance=${__data.fields.instance:percentencode}" +
		"&var-target=${__data.fields.target:percentencode}")

	return table.NewPanelBuilder().
		Title(title).Description(description).Unit(units.NoUnit).
		Datasource(datasource).
		Targets(lettered(query(expr, allLabels).Instant().Format(prometheus.PromQueryFormatTable))).
		Span(12).Height(8).
		ShowHeader(true).
		DataLinks([]cog.Builder[dashboard.DashboardLink]{detail}).
		WithTransformation(dashboard.DataTransformerConfig{
			Id:      "organize",
			Options: organize{map[string]bool{"Time": true, "Value": true, "__name__": true}},
		})
}

type state struct{ text, colour string }

// timeline shows a value of 0 as the first of the states, 1 as the second, and so on.
func timeline(title, description string, q *prometheus.DataqueryBuilder, states ...state) *statetimeline.PanelBuilder {
	names := map[string]dashboard.ValueMappingResult{}
	for i, s := range states {
		names[strconv.Itoa(i)] = dashboard.ValueMappingResult{Text: &s.text, Color: &s.colour, Index: new(int32(i))}
	}
	return statetimeline.NewPanelBuilder().
		Title(title).Description(description).Unit(units.NoUnit).
		Datasource(datasource).Targets(lettered(q)).
		Span(24).Height(8).
		MergeValues(true).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeSingle).Sort(common.SortOrderNone)).
		ShowValue(common.VisibilityModeAuto).
		// With Grafana's default scheme, thresholds would take the place of the names.
		ColorScheme(dashboard.NewFieldColorBuilder().Mode(dashboard.FieldColorModeIdFixed).FixedColor("text")).
		Mappings([]dashboard.ValueMapping{{ValueMap: &dashboard.ValueMap{Type: dashboard.MappingTypeValueToText, Options: names}}})
}
