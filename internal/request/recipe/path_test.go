package recipe

import (
	"strings"
	"testing"
)

func TestText(t *testing.T) {
	const doc = `{"a":"x\u0079","n":18446744073709551616,"null":null,"list":[{"k":1,"v":"one"},{"k":2,"v":"two"}],"secret":"hunter2"}`
	for path, want := range map[Path]string{
		"a": "xy", "n": "18446744073709551616", "list.*[k==2].v": "two", "list.*.v": "one", "list.length": "2",
		"null": "it is null", "list": "it is an object or an array", "list.*[k==3].v": "it has no match", "b": `no "b"; it has a, list`, "secret.a": "secret",
	} {
		got, err := path.Compile().Text([]byte(doc))
		if err == nil && got != want || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter")) {
			t.Errorf("%s gives %q, %v; want %s", path, got, err, want)
		}
	}
}
