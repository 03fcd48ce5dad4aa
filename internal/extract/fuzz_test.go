package extract

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/index"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

var bareFloats = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// withoutBareFloats turns the one extension to JSON into JSON.
func withoutBareFloats(doc []byte) []byte {
	return bareFloats.ReplaceAllFunc(doc, func(token []byte) []byte {
		if token[0] == '"' {
			return token
		}
		return []byte("null")
	})
}

// FuzzScanner holds both the skipping and the following pass to encoding/json's verdict.
func FuzzScanner(f *testing.F) {
	for _, doc := range []string{
		`{"a":[1,-2.5e+3,true,false,null,{"b":"c\n\u00e9\ud83d\ude00"}],"a.b":"{\"c\":[0]}"}`, `[NaN,-Infinity,Infinity]`,
		`{"a":1,"\u0061":2}`, `"twelve bytes \"and\" then more"`, `[12345678901234567890.12345678901234567890]`,
		`[1,]`, `{"a"}`, `[01]`, `[1.]`, `[1e]`, `-`, "\"\x1f\"", `"\u12"`, `[}`, "{}\n{}", "[\x00]", "", " ", "\"\xff\"",
		strings.Repeat(`[{"a":`, 70) + "0" + strings.Repeat("}]", 70),
	} {
		f.Add([]byte(doc))
	}
	var rules []*Rule
	for _, path := range []string{"$", "{i}", "{i}.{j}.{k}.*", "a.b.c", "a.-1", "a.length", `*[a!=1 || @=~"x"].0`} {
		rules = append(rules, newRule(f, path))
	}
	skipping, following := NewPlan(nil), NewPlan(rules)
	var r Reader
	f.Fuzz(func(t *testing.T, doc []byte) {
		valid := json.Valid(withoutBareFloats(doc))
		for _, plan := range []*Plan{skipping, following} {
			err := r.Read(plan, doc, roomy)
			if errors.Is(err, jsonscan.ErrTooDeep) && bytes.Count(doc, []byte("["))+bytes.Count(doc, []byte("{")) > jsonscan.MaxDepth {
				return
			}
			if (err == nil) != valid {
				t.Fatalf("%q: encoding/json says valid = %t, but got %v", doc, valid, err)
			}
		}
		if !valid {
			return
		}
		for _, rule := range rules {
			r.Apply(rule, &recorder{reader: &r})
		}
		var want string
		if utf8.Valid(doc) && json.Unmarshal(doc, &want) == nil && r.doc.Kind(index.Root) == jsonscan.String {
			if got := r.doc.Value(index.Root, &r.env).Text; string(got) != want {
				t.Fatalf("%q: unescaped to %q, want %q", doc, got, want)
			}
		}
	})
}

// FuzzPath checks that any text is either refused at one of its columns or
// usable, and that any name can be reached by the way Segment spells it.
func FuzzPath(f *testing.F) {
	for _, path := range []string{
		`$`, `a.b.length`, `"a"."b"["c.d"][0][-1][*]`, `a.{k}[s=="up" && (n>5 || ^.b!=null)].n`, `*[@=~"^a"][0=="x"]`, `^.a`, `x-{a.b}{{`, `@`, `1.5 days`,
		`-(n + 1) * 2 % 3 ?? 0`, `if(not(s == "up"), sum($.a.*.n), $.a.*[n == ^.n].s)`, `concat(lower({i}), replace(s, "u", ""), $.{i})`, `{~"(?<x>a)"}[{x} !~ "b"]`, `age(n) > duration("1h")`,
		`a.b[][n > 1].n[]`, `rate(n) > 1 || avg_over(increase(sum($.a[].*.n), "1m"), "1s") == 0`, `count($.*.*[f == ^.s && n != ^.n]) ?? 0`, `a.*[s=="x" && f].n`,
		`PT1M`, `2024-01-01 00:00:00 +0100 CET`,
	} {
		f.Add(path)
	}
	const doc = `{"a":{"b":[1,{"n":6,"s":"up"}],"k":{"n":"7","s":"up","f":"\u0000failed: x"}},"l":[0,0,0,0,0,0,0,0,{"n":1},"\u0000failed: x"],"a.b":"[2,[3]]","0":null}`
	owner := newRule(f, "{i}.*").Path
	f.Fuzz(func(t *testing.T, text string) {
		check := func(rule *Rule, err error) {
			if err == nil {
				apply(t, rule, doc, roomy)
			} else if e, ok := errors.AsType[*lang.Error](err); !ok || e.Column < 1 || e.Column > utf8.RuneCountInString(text)+1 {
				t.Fatalf("%q: %v", text, err)
			}
		}
		path, err := lang.ParsePath(text)
		check(&Rule{Path: path, WarnsOfNoMatch: true}, err)
		e, err := lang.ParseRelative(text, owner)
		check(&Rule{Path: owner, DivideBy: e}, err)
		e, err = lang.ParseExpr(text, owner, functions.Unknown)
		check(&Rule{Path: owner, Expr: e}, err)
		e, err = lang.ParseExpr(text, owner, functions.Tests)
		check(&Rule{Path: owner, When: e}, err)
		label, err := LabelTemplate("l", text, owner)
		check(&Rule{Path: owner, Labels: []Label{label}}, err)
		for _, parser := range units.Names() {
			units.Parse(parser, []byte(text))
		}
		if utf8.ValidString(text) {
			got := apply(t, newRule(t, lang.Segment(text)), "{"+jsonscan.Quote(text)+":1}", roomy).outcomes
			if !slices.Equal(got, []string{"[] 1"}) {
				t.Fatalf("%q spelt as %s gives %q", text, lang.Segment(text), got)
			}
		}
	})
}
