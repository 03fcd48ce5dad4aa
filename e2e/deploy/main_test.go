// Package deploy tests the Compose file, the Kubernetes manifests and the chart. It
// is a package of its own so that other tests need not link their libraries.
package deploy

import (
	"log/slog"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) {
	slog.SetLogLoggerLevel(slog.LevelWarn) // Helm logs each link that it follows.
	rig.Main(m)
}
