package yamlfile

import (
	"fmt"
	"testing"
)

func TestParse(t *testing.T) {
	for data, want := range map[string]string{
		"\uFEFFa: 1\r\nb: 2\r\n":       "a",
		"\xFF\xFEa\x00:\x00 \x001\x00": "a",
		"# nothing\n":                  "",
		"a: 1\n---\nb: 2":              "3: a second YAML document",
		"a:\n  b: 1\n\tc: 2":           "3: this line is indented with a tab",
		"a: 1\nb: *hunter2":            "2: not valid YAML: a value begins with *",
	} {
		got := ""
		if root, mistake := Parse([]byte(data)); mistake != nil {
			got = fmt.Sprintf("%d: %s", mistake.Line, mistake.Message)[:len(want)]
		} else if root != nil {
			got = root.Content[0].Value
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", data, got, want)
		}
	}
}
