package modules

import (
	"bytes"
	"slices"
	"testing"
)

func TestEachNameHasItsText(t *testing.T) {
	if !slices.Contains(Names(), "builtin/jvm") {
		t.Errorf("the names are %v", Names())
	}
	for _, name := range Names() {
		if text, ok := Text(name); !ok || !bytes.HasPrefix(text, []byte("# ")) {
			t.Errorf("%s has no text that begins with a comment", name)
		}
	}
	for _, name := range []string{"jvm", "builtin/", "builtin/../jvm", "builtin/jvm.yml"} {
		if _, ok := Text(name); ok {
			t.Errorf("there is a module %q", name)
		}
	}
}
