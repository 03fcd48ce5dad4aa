package jmx

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// rules compiles texts of the form "MBEAN -> PATH".
func rules(tb testing.TB, texts ...string) (all []*extract.Rule) {
	tb.Helper()
	for _, text := range texts {
		mbean, steps, _ := strings.Cut(text, " -> ")
		pattern, err := ParsePattern(mbean)
		if err != nil {
			tb.Fatal(err)
		}
		path, err := lang.ParsePathWithin(steps, pattern.Path())
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, &extract.Rule{Path: path, Labels: extract.Captures(path), Text: true})
	}
	return all
}

// A transcript notes "LABELS=VALUE" for each sample, and "REASON: WORDS" for each problem.
type transcript struct {
	reader extract.Reader
	lines  []string
}

func (t *transcript) Problem(reason extract.Reason) {
	names := map[extract.Reason]string{extract.Missing: "missing", extract.WrongType: "type"}
	t.lines = append(t.lines, names[reason]+": "+t.reader.Explain())
}

func (t *transcript) Sample(s *extract.Sample) bool {
	if s.Lost == 0 {
		t.lines = append(t.lines, fmt.Sprintf("%s=%s", s.Labels, s.Text))
	}
	return true
}

func apply(format Format, all []*extract.Rule, reply string) ([]string, error) {
	var doc bytes.Buffer
	if err := NewQuery(format, all).Convert(&doc, []byte(reply)); err != nil {
		return nil, err
	}
	t := new(transcript)
	if err := t.reader.Read(extract.NewPlan(all), doc.Bytes(), extract.Options{MaxValues: 1e6, MaxLabelLength: 1024}); err != nil {
		return nil, err
	}
	for _, rule := range all {
		t.reader.Apply(rule, t)
	}
	return t.lines, nil
}

func isRefusal(err error) bool {
	e, ok := errors.AsType[*pollerr.Error](err)
	return ok && e.Reason == pollerr.Status
}

// answer spells a read of mbean. What is asked is the rest of the request, and what is said the rest of the answer.
func answer(mbean, asked, said string) string {
	if asked != "" {
		asked = "," + asked
	}
	return `{` + said + `,"request":{"type":"read","mbean":` + jsonscan.Quote(mbean) + asked + `}}`
}

func good(mbean, asked, value string) string {
	return answer(mbean, asked, `"status":200,"value":`+value)
}

func bad(mbean, asked string, status int, class, text string) string {
	return answer(mbean, asked, fmt.Sprintf(`"status":%d,"error_type":%q,"error":%q`, status, class, text))
}

func bulk(answers ...string) string { return "[" + strings.Join(answers, ",") + "]" }

const (
	noSuchBean      = "javax.management.InstanceNotFoundException"
	noSuchAttribute = "javax.management.AttributeNotFoundException"
	absent1         = `"ERROR: no (class ` + noSuchAttribute + `)"`
	absent2         = `{".error":true,"error":"no","error_type":"` + noSuchAttribute + `"}`
	thrown1         = `"ERROR: shut (class E)"`
)

