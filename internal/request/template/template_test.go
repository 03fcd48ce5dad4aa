package template

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func parse(text string) (Text, error) {
	return Parse(text, "/etc", func(name string) string { return "<" + name + ">" })
}

func TestTimesAndVariables(t *testing.T) {
	now := time.Date(2024, 3, 1, 0, 30, 0, 7e6, time.FixedZone("", 3600))
	for text, want := range map[string]string{
		"${time:unix} ${time:unix_ms}":      "1709249400 1709249400007",
		"${time:rfc3339} ${time:date}":      "2024-02-29T23:30:00Z 2024-02-29",
		"${time-1h30m:rfc3339}":             "2024-02-29T22:00:00Z",
		"${time+1d:date} ${time-1w:date}":   "2024-03-01 2024-02-22",
		"${time-1.5s:unix_ms}":              "1709249398507",
		"${time}${file}$${time:unix}$ {a}$": "<time><file>${time:unix}$ {a}$",
	} {
		parsed, err := parse(text)
		if got, _ := parsed.Fill(&Values{Now: now}); got != want || err != nil {
			t.Errorf("%s gives %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"${time:iso}": ":rfc3339", "${time-5:unix}": "with its unit", "${time.5s:unix}": "with its unit", "${time-5m}": "end it in",
		"${file:}": "${file:PATH}", "${file:${DIR}/a}": "plain path", "${login.token}": "${login.body.PATH}", "${login.bodyx}": "${login.body.PATH}",
		"${login.header.}": "${login.header.NAME}", "${each.name}": "${each.item.PATH}", "${each.item..a}": "a name is missing",
		"a${hunter2": "$${", "${hunter:2}": "$${", "${}": "$${",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%s gives %v, want %s", text, err, want)
		}
	}
}

func TestOnlyWhatFollowsTheHostMayVary(t *testing.T) {
	for text, want := range map[string]bool{
		"http://h/X": true, "http://h?X": true, "/X": true, "X/a": true, "a?u=http://X": true, "/a//X": true,
		"http://X/": false, "http://hX": false, "http://h:X/": false, "http://u:X@h/": false, "X://h/": false, "//X/a": false,
	} {
		parsed, _ := parse(strings.ReplaceAll(text, "X", "${each.item}"))
		if _, ok := parsed.InURL(); ok != want {
			t.Errorf("%s: ok is %t", text, ok)
		}
	}
}

func TestAnyValueIsReadBackAsItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("./\\?#&=%+@:\"' \n1")))).Draw(t, "value")
		fill := func(text string, place func(Text) Text) (string, error) {
			parsed, _ := parse(text)
			return place(parsed).Fill(&Values{Item: map[Ref]string{parsed[0].ref: value}})
		}
		text, err := fill("${each.item}/b?q=${each.item}", func(t Text) Text { t, _ = t.InURL(); return t })
		if refused := value == "" || value == "." || value == ".."; refused != (err != nil) {
			t.Fatal(err)
		} else if !refused {
			u, err := (&url.URL{Scheme: "http", Host: "h", Path: "/a/"}).Parse(text)
			if err != nil || u.Host != "h" || u.Path != "/a/"+value+"/b" || strings.Count(u.EscapedPath(), "/") != 3 || u.Query().Get("q") != value {
				t.Fatal(u, err)
			}
		}
		var got []string
		text, _ = fill(`["\\","${each.item}"]`, func(t Text) Text { return t.InBody("") })
		if err := json.Unmarshal([]byte(text), &got); err != nil || len(got) != 2 || got[1] != value {
			t.Fatal(text, err)
		}
	})
}
