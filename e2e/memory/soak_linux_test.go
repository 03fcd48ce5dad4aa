//go:build soak

package memory

import (
	"fmt"
	"testing"
)

// TestEveryFloodAtEveryLimit runs one case at a time, since it also counts the healthy target's polls.
func TestEveryFloodAtEveryLimit(t *testing.T) {
	for _, f := range floods {
		for _, limitMiB := range []int{48, 64, 128, 256} {
			for _, targets := range []int{1, 8, 60} {
				t.Run(fmt.Sprintf("%s/%dMiB/%d", f.name, limitMiB, targets), func(t *testing.T) {
					if o := f.run(t, limitMiB, targets, 10); o.skipped > (o.polls+o.skipped)/100 {
						t.Errorf("the healthy target skipped %v polls and had %v; want 99%%", o.skipped, o.polls)
					}
				})
			}
		}
	}
}
