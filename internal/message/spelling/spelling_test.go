package spelling

import "testing"

func TestHint(t *testing.T) {
	known := []string{"high", "low", "difference"}
	for word, want := range map[string]string{
		"hihg": `did you mean "high"?`, "Low": `did you mean "low"?`, "diference": `did you mean "difference"?`,
		"max": "choose from high, low, difference",
	} {
		if got := Hint(word, known); got != want {
			t.Errorf("%s: got %s, want %s", word, got, want)
		}
	}
}
