package lang

import (
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/expr/functions"
)

var badPaths = map[string]string{
	``:                "column 1: a name is missing",
	`a..b`:            "column 3: a name is missing",
	`é.`:              "column 3: a name is missing",
	`a. b`:            "column 3: \" b\" begins or ends with a space",
	`a.b*`:            "column 4: unexpected '*'",
	`a."b`:            "column 3: this quoted text is not closed",
	`a.{b`:            "column 4: this { is never closed",
	`{.a}`:            "column 2: \".a\" is not a label name",
	`a[1:2]`:          "column 3: expected [0], [-1], [*]",
	`a[x==1]`:         "column 3: expected [0], [-1], [*] or [\"name\"]; a filter follows a wildcard",
	`a.*[?(@.x==1)]`:  "column 5: this is JSONPath",
	`a.*[x=1]`:        "column 6: expected one of ==",
	`a.*[x==]`:        "column 8: expected a path, a number",
	`a.*[x=='up']`:    "column 8: a text goes in \"double quotes\"",
	`a.*[x==1`:        "column 9: expected ] or an operator",
	`a.*[(x==1]`:      "column 10: expected )",
	`a.*[1:2]`:        "column 5: there are no slices",
	`a.*[true]`:       "column 5: true is a constant",
	`a.*[x + 1]`:      "column 5: x + 1 is not a test",
	`a.{__i}.{__i}`:   "column 10: an earlier wildcard is named __i",
	`a.{k}[{j}=="x"]`: `column 8: no wildcard of the path is named j; did you mean "k"?`,
	`{~^a}`:           "column 3: expected a regular expression",
	`{~"("}`:          "column 3: error parsing regexp",
	`{~"(?<1>a)"}`:    `column 3: the group "1" is not a label name`,
	`{~"a"`:           "column 6: expected }",
	`a.*[x=~y]`:       "column 8: =~ needs a regular expression",
	`a.*[x=~"("]`:     "column 8: error parsing regexp",
	`a.*[^.^.x==1]`:   "column 7: there is no wildcard left",
	`a.*[x==1 and y]`: "column 10: expected ] or an operator",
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
		"a{b": "column 4: expected }",
		"a}":  "column 2: this } closes nothing",
		"x{}": "column 3: a name is missing",
	} {
		if _, err := ParseTemplate(template, &Path{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", template, err, want)
		}
	}
}

func TestAnUnquotedWordInAFilterDrawsAWarning(t *testing.T) {
	for path, want := range map[string]int{`*[state==up]`: 1, `*[state=="up"]`: 0, `*[a==@.b]`: 0, `*[a>b]`: 0, `*[1==a]`: 0, `*[s>90%]`: 1, `*[s>1,000]`: 1, `*[t>5m]`: 1, `*[t>@.5m]`: 0, `*[a>5xx]`: 0} {
		if p, err := ParsePath(path); err != nil || len(p.Warnings()) != want {
			t.Errorf("%s: got %+v, %v", path, p, err)
		}
	}
}