var replies = []struct {
	name  string
	rules []string
	reply string
	want  []string
}{
	{"one attribute, bare", []string{"d:k=v -> A.x"}, good("d:k=v", `"attribute":"A"`, `{"x":1}`), []string{"[]=1"}},
	{"a list of one, as 1.x echoes it", []string{"d:k=v -> A.x"}, good("d:k=v", `"attribute":"A"`, `{"A":{"x":1}}`), []string{"[]=1"}},
	{"one attribute of a pattern", []string{"d:k={k} -> A"}, good("d:*", `"attribute":"A"`, `{"d:k=v":{"A":1}}`), []string{"[v]=1"}},
	{"an inner path", []string{"d:k=v -> A.x.y"}, good("d:k=v", `"attribute":"A","path":"x/y"`, `1`), []string{"[]=1"}},
	{
		"an inner path is not its attribute", []string{"d:k=v -> A"}, good("d:k=v", `"attribute":"A","path":"x"`, `1`),
		[]string{`missing: d:k=v has no "A"; the reply has "A.x"`},
	},
	{
		"an inner path of a pattern", []string{"d:k=* -> A"}, good("d:*", `"path":"*/A/x"`, `{"d:k=v":{"A":1}}`),
		[]string{"type: it was read with an inner path, which hides what the values are; read it without"},
	},
	{"no request", []string{"d:k={k} -> A"}, `{"status":200,"value":{"d:k=v":{"A":1}}}`, []string{"[v]=1"}},
	{
		"other commands", []string{"d:k=v -> A"},
		bulk(good("d:k=v", "", `{"A":1}`), `{"request":{"type":"exec","mbean":"d:k=v"},"status":200,"value":{"A":2}}`), []string{"[]=1"},
	},
	{
		"a bean in several reads is one bean", []string{"d:a=1,b={b} -> {name}"},
		bulk(good("d:*", "", `{"d:b=2,a=1":{"A":1,"B":`+thrown1+`}}`), good("d:a=1,b=2", `"attribute":["B","A"]`, `{"B":2,"A":1}`)),
		[]string{"[2 A]=1", "[2 B]=2"},
	},
	{
		"a group heeds only its own read", []string{"d:k={k} -> A", "d:k=w -> B"},
		bulk(good("d:k=*", `"attribute":"A"`, `{"d:k=v":{"A":1}}`), good("d:k=w", `"attribute":["B"]`, `{"B":2}`)), []string{"[v]=1", "[]=2"},
	},
	{
		"labels", []string{`{d}:k={a}-{b},q="{q}" -> A`},
		good("*:*", "", `{"d:k=\"1,2-y-z\\n\",q=\"\\\"\\\\\"":{"A":1},"e:k=-,q=\"\"":{"A":2},"e:k=-,q=bare":{"A":3},"nonsense":{}}`),
		[]string{"[d 1,2-y z\n \"\\]=1", "[e   ]=2"},
	},
	{"plain braces", []string{"d:k=/{{id}}/{k} -> A"}, good("d:*", "", `{"d:k=\/{id}\/x":{"A":1},"d:k=/id/y":{"A":2}}`), []string{"[x]=1"}},
	{"a BigInteger", []string{"d:k=v -> A"}, good("d:k=v", "", `{"A":{"bigint":"12"}}`), []string{"[]=12"}},
	{"a text that only looks like an error", []string{"d:k=v -> A"}, good("d:k=v", "", `{"A":"ERROR: disk (sda)"}`), []string{"[]=ERROR: disk (sda)"}},
	{
		"getters that fail", []string{"d:k=v -> {name}"},
		good("d:k=v", "", `{"A":`+thrown1+`,"B":{"error":"shut",".error":true},"C":"Unsupported","D":"[Object limit exceeded]","E":1}`),
		[]string{"type: d:k=v.A: E: shut", "type: d:k=v.B: shut", "type: d:k=v.C: Unsupported", "type: d:k=v.D: [Object limit exceeded]", "[E]=1"},
	},
	{
		"failures at and beyond the agent's maxDepth", []string{"d:k=v -> {name}"},
		good("d:k=v", "", `{"A":{"error":"shut",".error":"true"},"B":"{\"error\":\"shut\",\".error\":true}"}`),
		[]string{"type: d:k=v.A: shut", "type: d:k=v.B: shut"},
	},
	{
		"wrong guesses at a dotted name", []string{"d:k=v -> A.x", "d:k=v -> B.x.y", "d:k=v -> C.x", "d:k=v -> D.x", "d:k=v -> E.x"},
		good("d:k=v", "", `{"A":{"x":1},"A.x":`+absent1+`,"B":`+absent2+`,"B.x":{"y":2},"B.x.y":`+absent2+
			`,"C":{"x":3},"C.x":"ERROR: forbidden (class S)","D":{"x":4},"D.x":null,"E":`+thrown1+`,"E.x":`+absent1+`}`),
		[]string{"[]=1", "[]=2", "[]=3", "[]=4", "type: d:k=v.E: E: shut"},
	},
	{"a dotted name whose getter fails", []string{"d:k=v -> A.x"}, good("d:k=v", "", `{"A":1,"A.x":`+thrown1+`}`), []string{"type: d:k=v.A.x: E: shut"}},
	{"no such attribute", []string{"d:k=v -> A"}, good("d:k=v", "", `{"A":`+absent1+`}`), []string{"missing: d:k=v.A: " + noSuchAttribute + ": no"}},
	{"no such bean", []string{"d:k=v -> A"}, bad("d:k=v", "", 404, noSuchBean, "d:k=v"), []string{"missing: d:k=v: " + noSuchBean + ": d:k=v"}},
	{
		"no such bean, as 2.x says it", []string{"d:k=v -> A"}, good("d:k=v", "", `{"A":{".error":true,"error":"d:k=v","error_type":"`+noSuchBean+`"}}`),
		[]string{"missing: d:k=v: " + noSuchBean + ": d:k=v"},
	},
	{"a bean that was not read", []string{"d:k=v -> A"}, good("d:k=w", "", `{"A":1}`), []string{"missing: d:k=v: the reply has no such bean"}},
	{"a pattern that matches none", []string{"d:k=* -> A"}, bad("d:k=*", `"attribute":"A"`, 404, noSuchBean, "none"), nil},
	{
		"a pattern without the attribute, in 1.x", []string{"d:k=* -> A"}, bad("d:k=*", `"attribute":"A"`, 400, "I", "No matching attributes [A]"),
		[]string{"missing: I: No matching attributes [A]"},
	},
	{
		"a pattern without the attribute, in 2.x", []string{"d:k=* -> A"}, bad("d:k=*", `"attribute":["A"]`, 404, noSuchAttribute, "none"),
		[]string{"missing: " + noSuchAttribute + ": none"},
	},
	{"a forbidden pattern is no empty list", []string{"d:k={k} -> A", "e:* -> A"}, bad("d:*", "", 403, "E", "forbidden"), []string{"type: E: forbidden"}},
	{
		"a failed read costs only its attribute", []string{"d:k={k} -> A", "d:k={k} -> B"},
		bulk(bad("d:*", `"attribute":"B"`, 500, "E", "shut"), good("d:*", `"attribute":"A"`, `{"d:k=v":{"A":1}}`)), []string{"[v]=1", "type: d:k=v.B: E: shut"},
	},
	{
		"a failed read costs only its bean", []string{"d:k={k} -> A"},
		bulk(bad("d:k=w", "", 500, "E", "shut"), good("d:k=v", "", `{"A":1}`)), []string{"[v]=1", "type: d:k=w: E: shut"},
	},
	{
		"a list with a part that failed is not whole", []string{"d:* -> A"},
		bulk(bad("d:k=w,*", "", 500, "E", "shut"), good("d:k=v,*", "", `{"d:k=v":{"A":1}}`)), []string{"type: E: shut"},
	},
	{
		"a list adds beans, but not its texts of their values", []string{"d:k={k} -> A", "d:k={k} -> $[{k}==\"none\"]"},
		bulk(good("d:k=*", `"attribute":["A"]`, `{"d:k=v":{"A":`+thrown1+`}}`), good("d:k=*", "", `{"d:k=v":{"A":"{.error=true}"},"d:k=w":{"B":"1"}}`)),
		[]string{"type: d:k=v.A: E: shut", `missing: d:k=w has no "A"`},
	},
	{
		"a list without its list is not whole", []string{"d:k={k} -> A", "d:k={k} -> $[{k}==\"none\"]"},
		bulk(good("d:k=*", `"attribute":["A"]`, `{"d:k=v":{"A":1}}`), bad("d:k=*", "", 500, "E", "shut")), []string{"type: E: shut", "type: E: shut"},
	},
	{
		"a bean over the agent's limit", []string{"d:* -> A"}, good("d:*", "", `{"d:k=v":"[Object limit exceeded]"}`),
		[]string{"type: d:k=v: [Object limit exceeded]"},
	},
}

