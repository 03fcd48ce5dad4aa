package series

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Columns that share their labels give what each gives when it works them out itself.
func TestSharingLabelsChangesNothing(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		labels := rapid.SampledFrom([]string{"{k: k}", "{k: k, z: z}", "{k: {path: k, default: none}}", "{k: ^.0.k}"}).Draw(r, "labels")
		var metrics []string
		for i := range 3 {
			metrics = append(metrics, fmt.Sprintf("{name: x%d, labels_from: %s, %s}", i, labels, rapid.SampledFrom([]string{
				"path: '$.*.a'", "path: '$.*.b'", "path: '$.*.b', default: 0", "path: '$.*.a', optional: true", "path: '$.*', expr: a + b", "path: '$.*[a>1].b'",
			}).Draw(r, "rule")))
		}
		module := "metrics: [" + strings.Join(metrics, ", ") + "]"
		shared, alone := newSheet(t, module), newSheet(t, module)
		for i := range alone.frame.shape.families {
			alone.frame.shape.families[i].like = false
		}
		member := rapid.SampledFrom([]string{`"a":1`, `"a":2`, `"b":3`, `"b":"?"`, `"k":"p"`, `"k":"q"`, `"k":"\""`, `"k":{}`, `"z":7`})
		for range 3 {
			var elements []string
			for _, members := range rapid.SliceOfN(rapid.SliceOfN(member, 0, 5), 0, 4).Draw(r, "elements") {
				elements = append(elements, "{"+strings.Join(members, ",")+"}")
			}
			doc := "[" + strings.Join(elements, ",") + "]"
			_, _ = shared.poll(doc), alone.poll(doc)
			if a, b := shared.problems.AppendRows(nil), alone.problems.AppendRows(nil); shared.text() != alone.text() || !reflect.DeepEqual(a, b) {
				r.Fatalf("%s on %s gives\n%s%v\nnot\n%s%v", module, doc, shared.text(), a, alone.text(), b)
			}
		}
	})
}
