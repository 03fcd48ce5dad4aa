package extract

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

var roomy = Options{MaxValues: 1 << 20, MaxLabelLength: 1 << 20}

// A recorder spells a sample as `["label"] value` and a problem as its reason.
type recorder struct {
	reader                       *Reader
	outcomes, messages, warnings []string
	partials                     bool
}

func (r *recorder) Sample(s *Sample) bool {
	value := s.Number.String()
	if r.reader.rule.Text {
		value = string(s.Text)
	}
	if s.Partial && r.partials {
		value += " partial"
	}
	if s.Lost == 0 {
		r.outcomes = append(r.outcomes, fmt.Sprintf("%q %s", s.Labels, value))
	}
	return true
}

func (r *recorder) Problem(reason Reason) {
	r.outcomes = append(r.outcomes, [...]string{Missing: "missing", WrongType: "type"}[reason])
	r.messages = append(r.messages, r.reader.Explain())
}

// Select and Remember make it a Memory whose calls give their argument, or no value yet for 0.
func (*recorder) Select([][]byte) {}

func (*recorder) Remember(_ int, o Observation) (float64, bool) {
	return o.Number.Float(), !o.Number.IsZero()
}

func newRule(t testing.TB, path string) *Rule {
	t.Helper()
	p, err := lang.ParsePath(path)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return &Rule{Path: p, Labels: Captures(p)}
}

func labelFrom(t testing.TB, r *Rule, name, path string) Label {
	t.Helper()
	label, err := LabelFrom(name, path, r.Path)
	if err != nil {
		t.Fatalf("%s from %s: %v", path, r.Path, err)
	}
	return label
}

func apply(t *testing.T, rule *Rule, doc string, opts Options) recorder {
	t.Helper()
	got := recorder{reader: new(Reader)}
	if err := got.reader.Read(NewPlan([]*Rule{rule}), []byte(doc), opts); err != nil {
		t.Fatalf("%s: %v", doc, err)
	}
	got.reader.Apply(rule, &got)
	for _, w := range got.reader.Warnings() {
		got.warnings = append(got.warnings, w.Reason+": "+w.Message())
	}
	return got
}

func literal(text string) *number.Number {
	n, _ := number.Parse([]byte(text))
	return &n
}

