package extract

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
)

func parseExpr(t testing.TB, text string, owner *lang.Path, gives functions.Type) *lang.Expr {
	t.Helper()
	e, err := lang.ParseExpr(text, owner, gives)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

func exprRule(t testing.TB, path, expr string) *Rule {
	t.Helper()
	rule := newRule(t, path)
	rule.Expr = parseExpr(t, expr, rule.Path, functions.Unknown)
	return rule
}

const operands = `{"a":2,"b":3,"zero":0,"none":null,"word":"N/A","quoted":"10","nine":"9","yes":true,"python":"False","nan":NaN,"comma":"12,5","pair":"1,234",
	"list":[{"n":1},{"n":4}],"holes":[{"n":1},{}],"odd":[1,"x"],"empty":[],"ms":1700000000000,"t":"2026-01-01T00:00:00Z","took":"250ms","raw":"/w=="}`

func TestExpressions(t *testing.T) {
	for expr, want := range map[string]string{
		`7 / 2`: "3.5", `-7 % 4`: "-3", `0.1 * 3`: "0.3", `-a`: "-2", `quoted - nine`: "1", `yes + yes`: "2", `(a < b) + 1`: "2",
		`abs(a - b) + floor(-0.5) + ceil(0.5) + round(2.5)`: "4", `min(b, a, 7)`: "2", `max(a, nan)`: "NaN",
		`sum(list.*.n)`: "5", `avg(list.*.n)`: "2.5", `max(list.*.n)`: "4", `count(list.*[n > 1])`: "1", `sum(empty.*)`: "0", `sum(holes.*[n != null].n)`: "1",
		`list.*.n`: "1", `list.*[n > ^.a].n`: "4", `list.length * 2`: "4", `max(empty.*) ?? 9`: "9",
		`none ?? gone ?? 4`: "4", `zero ?? 4`: "0", `if(a > b, gone, 1)`: "1", `a > b && gone`: "false", `yes || a / zero > 1`: "true",
		`nine < quoted`: "true", `"1.10" == "1.1"`: "false", `quoted == 10`: "true", `word == 1`: "false", `python == false`: "true", `yes == 1`: "true", `not(python)`: "true",
		`gone == null`: "true", `none == null`: "true", `gone != null`: "false", `list != null`: "true", `word < "Z"`: "true",
		`word =~ "^N"`: "true", `a + 1 !~ "3"`: "false", `concat(word, "-", a * b)`: "N/A-6", `lower("ÀB")`: "àb", `replace(pair, ",", "") + 1`: "1235",
		`decimal_comma(comma)`: "12.5", `decimal_comma(1.234)`: "1.234", `duration(took)`: "0.25", `age(t)`: "90", `age(timestamp(t) + 0.5)`: "89.5",
	} {
		rule, opts := exprRule(t, "$", expr), roomy
		rule.Text, opts.Now = true, time.Date(2026, 1, 1, 0, 1, 30, 0, time.UTC)
		if got := apply(t, rule, operands, opts); !slices.Equal(got.outcomes, []string{"[] " + want}) {
			t.Errorf("%s: got %q %q, want %s", expr, got.outcomes, got.messages, want)
		}
	}
}

func TestExpressionsThatFail(t *testing.T) {
	for expr, want := range map[string]string{
		`a + gone`:                       `missing: the document has no "gone"`,
		`a > none`:                       `missing: none is null`,
		`gone != 1`:                      `missing: the document has no "gone"`,
		`gone > 1 || yes`:                `missing: the document has no "gone"`,
		`if(yes, null, 1)`:               `missing: if(yes, null, 1) is null`,
		`sum(holes.*.n)`:                 `missing: holes.1 has no "n"; it is empty`,
		`sum(gone.*)`:                    `missing: the document has no "gone"`,
		`min(empty.*)`:                   `missing: min(empty.*) has no match`,
		`list.*[n > 9].n`:                `missing: list.*[n > 9].n has no match`,
		`a-b`:                            `arithmetic needs a space on each side of the operator, as in a - b`,
		`a / zero`:                       `type: zero is 0, which is not a number to divide by`,
		`a % (b - 3)`:                    `type: b - 3 is 0, which is not a number to divide by`,
		`(a / zero) ?? 1`:                `type: zero is 0`,
		`word + 1`:                       `type: word is "N/A", which is not a number`,
		`word > 1`:                       `type: word is "N/A", which is not a number`,
		`nine < word`:                    `type: word is "N/A", which is not a number`,
		`1 < nan`:                        `type: nan is NaN, which is not a number`,
		`took + 1`:                       `type: took is "250ms", which is not a number; read it with duration()`,
		`comma`:                          `type: comma is "12,5", which is not a number; add parse: decimal_comma`,
		`pair`:                           `add parse: decimal_comma or parse: decimal_point`,
		`list + 1`:                       `type: list is an array, which is not a number; add .length`,
		`list == 1`:                      `type: list is an array, which is not a single value`,
		`sum(odd.*)`:                     `type: odd.1 is "x", which is not a number`,
		`if(a, 1, 0)`:                    `type: a is 2, which is not true or false`,
		`age(ms)`:                        `for milliseconds, write age(t / 1000)`,
		`base64(comma)`:                  `which is not base64`,
		`count(list.*[1 / (n - 4) > 0])`: `type: n - 4 is 0`,
	} {
		got := apply(t, exprRule(t, "$", expr), operands, roomy)
		if len(got.outcomes) != 1 || len(got.messages) != 1 || !strings.Contains(got.outcomes[0]+": "+got.messages[0], want) {
			t.Errorf("%s: got %q %q, want %s", expr, got.outcomes, got.messages, want)
		}
	}
}

func TestFilters(t *testing.T) {
	for _, c := range []struct{ filter, doc, want string }{
		{`1<@`, `[1,2]`, "1"},
		{`used>max`, `[{"used":"9","max":"10"},{"used":"11","max":"10"},{"used":"N/A","max":"10"}]`, "1"},
		{`day>="2024"`, `[{"day":"2024-06-01"},{"day":"2023-06-01"}]`, "0"},
		{`v=="1.10"`, `[{"v":"1.1"},{"v":"1.10"},{"v":1.1}]`, "1 2"},
		{`up==false`, `[{"up":"false"},{"up":"False"},{"up":false},{"up":0},{"up":"no"},{}]`, "0 1 2 3"},
		{`up==0`, `[{"up":true},{"up":false},{"up":"False"},{"up":0}]`, "1 2 3"},
		{`a==b`, `[{"a":null,"b":null},{"a":1,"b":1}]`, "1"},
		{`up`, `[{"up":true},{"up":"false"},{},{"up":null},{"up":1}]`, "0 4"},
		{`not(up)`, `[{"up":true},{"up":false},{}]`, "1 2"},
		{`s!~"a"`, `[{"s":"a"},{"s":"b"},{}]`, "1"},
		{`u / m > 0.5`, `[{"u":1,"m":1},{"u":1}]`, "0"},
		{`(a > 1) + (b > 1) == 2`, `[{"a":2,"b":2},{"a":2}]`, "0"},
		{`{i} % 2 == 1`, `[0,0,0,0]`, "1 3"},
		{`@ > avg($.*)`, `[1,2,6]`, "2"},
		{`count(tags.*[@=="x"]) > 0`, `[{"tags":["y"]},{"tags":["y","x"]},{}]`, "1"},
	} {
		rule := newRule(t, "{i}["+c.filter+"]")
		rule.Constant = literal("1")
		got := strings.NewReplacer(`["`, "", `"] 1`, "").Replace(strings.Join(apply(t, rule, c.doc, roomy).outcomes, " "))
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.filter, got, c.want)
		}
	}
}

