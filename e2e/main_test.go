// Package e2e tests the sidecar together with the programs that it works with.
package e2e

import (
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