func TestExpressionErrors(t *testing.T) {
	for expr, want := range map[string]string{
		``:                                 "column 1: expected a path, a number",
		`a +`:                              "column 4: expected a path, a number",
		`a*b`:                              "column 2: put a space on each side of this *",
		`a -b`:                             "column 3: put a space on each side of this -",
		`a- b`:                             "column 2: put a space on each side of this -",
		`(a)/2`:                            "column 4: put a space on each side of this /",
		`a > 90%`:                          "column 5: 90% is not a number",
		`a > 1,000`:                        "column 6: expected an operator here; write a number with a decimal point",
		`heap used`:                        `column 6: expected an operator here; a name with a space is written ["heap used"]`,
		`"heap used" * 2`:                  `column 1: "heap used" is text, but a number is needed here; write ["heap used"]`,
		`1 + (a ?? "x")`:                   `column 11: "x" is text`,
		`if(a, 1, "x")`:                    `column 10: "x" is text`,
		`a + null`:                         "column 5: null is no value to compute with",
		`age(t) > "5m"`:                    `column 10: "5m" is text, but age(t) is a number`,
		`flor(a)`:                          `column 1: unknown function "flor"; did you mean "floor"?`,
		`1 + abs(a, b)`:                    "column 5: wrong number of arguments: abs has 2 here; write abs(number)",
		`replace(a)`:                       "column 1: wrong number of arguments: replace has 1 here; write replace(text, old, new)",
		`if(a, b)`:                         "column 1: if has 2 arguments here",
		`sum(a)`:                           "column 1: sum takes one path with a wildcard",
		`sum(a.*.n * 2)`:                   "column 1: sum takes one path with a wildcard",
		`min(a)`:                           "column 1: min takes two or more values, or one path with a wildcard",
		`max(a.*, 0)`:                      "column 1: max takes two or more values, or one path with a wildcard",
		`abs(a`:                            "column 6: expected a comma or )",
		`(a`:                               "column 3: expected )",
		`1 < a < 5`:                        "column 7: comparisons do not chain",
		`a = 1`:                            "column 3: expected one of ==",
		`!a`:                               "column 1: write not(test)",
		`a > 0 and b > 0`:                  "column 7: expected an operator here; write && for and",
		`a ? 1 : 0`:                        "column 3: expected an operator here; write if(test, a, b)",
		`a + 1 && b`:                       "column 1: a + 1 is not a test",
		`$.names.{i}`:                      "column 10: no wildcard of the path is named i; name one",
		`^.a`:                              "column 1: there is no wildcard left",
		`a == 'up'`:                        "column 6: a text goes in",
		strings.Repeat("(", 101) + "a":     "column 102: parentheses, calls and filters nest more than 100 deep",
		strings.Repeat("-", 101) + "a":     "column 102: parentheses, calls and filters nest more than 100 deep",
		strings.Repeat("a + ", 1001) + "a": "column 4006: more than 1000 operators",
		strings.Repeat("a", 4097):          "column 4097: an expression may have 4096 characters",
	} {
		if _, err := ParseExpr(expr, &Path{}, functions.Numbers); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", expr, err, want)
		}
	}
}

// shape writes a tree with each operation in parentheses, and each path's names in <>.
func shape(e *Expr) string {
	var parts []string
	switch e.Op {
	case Literal, Captured:
		return e.String()
	case Read, Fold:
		for _, s := range e.Path.Steps {
			parts = append(parts, s.Name)
		}
		return "<" + strings.Join(parts, "|") + ">"
	}
	for _, arg := range e.Args {
		parts = append(parts, shape(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestPrecedence(t *testing.T) {
	for expr, want := range map[string]string{
		`a || b && c == d ?? 1 + 2 * -e`: `(<a> (<b> (<c> (<d> (1 (2 (<e>)))))))`,
		`a - b - c / d / e`:              `((<a> <b>) ((<c> <d>) <e>))`,
		`n-1 * req/s`:                    `(<n-1> <req/s>)`,
		`a??0`:                           `(<a> 0)`,
		`["a b"].c - -1`:                 `(<a b|c> -1)`,
		"a>0\n&& b<1 && not (c)\n":       `((<a> 0) (<b> 1) (<c>))`,
		`min(a,1,b.c)`:                   `(<a> 1 <b|c>)`,
	} {
		if e, err := ParseExpr(expr, &Path{}, functions.Unknown); err != nil || shape(e) != want {
			t.Errorf("%s: got %v, %v; want %s", expr, e, err, want)
		}
	}
}

// In a rule's own filter, whatever was a name before there were expressions is one still.
func TestAFilterKeepsItsNames(t *testing.T) {
	for filter, want := range map[string]string{
		`-x>1`: `(<-x> 1)`, `- > 1`: `(<-> 1)`, `s>1,000`: `(<s> <1,000>)`, `s>90%`: `(<s> <90%>)`, `a??b==1`: `(<a??b> 1)`,
		`"a.b"==1`: `(<a.b> 1)`, `0=="x"`: `(<0> "x")`, `true==false`: `(<true> false)`, `1<@`: `(1 <>)`, `sum==min`: `(<sum> <min>)`,
		`-(x)>1`: `((<x>) 1)`, `-abs(x)>1`: `(((<x>)) 1)`, `(a ?? 0)>1`: `((<a> 0) 1)`, `{k}!~"a"`: `({k})`,
	} {
		if p, err := ParsePath("{k}[" + filter + "]"); err != nil || shape(p.Steps[0].Filter) != want {
			t.Errorf("%s: got %v; want %s", filter, err, want)
		}
	}
}