func TestLabels(t *testing.T) {
	const doc = `{"names":{"a":"first"},"nodes":[{"id":1,"zone":"x"},{"id":"2","zone":"y"},{"id":2,"zone":"z"}],
		"pods":{"a":{"node":2,"self":"/dev/41/x","up":true,"raw":"/w==","list":[]}}}`
	from := func(path string) func(*lang.Path) (Label, error) {
		return func(owner *lang.Path) (Label, error) { return LabelFrom("l", path, owner) }
	}
	expr := func(text string) func(*lang.Path) (Label, error) {
		return func(owner *lang.Path) (Label, error) { return LabelExpr("l", text, owner) }
	}
	for _, c := range []struct {
		parse    func(*lang.Path) (Label, error)
		regex    string
		table    map[string]string
		fallback *string
		want     string
	}{
		{parse: from("{__pod}"), want: `["a"] 2`},
		{parse: from("$.names.{__pod}"), want: `["first"] 2`},
		{parse: from("$.nodes.*[id==^.node].zone"), want: `["y"] 2`},
		{parse: from("$.nodes.*[id==9].zone"), want: `[""] 2`},
		{parse: from("self"), regex: `/dev/(\d+)`, want: `["41"] 2`},
		{parse: from("self"), regex: `/sys/(\d+)`, want: `[""] 2`},
		{parse: from("self"), regex: `/dev/(\d+)`, table: map[string]string{"41": "disk"}, want: `["disk"] 2`},
		{parse: from("up"), table: map[string]string{"True": "on"}, want: `["on"] 2`},
		{parse: from("node"), table: map[string]string{"1": "disk"}, fallback: new("other"), want: `["other"] 2`},
		{parse: from("list"), regex: `(.)`, fallback: new("other"), want: `["other"] 2`},
		{parse: expr(`if(up, concat({__pod}, node + 1), "down")`), want: `["a3"] 2`},
		{parse: expr(`1 / (node - 2)`), fallback: new("other"), want: `type`},
		{parse: expr(`base64(raw)`), want: `type`},
	} {
		rule := newRule(t, "pods.{__pod}.node")
		label, err := c.parse(rule.Path)
		if err != nil {
			t.Fatal(err)
		}
		var re *regexp.Regexp
		if c.regex != "" {
			re = regexp.MustCompile(c.regex)
		}
		rule.Labels = append(rule.Labels, label.Converted(re, c.table, c.fallback))
		if got := strings.Join(apply(t, rule, doc, roomy).outcomes, "|"); got != c.want {
			t.Errorf("%s: got %s, want %s", rule.Identity(), got, c.want)
		}
	}
}