func TestJolokia(t *testing.T) {
	for _, c := range replies {
		t.Run(c.name, func(t *testing.T) {
			if got, err := apply(Jolokia, rules(t, c.rules...), c.reply); err != nil || !slices.Equal(got, c.want) {
				t.Errorf("got %q (error: %v), want %q", got, err, c.want)
			}
		})
	}
}

const hadoopReply = `{"beans": [
	{"name": "H:service=NN,name=Rpc8020", "modelerType": "x", "tag.State": "Unsupported", "name": "an attribute"}, 7, {},
	{"name": "H:service=NN,name=FS", "tag.State": "active"}]}`

func TestHadoop(t *testing.T) {
	got, err := apply(Hadoop, rules(t, "H:name=Rpc{port},* -> tag.State", "H:name=FS -> A"), hadoopReply)
	if want := []string{"[8020]=Unsupported", "missing: H:name=FS: the reply has no such bean"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (error: %v), want %q", got, err, want)
	}
}

func TestUnusableReplies(t *testing.T) {
	for _, c := range []struct {
		format      Format
		reply, want string
		refused     bool
	}{
		{Jolokia, `{"status":403,"error_type":"E","error":"E : not allowed"}`, "the agent answers 403: E : not allowed", true},
		{Jolokia, `{"status":403,"error":"Origin null is not allowed to call this agent"}`, "set headers: {Origin", true},
		{Jolokia, `[]`, "no reply of Jolokia's to a read", true},
		{Jolokia, `[{"status":500}]`, "the agent answers 500", true},
		{Jolokia, `{"status":200,"value":{"A":1}}`, "includeRequest", true},
		{Jolokia, `{"request":{"type":"version"},"status":200,"value":{"agent":"2"}}`, "no reply of Jolokia's to a read", true},
		{Jolokia, `{"status":"UP"}`, "no reply of Jolokia's to a read", true},
		{Jolokia, hadoopReply, "set format: hadoop", true},
		{Hadoop, good("d:k=v", "", "{}"), `no array "beans"`, true},
		{Jolokia, "[" + good("d:k=v", "", "{}"), "cut short", false},
		{Jolokia, `{"status":403} x`, "not JSON", false},
		{Jolokia, "<html>", "HTML", false},
		{Hadoop, "", "empty", false},
	} {
		_, err := apply(c.format, rules(t, "d:k=v -> A"), c.reply)
		if err == nil || !strings.Contains(err.Error(), c.want) || isRefusal(err) != c.refused {
			t.Errorf("%s: got %#v, want %q", c.reply, err, c.want)
		}
	}
}

