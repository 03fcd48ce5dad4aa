// Package current tests the sidecar against the libraries of today's Prometheus
// and Alertmanager, which are years ahead of the servers that Debian has.
package current

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// serve returns the URL of a service that answers with the latest document.
func serve(t *testing.T, document func() string) string {
	t.Helper()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, document()) }))
	t.Cleanup(service.Close)
	return service.URL
}
