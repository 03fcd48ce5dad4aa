package excerpt

import "testing"

func TestOfEndsAtAWholeCharacter(t *testing.T) {
	for most, want := range []string{"…", "a…", "aé…", "aéb"} {
		if got := Of("aéb", most); got != want {
			t.Errorf("at most %d characters: got %q, want %q", most, got, want)
		}
	}
}