func TestOverlapIsBounded(t *testing.T) {
	var texts []string
	for i := range 50 {
		texts = append(texts, fmt.Sprintf("d:k={k%d} -> A", i))
	}
	_, err := apply(Jolokia, rules(t, texts...), good("d:k=v", "", `{"A":"`+strings.Repeat("x", 1<<20)+`"}`))
	if !errors.Is(err, errTooMuch) || !strings.Contains(err.Error(), "overlap") {
		t.Errorf("got %v", err)
	}
}

func TestRequest(t *testing.T) {
	got := NewQuery(Jolokia, rules(t, "d:z={z},a=1 -> B.x", "d:a=1,z=* -> A", `d:k="v" -> "A".x`, "e:* -> {name}", "e:* -> A", "f:*,k=v -> $",
		"g:k=v -> $", "g:k=v -> A", "e:* -> $")).Request()
	want := `[{"type":"read","mbean":"d:a=1,z=*","attribute":["A","B","B.x"],…},{"type":"read","mbean":"d:k=\"v\"","attribute":["A"],…},` +
		`{"type":"read","mbean":"e:*",…},{"type":"read","mbean":"f:k=v,*","config":{` + readSettings + `,"maxDepth":"2"}},` +
		`{"type":"read","mbean":"g:k=v","attribute":["A"],…},{"type":"read","mbean":"g:k=v","config":{` + readSettings + `,"maxDepth":"1"}}]`
	if got = strings.ReplaceAll(got, `"config":{`+readSettings+"}", "…"); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// FuzzConvert checks that Convert knows JSON as the scanner does, and writes nothing else.
func FuzzConvert(f *testing.F) {
	for _, c := range replies {
		f.Add([]byte(c.reply))
	}
	f.Add([]byte(hadoopReply))
	all := rules(f, "d:k=v -> A.x", "d:k={k} -> A", "{d}:name={a}?{b},* -> {name}", "*:* -> B")
	queries := []*Query{NewQuery(Jolokia, all), NewQuery(Hadoop, all)}
	f.Fuzz(func(t *testing.T, reply []byte) {
		_, malformed := jsonscan.Parse(reply)
		for _, r := range queries {
			var out bytes.Buffer
			err := r.Convert(&out, reply)
			doc := out.Bytes()
			if isJSON := err == nil || isRefusal(err); isJSON != (malformed == nil) {
				t.Fatalf("Convert says %v, but the scanner %v", err, malformed)
			}
			if _, bad := jsonscan.Parse(doc); err == nil && bad != nil && !errors.Is(bad, jsonscan.ErrTooDeep) {
				t.Fatalf("%v in %q", bad, doc)
			}
			r.Hints(all, reply, func(string) []byte { return reply })
		}
	})
}
