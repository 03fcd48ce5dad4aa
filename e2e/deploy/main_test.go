// Package deploy tests the Compose file, the Kubernetes manifests and the chart. It
// is a package of its own so that other tests need not link their libraries.
package deploy

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) {
	slog.SetLogLoggerLevel(slog.LevelWarn) // Helm logs each link that it follows.
	rig.Main(m)
}

// startService answers, on any path, those who have the token.
func startService(t *testing.T, load *atomic.Int64) *httptest.Server {
	t.Helper()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer sesame" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprintf(w, `{"load": %d}`, load.Load())
	}))
	t.Cleanup(service.Close)
	return service
}
