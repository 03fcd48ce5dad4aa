package modules

import (
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMonit(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("report", "")
	const status = "/_status?format=xml"
	monit := s.serve(status, "monit", "-I", "-c", s.file("monitrc"))
	// This machine's disk may really be full.
	w := live.Watch(t, live.Service{Module: "monit", URL: monit.URL + status, Settings: "without: [filesystem_full]"})
	w.Shows(`monit_program_exit_status{service="backup"} 0`, `monit_process_memory_bytes{service="monit"} [1-9].*`)
	w.StaysQuiet()
	rig.CheckMetrics(t, w.Probe())

	s.remove("report")
	w.Fires(`monitor="service_failed",service="report"`)
	s.write("report", "")
	w.Clears()
}
