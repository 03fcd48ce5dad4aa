package main

import (
	"strings"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

// board builds the classic dashboard format.
type board = dashboard.DashboardBuilder //nolint:staticcheck // Grafana 12 provisions only this format without a feature flag.

var datasource = common.DataSourceRef{Type: new("prometheus"), Uid: new("${datasource}")}

// selectors expands the two shorthands that queries are written with.
var selectors = strings.NewReplacer(
	"SIDECAR", `job=~"$job", instance=~"$instance"`,
	"TARGET", `job=~"$job", instance=~"$instance", target=~"$target"`,
)

// newBoard starts a dashboard with the variables that all of them share.
func newBoard(uid, title, description string) *board {
	siblings := dashboard.NewDashboardLinkBuilder("Sidecar dashboards").
		Type(dashboard.DashboardLinkTypeDashboards).Tags([]string{"sidecar"}).IncludeVars(true).KeepTime(true)

	b := dashboard.NewDashboardBuilder(title) //nolint:staticcheck // See board.
	b.Uid(uid).Description(description).Tags([]string{"sidecar"}).Link(siblings)
	b.Time("now-1h", "now").Refresh("30s").Tooltip(dashboard.DashboardCursorSyncCrosshair)

	b.WithVariable(dashboard.NewDatasourceVariableBuilder("datasource").Label("Data source").Type("prometheus"))
	return b
}

// chooseAnyTargets adds the variables behind SIDECAR and TARGET, which begin with all chosen.
func chooseAnyTargets(b *board) {
	// A job of /probe scrapes has no build info, and a sidecar with only modules has no target.
	const ours = `__name__=~"sidecar_build_info|sidecar_target_up"`
	b.WithVariable(labelVariable("job", "Job", `{`+ours+`}`))
	b.WithVariable(labelVariable("instance", "Instance", `{`+ours+`, job=~"$job"}`).AllValue(".*"))
	// .* also matches series from /probe, which have no target label.
	b.WithVariable(labelVariable("target", "Target", `sidecar_target_up{SIDECAR}`).AllValue(".*"))
}

// oneOf offers the values that a label has in the given series, and begins with the first.
func oneOf(label, title, series string) *dashboard.QueryVariableBuilder {
	query := "label_values(" + selectors.Replace(series) + ", " + label + ")"
	return dashboard.NewQueryVariableBuilder(label).
		Label(title).
		Datasource(datasource).
		Query(dashboard.StringOrMap{String: &query}).
		Refresh(dashboard.VariableRefreshOnTimeRangeChanged).
		Sort(dashboard.VariableSortAlphabeticalAsc)
}

// labelVariable is oneOf for any number of values, and begins with all.
func labelVariable(label, title, series string) *dashboard.QueryVariableBuilder {
	return oneOf(label, title, series).
		Multi(true).
		IncludeAll(true).
		Current(dashboard.VariableOption{
			Text:  dashboard.StringOrArrayOfString{String: new("All")},
			Value: dashboard.StringOrArrayOfString{String: new("$__all")},
		})
}

func addRow(b *board, title string, panels ...cog.Builder[dashboard.Panel]) {
	b.WithRow(dashboard.NewRowBuilder(title))
	for _, panel := range panels {
		b.WithPanel(panel)
	}
}

// numberPanels gives the ids by which Grafana links to panels and repeats them.
func numberPanels(panels []dashboard.PanelOrRowPanel) {
	for i, p := range panels {
		if id := uint32(i + 1); p.Panel != nil {
			p.Panel.Id = &id
		} else {
			p.RowPanel.Id = id
		}
	}
}
