package yamljson

import (
	"errors"
	"fmt"
	"testing"

	"go.yaml.in/yaml/v3"
)

func TestEncode(t *testing.T) {
	for text, want := range map[string]string{
		`{b: 18446744073709551615, a: [1.10, "1", ~, True, 2026-01-01, 'q"']}`: `{"b":18446744073709551615,"a":[1.10,"1",null,true,"2026-01-01","q\""]}`,
		`[1_000, +2, .5, 0x1F, 010, .NaN, -.inf, 1e3]`:                         `[1000,2,0.5,31,10,NaN,-Infinity,1e3]`,
		`[&a {x: 1, y: 2}, {<<: *a, y: 3}, {<<: [{x: 0}, *a]}, {200: {}}]`:     `[{"x":1,"y":2},{"y":3,"x":1},{"x":0,"y":2},{"200":{}}]`,
		"a: 1\na: 2":    `line 2: duplicate key "a"`,
		`{<<: 1}`:       "line 1: << must be a mapping",
		`&a [*a, *a]`:   "line 1: this value is too large",
		`&a {<<: [*a]}`: "line 1: this value is too large",
	} {
		var n yaml.Node
		if err := yaml.Unmarshal([]byte(text), &n); err != nil {
			t.Fatal(err)
		}
		out, err := Encode(n.Content[0])
		got := string(out)
		if e, ok := errors.AsType[*Error](err); ok {
			got = fmt.Sprintf("line %d: %s", e.Line, e.Message)[:len(want)]
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
