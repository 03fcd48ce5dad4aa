package config

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestTheReferenceNamesEveryKey(t *testing.T) {
	page, err := os.ReadFile("../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range slices.Concat(targetKeys, metricKeys, monitorKeys, reservedOnTargets, renamedByPrometheus) {
		if !strings.Contains(string(page), "`"+key+"`") {
			t.Errorf("%s is not in the reference", key)
		}
	}
}
