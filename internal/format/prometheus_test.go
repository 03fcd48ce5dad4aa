package format

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
)

func rulesOf(tb testing.TB, paths ...string) (rules []*extract.Rule) {
	tb.Helper()
	for _, text := range paths {
		path, err := lang.ParsePath(text)
		if err != nil {
			tb.Fatal(err)
		}
		rules = append(rules, &extract.Rule{Path: path})
	}
	return rules
}

func TestOnlyWhatRulesReachIsConverted(t *testing.T) {
	const page = "a 1\nb 2\n{\"c.d\"} 3\n"
	for path, want := range map[string]string{
		"a.*.value":                          `{"a":[{"value":"1"}],"b":[],"c.d":[]}`,
		"a.*[value < $.b.0.value].value":     `{"a":[{"value":"1"}],"b":[{"value":"2"}],"c.d":[]}`,
		"a.*[value < sum(^.b.*.value)].name": `{"a":[{"value":"1"}],"b":[{"value":"2"}],"c.d":[]}`,
		"c.d.0.value":                        `{"a":[],"b":[],"c.d":[{"value":"3"}]}`,
		"{name}.0.value":                     `{"a":[{"value":"1"}],"b":[{"value":"2"}],"c.d":[{"value":"3"}]}`,
	} {
		c := New(Prometheus, Options{Rules: rulesOf(t, path)})
		if got, err := convert(c, page); got != want {
			t.Errorf("%s: got %s (error: %v), want %s", path, got, err, want)
		}
		if whole, _ := convert(c.Whole(), page); strings.Count(whole, "value") != 3 {
			t.Errorf("%s: the whole is %s", path, whole)
		}
	}
}

func TestANameThatThePageHasIsAWarning(t *testing.T) {
	const page = "# TYPE b histogram\nb_bucket{le=\"+Inf\"} 1\nb_count 1\na 1\n"
	for name, want := range map[string]int{"a": 1, "b_count": 1, "c": 0} {
		doc, err := New(Prometheus, Options{Exported: []string{name}}).Document([]byte(page))
		if err != nil || len(doc.Warnings) != want || want > 0 && !strings.Contains(doc.Warnings[0].Message, name) {
			t.Errorf("%s: got %v (error: %v)", name, doc.Warnings, err)
		}
	}
}

// FuzzPrometheus holds sample lines to the reference parser.
func FuzzPrometheus(f *testing.F) {
	for _, line := range []string{`a 1`, `a:b{k="\\\"\n",l="",} -1.5e3 17`, ` a { k = "v" } +Inf`, `{"a.b","c.d"="é"} NaN`, `{k="v","a"} .5`} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		parser := expfmt.NewTextParser(model.UTF8Validation)
		families, err := parser.TextToMetricFamilies(strings.NewReader(line + "\n"))
		if err != nil || len(families) != 1 || strings.ContainsAny(line, "#\n") || strings.Contains(line, "value") || !utf8.ValidString(line) {
			return
		}
		doc, err := convert(New(Prometheus, Options{}), line)
		if err != nil {
			return // the reference also takes some lines that Prometheus itself refuses, such as a"b" 1
		}
		var got map[string][]map[string]string
		if err := json.Unmarshal([]byte(doc), &got); err != nil {
			t.Fatal(err)
		}
		family := slices.Collect(maps.Values(families))[0]
		sample, samples := family.GetMetric()[0], got[family.GetName()]
		if len(samples) != 1 {
			t.Fatalf("got %s, want %v", doc, family)
		}
		want := map[string]string{"value": samples[0]["value"]}
		for _, l := range sample.GetLabel() {
			want[l.GetName()] = l.GetValue()
		}
		value, _ := strconv.ParseFloat(want["value"], 64)
		if reference := sample.GetUntyped().GetValue(); !maps.Equal(samples[0], want) || value != reference && !math.IsNaN(reference) {
			t.Fatalf("got %s, want %v", doc, family)
		}
	})
}

func TestALineThatIsCutShortFailsThoughNoRuleReadsIt(t *testing.T) {
	const whole, last = "a 1\nb{x=\"1\"} 2\n", `b{x="} 3"} 4`
	c := New(Prometheus, Options{Rules: rulesOf(t, "a.*.value")})
	for n := 1; n <= len(last); n++ {
		if got, err := convert(c, whole+last[:n]); (err == nil) != (n == len(last)) {
			t.Errorf("%s: got %s (error: %v)", last[:n], got, err)
		}
	}
}
