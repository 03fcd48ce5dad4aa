package configtest

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

func TestAnySampleReadsBackAsItWasWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.RuneFrom([]rune("a\"\\\n{}, =é")), 1, 6, -1)
		want := series{name: "x", labels: rapid.MapOf(rapid.SampledFrom([]string{"a", "b", "le"}), text).Draw(t, "labels"), value: 0.5}
		line := fmt.Sprintf("x{%s} 0.5", exposition.NewLabels(want.labels))
		if got, err := parseSample(line); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s: got %+v, %v", line, got, err)
		}
	})
}

func TestWholeNumbersMustBeEqual(t *testing.T) {
	if sameValue(1e12, 1e12+1) || sameValue(0, 1e-12) || !sameValue(0.3, 0.30000000000000004) || !sameValue(math.NaN(), math.NaN()) || sameValue(math.Inf(1), 0.5) {
		t.Error("the tolerance is wrong")
	}
}
