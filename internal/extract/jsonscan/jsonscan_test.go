package jsonscan

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDocumentsThatAreNotJSON(t *testing.T) {
	for doc, want := range map[string]string{
		" \n":                "the document is empty",
		"<html>":             "an HTML page",
		"<?xml version":      "is XML",
		"# HELP up":          "Prometheus's text format",
		`{"a":[1,`:           "cut short after 8 bytes: expected a value",
		`{"b":"x`:            "cut short",
		`{"b":tr`:            "cut short",
		"{}\r\n{}":           "offset 4 (line 2); for JSON lines, set format: ndjson",
		"{} x":               "offset 3 (line 1): expected the end of the document, found 'x'",
		`{"a":1,}`:           "offset 7 (line 1): expected a member's name",
		"{\"b\":\n[01]}":     "offset 8 (line 2): expected a comma or ]",
		"{\"b\":\"\t\"}":     "control characters",
		`callback({"n":1});`: "JSONP",
		`/**/ typeof cb === 'function' && cb([1]);`: "JSONP",
		`jQuery_1.done ( {"n":1} )`:                 "JSONP",
		`({"n":1})`:                                 "JSONP",
		")]}'\n{}":                                  "such as )]}'",
		")]}',\n[]":                                 "such as )]}'",
		`while(1);[1]`:                              "guard",
		`error (timeout)`:                           "not JSON at offset 0",
		`{"b":-NaN}`:                                "expected a digit",
		`{"b":"secret\x", "a":1}`:                   "an escape",
	} {
		_, err := Parse([]byte(doc))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v, want %q", doc, err, want)
		}
	}
}

// rebuild writes v again from its children, without space.
func rebuild(v Value) string {
	var parts []string
	switch v.Kind() {
	case Object:
		for name, value := range v.Members() {
			parts = append(parts, string(name)+":"+rebuild(value))
		}
		return "{" + strings.Join(parts, ",") + "}"
	case Array:
		for element := range v.Elements() {
			parts = append(parts, rebuild(element))
		}
		return "[" + strings.Join(parts, ",") + "]"
	}
	return string(v)
}

// FuzzValue holds the verdict, the walk and the texts to encoding/json's.
func FuzzValue(f *testing.F) {
	for _, doc := range []string{
		` { "a" : [ 1 , -2.5e3 , { } , [ ] ] , "a" : null , "\u0062" : true } `, `"c\n\u00e9\ud83d\ude00\ud83d"`, `[1,]`, `{"a"}`, `01`, ``,
	} {
		f.Add([]byte(doc))
	}
	f.Fuzz(func(t *testing.T, doc []byte) {
		v, err := Parse(doc)
		if errors.Is(err, ErrTooDeep) || bytes.Contains(doc, []byte("NaN")) || bytes.Contains(doc, []byte("Infinity")) {
			return // where the two differ on purpose
		}
		var compact bytes.Buffer
		if valid := json.Compact(&compact, doc) == nil; valid != (err == nil) || valid && rebuild(v) != compact.String() {
			t.Fatalf("%q: got %s, %v; want %s", doc, rebuild(v), err, &compact)
		}
		var text string
		if v.Kind() == String && utf8.Valid(doc) && json.Unmarshal(doc, &text) == nil && string(v.Text()) != text {
			t.Fatalf("%q: got %q, want %q", doc, v.Text(), text)
		}
	})
}

func TestTheLastOfARepeatedMemberCounts(t *testing.T) {
	v := Value(`{"a":1,"\u0061":2}`)
	if string(v.Member("a")) != "2" || v.Member("b").Member("c").Kind() != Absent {
		t.Errorf("got %s", v.Member("a"))
	}
}

func TestSmallNumber(t *testing.T) {
	for _, text := range []string{"0", "7", "10", "905", "1234567", "99999999", "100000000", "-1", "1.5", "1e3", "true", "\xb1", ""} {
		want, err := strconv.ParseUint(text, 10, 32)
		if got, ok := SmallNumber([]byte("["+text+",12345678]"), 1, 1+len(text)); ok != (err == nil && len(text) <= 8) || ok && uint64(got) != want {
			t.Errorf("%q gives %d, %t", text, got, ok)
		}
	}
}
