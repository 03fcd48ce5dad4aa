package index

import (
	"fmt"
	"testing"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

func TestAPlanGrowsWithItsPaths(t *testing.T) {
	const n = 500
	var paths []*Path
	for i := range n {
		for _, form := range []string{"t.g%d.value", "t.*.f%d"} {
			p, err := lang.ParsePath(fmt.Sprintf(form, i))
			if err != nil {
				t.Fatal(err)
			}
			paths = append(paths, &Path{Steps: Steps(p.Steps)})
		}
	}
	members := 0
	for _, s := range NewPlan(paths, MergeCredit).selectors {
		members += len(s.members)
	}
	if members > 20*n {
		t.Errorf("%d paths give %d members", len(paths), members)
	}
}
