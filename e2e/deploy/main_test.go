// Package deploy tests the Compose file and the Kubernetes manifests. It is a
// package of its own so that other tests need not link their libraries.
package deploy

import (
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
