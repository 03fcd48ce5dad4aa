package exposition

import (
	"maps"
	"testing"

	"pgregory.net/rapid"
)

func TestLabelsKeepAnyText(t *testing.T) {
	names := rapid.StringMatching(`[a-c_]{1,2}`)
	values := rapid.StringOfN(rapid.RuneFrom([]rune("an\\\"\n\r,={} é")), 1, 6, -1)
	rapid.Check(t, func(t *rapid.T) {
		set := rapid.MapOf(names, values).Draw(t, "set")
		labels := NewLabels(set)
		if got := labels.Map(); !maps.Equal(got, set) {
			t.Fatalf("%s reads back as %q", labels, got)
		}
		for name, value := range set {
			rest := labels.Without(func(other string) bool { return other == name })
			if got := rest.appendWith(nil, name, value); Labels(got) != labels {
				t.Fatalf("%s with %s is %s, want %s", rest, name, got, labels)
			}
			if got := NewTemplate([]string{name}, rest.Map()).Append(nil, [][]byte{[]byte(value)}); Labels(got) != labels {
				t.Fatalf("the template gives %s, want %s", got, labels)
			}
		}
	})
}

func TestAnEmptyValueRemovesItsLabel(t *testing.T) {
	if got := NewLabels(map[string]string{"a": "1", "b": "2"}, map[string]string{"a": ""}); got != `b="2"` {
		t.Error(got)
	}
}
