//go:build !linux

package selfmetrics

import "github.com/sidecar/sidecar/internal/output/exposition"

// exportProcess has nothing to add: the process metrics come from Linux's /proc.
func exportProcess(exposition.Sink) {}