func TestRules(t *testing.T) {
	aggregate := func(how string) func(*Rule) { return func(r *Rule) { r.Aggregate = how } }
	divideBy := func(path string) func(*Rule) {
		return func(r *Rule) { r.DivideBy, _ = lang.ParseRelative(path, r.Path) }
	}
	for _, c := range []struct {
		name, path, doc string
		set             func(*Rule)
		want            string
	}{
		{"uint64", "n", `{"n":18446744073709551615}`, nil, `[] 18446744073709551615`},
		{"int64", "n", `{"n":-9223372036854775807}`, nil, `[] -9223372036854775807`},
		{"a large integer written as a float", "$.*", `[9007199254740993.0, 9.007199254740993e15, "9007199254740993"]`, nil, `[] 9007199254740993|[] 9007199254740993|[] 9007199254740993`},
		{"beyond 64 bits", "$.*", `[18446744073709551616, 1e999]`, nil, `[] 1.8446744073709552e+19|type`},
		{"strings that only look numeric", "$.*", `["0x10", "1_000", "1,5", "", "-", " 7 ", "Infinity"]`, nil, `type|type|type|type|type|[] 7|[] +Inf`},
		{"booleans", "$.*", `[true, false, "true", "False", "TRUE", "yes"]`, nil, `[] 1|[] 0|[] 1|[] 0|[] 1|type`},
		{"names that look like markers", "$ref.@timestamp", `{"$ref":{"@timestamp":1}}`, nil, `[] 1`},
		{"spaces and punctuation", "java.lang:type=Memory.G1 Eden", `{"java.lang:type=Memory":{"G1 Eden":2}}`, nil, `[] 2`},
		{"no going back", "a.b.c", `{"a.b":{},"a":{"b":{"c":1}}}`, nil, `missing`},
		{"surrogates", "{k}", `{"\ud83d\ude00":1,"\ud83dx":2}`, nil, "[\"😀\"] 1|[\"\uFFFDx\"] 2"},
		{"a regex filter searches", `$.*[s=~"^or"].n`, `[{"s":"orders","n":1},{"s":"for","n":2},{"n":3}]`, nil, `[] 1`},
		{"a filter between members", `$.*[used>max].used`, `[{"used":3,"max":2},{"used":1,"max":2}]`, nil, `[] 3`},
		{"parentheses", `$.*[(@==1 || @==2) && @!=1]`, `[1,2,3]`, nil, `[] 2`},
		{"a filter is exact in 64 bits", `$.*[@==9007199254740993]`, `[9007199254740992,9007199254740993]`, nil, `[] 9007199254740993`},
		{"an exact sum", "$.*", `[9007199254740993,2,-1]`, aggregate("sum"), `[] 9007199254740994`},
		{"a sum beyond 64 bits", "$.*", `[18446744073709551615,1]`, aggregate("sum"), `[] 1.8446744073709552e+19`},
		{"a sum of none", "$.*", `[]`, aggregate("sum"), `[] 0`},
		{"a maximum of none", "$.*", `[]`, aggregate("max"), ``},
		{"a sum over a missing list", "a.*", `{}`, aggregate("sum"), `missing`},
		{"a sum skips what is missing", "$.*.n", `[{"n":1},{},{"n":2}]`, aggregate("sum"), `missing|[] 3`},
		{"a sum of a misspelt member", "$.*.m", `[{"n":1}]`, aggregate("sum"), `missing`},
		{"a bad value withholds only its own total", "{g}.*", `{"a":[1,"x"],"b":[1,2]}`, aggregate("avg"), `type|["b"] 1.5`},
		{"NaN is not hidden by min", "$.*", `[1,NaN,0]`, aggregate("min"), `[] NaN`},
		{"min", "$.*", `[1,-4,0.5]`, aggregate("min"), `[] -4`},
		{"a default for an aggregate", "$.*.n", `[{}]`, func(r *Rule) { r.Aggregate, r.Default = "max", new("7") }, `[] 7`},
		{"a default is not scaled", "{k}.n", `{"a":{"n":2},"b":{}}`, func(r *Rule) { r.Scale, r.Default = literal("10"), new("5") }, `["a"] 20|["b"] 5`},
		{"a default does not hide a bad value", "n", `{"n":"x"}`, func(r *Rule) { r.Default = new("5") }, `type`},
		{"a default needs its labels", "q.{k}", `{}`, func(r *Rule) { r.Default = new("5") }, ``},
		{"optional", "$.*.n", `[{},{"n":null},{"n":[]}]`, func(r *Rule) { r.Optional = true }, `type`},
		{"milliseconds", "n", `{"n":9}`, func(r *Rule) { r.Scale = literal("0.001") }, `[] 0.009`},
		{"a scale rounds once", "$.*", `[1.001, -0.57, 1e308, 0, NaN]`, func(r *Rule) { r.Scale = literal("1000") }, `[] 1001|[] -570|[] +Inf|[] 0|[] NaN`},
		{"an exact scale", "n", `{"n":9007199254740993}`, func(r *Rule) { r.Scale = literal("-2") }, `[] -18014398509481986`},
		{"divisors", "$.*.n", `[{"n":1,"d":"4"},{"n":1,"d":0},{"n":1},{"n":1,"d":{}}]`, divideBy("d"), `[] 0.25|type|missing|type`},
		{"regex, then map", "$.*", `["is up","is lost","?"]`, func(r *Rule) {
			r.Regex, r.Map = regexp.MustCompile(`is (\w+)`), map[string]number.Number{"up": *literal("1")}
		}, `[] 1|type|type`},
		{"a divisor that stands for none", "$.*.n", `[{"n":1,"d":-1},{"n":1,"d":NaN},{"n":-1,"d":2}]`, divideBy("d"), `type|type|[] -0.5`},
		{"otherwise is final", "$.*", `["2","x","",[],null]`, func(r *Rule) { r.Scale, r.Otherwise = literal("10"), new("-1") }, `[] 20|[] -1|[] -1|type|missing`},
		{"otherwise leaves a divisor's error", "n", `{"n":1,"d":0}`, func(r *Rule) { divideBy("d")(r); r.Otherwise = new("0") }, `type`},
		{"otherwise counts in a sum", "$.*", `["UP","?","UP"]`, func(r *Rule) {
			r.Map, r.Otherwise, r.Aggregate = map[string]number.Number{"UP": *literal("1")}, new("0"), "sum"
		}, `[] 2`},
		{"a key's groups", `{~"^(?<a>[a-z])(?<__b>-)?(?<c>\\d)?$"}[{__b}=="-"]`, `{"x-1":1,"y-":2,"z":3,"--":4}`, nil, `["x" "1"] 1|["y" ""] 2`},
		{"a constant", "{k}", `{"a":{},"b":null}`, func(r *Rule) { r.Constant = literal("1") }, `["a"] 1|missing`},
		{"a template", "$.*.n", `[{"n":1,"h":"a\n","p":80},{"n":2}]`, func(r *Rule) {
			label, _ := LabelTemplate("at", "{{{h}}}:{p}/{$.length}", r.Path)
			r.Labels = []Label{label}
		}, `["{a\n}:80/2"] 1|[""] 2`},
	} {
		t.Run(c.name, func(t *testing.T) {
			rule := newRule(t, c.path)
			if c.set != nil {
				c.set(rule)
			}
			if got := strings.Join(apply(t, rule, c.doc, roomy).outcomes, "|"); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestExplanations(t *testing.T) {
	const doc = `{"HeapMemoryUsage":{"used":1,"init":1,"max":null,"committed":1},"q":[{"a.b":"x"}],"e":{},"s":"{oops","bad":{"` + "\xFF" + `":1},"long":{"0123456789A":1}}`
	for path, want := range map[string]string{
		"HeapMemoryUsage.usd":    `HeapMemoryUsage has no "usd"; it has committed, init, max, used`,
		"heap":                   `the document has no "heap"; it has HeapMemoryUsage, bad, e, long, q, s`,
		"HeapMemoryUsage.max":    `HeapMemoryUsage.max is null`,
		"HeapMemoryUsage.used.x": `HeapMemoryUsage.used has no "x"; it is a number`,
		"HeapMemoryUsage.used.*": `HeapMemoryUsage.used is a number, but a wildcard needs an array or an object`,
		"q.*.n":                  `q.0 has no "n"; it has "a.b"`,
		"q.*.*":                  `q.0."a.b" is "x", which is not a number; convert it with map, parse or regex`,
		"q.3":                    `q has no "3"; it is an array of length 1, so go on with an index, * or length`,
		"q":                      `q is an array, which is not a single value; add .length, an index or a wildcard`,
		"e.length":               `e has no "length"; it is empty`,
		"s.n":                    `s has no "n"; it is a string that holds no valid JSON object or array`,
		"bad.{k}":                `label k is not the UTF-8 that the document claims to be; set charset to its real encoding`,
		"long.{k}":               `label k has 11 bytes, over the limit of 10; raise max_label_length`,
	} {
		got := apply(t, newRule(t, path), doc, Options{MaxValues: 100, MaxLabelLength: 10})
		if !slices.Equal(got.messages, []string{want}) || len(got.outcomes) != 1 {
			t.Errorf("%s: got %q and %q, want only %q", path, got.outcomes, got.messages, want)
		}
	}
}

func TestAHintAboutALargeObjectShowsTheLikeliestNames(t *testing.T) {
	var members []string
	for i := range 100 {
		members = append(members, fmt.Sprintf(`"a%d":0`, i))
	}
	got := apply(t, newRule(t, "usd"), "{"+strings.Join(members, ",")+`,"used":1}`, roomy).messages[0]
	if !strings.HasSuffix(got, ", used and 81 more") {
		t.Error(got)
	}
}

func TestAHiddenMatchMakesItsTotalsPartial(t *testing.T) {
	for _, c := range []struct{ path, label, doc, want string }{
		{"*.queues.{q}", "", `[{"error":"timeout"},{"queues":{"a":20}}]`, `missing|["a"] 20 partial`},
		{"*.queues.{q}", "", `[{"queues":{"a":20}},{"queues":"timeout"}]`, `type`},
		{"{dc}.*.queues.{q}", "", `{"x":[{},{"queues":{"a":1}}],"y":[{"queues":{"a":2}}]}`, `missing|["x" "a"] 1 partial|["y" "a"] 2`},
		{"*.n", "zone", `[{"error":"timeout"},{"zone":"x","n":1}]`, `missing|["x"] 1 partial`},
		{"*.n", "zone", `[{"zone":"y"},{"zone":"x","n":1}]`, `missing|["x"] 1`},
		{"*[1 / d > 0].q.{q}", "", `[{"d":0},{"d":1,"q":{"a":1}}]`, `type`},
		{"*.n", "zone", `[{"zone":"far too long","n":1},{"zone":"x","n":1}]`, `type|["x"] 1`},
	} {
		rule := newRule(t, c.path)
		if rule.Aggregate = "sum"; c.label != "" {
			rule.Labels = append(rule.Labels, labelFrom(t, rule, c.label, c.label))
		}
		got := recorder{reader: new(Reader), partials: true}
		if err := got.reader.Read(NewPlan([]*Rule{rule}), []byte(c.doc), Options{MaxValues: 100, MaxLabelLength: 5}); err != nil {
			t.Fatal(err)
		}
		if got.reader.Apply(rule, &got); strings.Join(got.outcomes, "|") != c.want {
			t.Errorf("%s in %s: got %q, want %s", c.path, c.doc, got.outcomes, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	nest := func(levels int, inside string) string {
		return strings.Repeat("[", levels) + inside + strings.Repeat("]", levels)
	}
	for _, c := range []struct {
		name, path, doc string
		want            error
	}{
		{"skipped, at the limit", "x", nest(jsonscan.MaxDepth, ""), nil},
		{"skipped, past it", "x", nest(jsonscan.MaxDepth+1, ""), jsonscan.ErrTooDeep},
		{"followed, at the limit", "$" + strings.Repeat(".0", jsonscan.MaxDepth), nest(jsonscan.MaxDepth, "1"), nil},
		{"followed, past it", "$" + strings.Repeat(".0", jsonscan.MaxDepth), nest(jsonscan.MaxDepth+1, ""), jsonscan.ErrTooDeep},
		{"in a string, at the limit", "0.0.x", nest(2, jsonscan.Quote(nest(jsonscan.MaxDepth-2, ""))), nil},
		{"in a string, past it", "0.0.x", nest(2, jsonscan.Quote(nest(jsonscan.MaxDepth-1, ""))), jsonscan.ErrTooDeep},
		{"in a string that no path enters", "0.0", nest(2, jsonscan.Quote(nest(jsonscan.MaxDepth, ""))), nil},
		{"many values that are not wanted", "length", nest(1, strings.Repeat("0,", 6000)+"0"), nil},
		{"many values that are", "*", nest(1, strings.Repeat("0,", 6000)+"0"), ErrTooManyValues},
	} {
		err := new(Reader).Read(NewPlan([]*Rule{newRule(t, c.path)}), []byte(c.doc), Options{MaxValues: 5000})
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, err, c.want)
		}
	}
}
