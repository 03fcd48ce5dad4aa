package lang

import (
	"strings"
	"testing"
)

var badPaths = map[string]string{
	``:                 "column 1: a name is missing",
	`a..b`:             "column 3: a name is missing",
	`é.`:               "column 3: a name is missing",
	`a. b`:             "column 3: \" b\" begins or ends with a space",
	`a.b*`:             "column 4: unexpected '*'",
	`a."b`:             "column 3: this quoted text is not closed",
	`a.{b`:             "column 4: this { is never closed",
	`{.a}`:             "column 2: \".a\" is not a label name",
	`a[1:2]`:           "column 3: expected [0], [-1], [*]",
	`a[x==1]`:          "column 3: expected [0], [-1], [*] or [\"name\"]; a filter follows a wildcard",
	`a.*[?(@.x==1)]`:   "column 5: this is JSONPath",
	`a.*[x=1]`:         "column 6: expected one of ==",
	`a.*[x]`:           "column 6: expected one of ==",
	`a.*[x==]`:         "column 8: expected a path, a number",
	`a.*[x=='up']`:     "column 8: a text goes in \"double quotes\"",
	`a.*[x==1`:         "column 9: expected ], && or ||",
	`a.*[(x==1]`:       "column 10: expected )",
	`a.*[x=~y]`:        "column 8: =~ needs a regular expression",
	`a.*[x=~"("]`:      "column 8: error parsing regexp",
	`a.*[x.*==1]`:      "column 7: this path must name one value",
	`a.*[^.^.x==1]`:    "column 7: there is no wildcard left",
	`a.*[x==1 and y]`:  "column 10: expected ], && or ||",
	`a.*[x==1].{__up}`: "column 12: \"__up\" is not a label name",
}

func TestPathErrors(t *testing.T) {
	for path, want := range badPaths {
		if _, err := ParsePath(path); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", path, err, want)
		}
	}
}

func TestTemplateErrors(t *testing.T) {
	for template, want := range map[string]string{
		"a{b":   "column 4: expected }",
		"a}":    "column 2: this } closes nothing",
		"{a.*}": "column 4: this path must name one value",
		"x{}":   "column 3: a name is missing",
	} {
		if _, err := ParseTemplate(template, &Path{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", template, err, want)
		}
	}
}

func TestAnUnquotedWordInAFilterIsDoubted(t *testing.T) {
	for path, want := range map[string]int{`*[state==up]`: 1, `*[state=="up"]`: 0, `*[a==@.b]`: 0, `*[a>b]`: 0, `*[1==a]`: 0} {
		if p, err := ParsePath(path); err != nil || len(p.Doubts()) != want {
			t.Errorf("%s: got %+v, %v", path, p, err)
		}
	}
}