// A verdicts is a Sink that spells each verdict with its operands.
type verdicts struct{ recorder }

func (v *verdicts) Sample(s *Sample) bool {
	if s.Lost == 0 {
		v.outcomes = append(v.outcomes, map[number.Number]string{Met: "met", Cleared: "cleared", Between: "between"}[s.Number]+": "+v.reader.Operands())
	}
	return true
}

func TestConditions(t *testing.T) {
	rule := newRule(t, "*")
	rule.When = parseExpr(t, `messages > 0 && consumers == 0 && messages < duration(limit)`, rule.Path, functions.Tests)
	rule.Until = parseExpr(t, `consumers > 0 || state == "idle"`, rule.Path, functions.Tests)
	got := verdicts{recorder{reader: new(Reader)}}
	doc := `[{"messages":40,"consumers":0,"limit":"1m"}, {"messages":0,"consumers":0,"state":"busy"}, {"messages":0,"consumers":1}, {"messages":0,"consumers":0}]`
	if err := got.reader.Read(NewPlan([]*Rule{rule}), []byte(doc), roomy); err != nil {
		t.Fatal(err)
	}
	got.reader.Apply(rule, &got)
	if want := []string{
		`met: messages is 40, consumers is 0 and duration(limit) is 60`,
		`between: messages is 0, consumers is 0, duration(limit) is missing and state is "busy"`,
		`cleared: messages is 0, consumers is 1, duration(limit) is missing and state is missing`,
		`missing`,
	}; !slices.Equal(got.outcomes, want) {
		t.Errorf("got %q", got.outcomes)
	}
}

func TestRequire(t *testing.T) {
	rule := newRule(t, "$")
	rule.When = parseExpr(t, `status == "success"`, rule.Path, functions.Tests)
	plan := NewDocumentPlan(nil, rule)
	for doc, want := range map[string]string{`{"status":"success"}`: "", `{"status":"error"}`: `status is "error"`, `{"state":1}`: `has no "status"; it has state`} {
		err := new(Reader).Read(plan, []byte(doc), roomy)
		if refusal, ok := errors.AsType[*Refusal](err); want == "" && err != nil || want != "" && (!ok || !strings.HasSuffix(refusal.Message, want)) {
			t.Errorf("%s: got %v, want %s", doc, err, want)
		}
	}
}

func TestAFaultIsNeverAValue(t *testing.T) {
	doc := fmt.Appendf(nil, `{"a":{"x":%s,"y":%s}}`, AppendFault(nil, WrongType, `the "getter" threw`), AppendFault(nil, Missing, "no such attribute"))
	for expr, want := range map[string]string{
		"a.x": `type a.x: the "getter" threw`, "a.x.deeper ?? 1": `type a.x: the "getter" threw`, "a.y": "missing a.y: no such attribute", "a.y ?? 1": "[] 1 ",
		`count(*[x=="up"])`: `type a.x: the "getter" threw`, `count(*[y=="up"])`: "[] 0 ",
	} {
		rule, got := exprRule(t, "$", expr), recorder{reader: new(Reader)}
		if err := got.reader.Read(NewPlan([]*Rule{rule}), doc, roomy); err != nil {
			t.Fatal(err)
		}
		if got.reader.Apply(rule, &got); strings.Join(got.outcomes, "")+" "+strings.Join(got.messages, "") != want {
			t.Errorf("%s: got %q %q, want %s", expr, got.outcomes, got.messages, want)
		}
	}
}

func TestFinder(t *testing.T) {
	const doc = `{"a": [1, null], "b": {"x": {"n": "y"}, "z": {}}, "s": "[7]"}`
	for path, want := range map[string]string{
		"a": "[1, null]@6", "a.*": "0=1@7 1=null@10", "a.length": "2@-1", "s.0": "7@-1", "b.*.n": `x="y"@34 b.z has no "n"; it is empty`, "c": `the document has no "c"; it has a, b, s`,
	} {
		var got []string
		err := NewFinder(newRule(t, path).Path).Find([]byte(doc), func(f Found) bool {
			got = append(got, strings.TrimPrefix(fmt.Sprintf("%s=%s@%d", f.Key, f.Value, f.Start), "="))
			return true
		})
		if missing, ok := errors.AsType[*NotFound](err); ok {
			got = append(got, missing.Message)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, %v; want %s", path, got, err, want)
		}
	}
}
