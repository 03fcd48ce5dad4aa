package jmx

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestDetect(t *testing.T) {
	const version = `{"request":{"type":"version"},"status":200,"value":{"agent":"1.7.1","protocol":"7.2"}}`
	for doc, want := range map[string]Format{
		good("d:k=v", "", "{}"):                     Jolokia,
		bulk(version, bad("d:*", "", 404, "E", "")): Jolokia,
		hadoopReply:                      Hadoop,
		`{"beans":[{"name":"arabica"}]}`: "",
		version:                          "",
		"<html>":                         "",
	} {
		if got := Detect([]byte(doc)); got != want || IsAgent([]byte(doc)) != (doc == version) {
			t.Errorf("%s: got %q, want %q; IsAgent is %v", doc, got, want, IsAgent([]byte(doc)))
		}
	}
}

func TestBeans(t *testing.T) {
	for format, c := range map[Format]struct{ reply, want string }{
		Jolokia: {
			bulk(good("*:*", "", `{"java.lang:type=Memory":{},"d:z=1,a=2":{"B":`+thrown1+`,"X":`+absent1+`}}`), good("d:a=2,z=1", `"attribute":"A"`, "1")),
			"d:a=2,z=1 [{A 1} {B }] false; java.lang:type=Memory [] true; ",
		},
		Hadoop: {hadoopReply, `H:name=FS,service=NN [{tag.State "active"}] false; H:name=Rpc8020,service=NN [{tag.State "Unsupported"}] false; `},
	} {
		beans, err := Beans(format, []byte(c.reply))
		got := ""
		for _, b := range beans {
			got += fmt.Sprintf("%s %s %v; ", b.Name, b.Attributes, b.Name.IsPlatform())
		}
		if err != nil || got != c.want {
			t.Errorf("got %s (error: %v), want %s", got, err, c.want)
		}
	}
	if _, err := Beans(Jolokia, []byte(bad("*:*", "", 403, "E", "forbidden"))); err == nil || !strings.Contains(err.Error(), "forbidden") {
		t.Errorf("a forbidden read gives %v", err)
	}
}

func TestHints(t *testing.T) {
	wanting := rules(t, "mq:type=Topic,name={n} -> Cuont.x", "mq:type=Topic,name={n} -> Count", "mq:type=Brokr -> Up", "mq:type=Topic -> Count")
	r := NewQuery(Jolokia, wanting)
	reply := bulk(
		`{"request":{"type":"search","mbean":"*:*"},"status":200,"value":["java.lang:type=Memory","mq:type=Broker","mq:type=Topic,name=\u001b"]}`,
		good("mq:name=*,type=Topic", "", `{"mq:name=mail,type=Topic":{"Count":1,"FifteenMinuteRate":2}}`))
	want := []string{
		`mq:type=Topic,name={n} has no attribute "Cuont.x" or "Cuont"; the nearest: Count, FifteenMinuteRate`,
		"no bean matches mq:type=Brokr; the nearest:\n    mq:type=Broker\n    \"mq:name=\\x1b,type=Topic\"\n    mq:name=mail,type=Topic",
		"no bean matches mq:type=Topic; the nearest:\n    \"mq:name=\\x1b,type=Topic\"\n    mq:name=mail,type=Topic\n    mq:type=Broker\n  write their other keys too, or end with ,*",
	}
	polled := []byte(bulk(good("mq:name=*,type=Topic", `"attribute":["Count","Cuont","Cuont.x"]`, `{"mq:name=mail,type=Topic":{"Count":1}}`)))
	got := r.Hints(wanting, polled, func(body string) []byte {
		if !strings.Contains(body, `"search"`) || strings.Count(body, `"maxDepth"`) != 3 || strings.Contains(body, "attribute") {
			t.Errorf("the hintRequest is %s", body)
		}
		return []byte(reply)
	})
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	if got := r.Hints(wanting[2:3], polled, func(string) []byte { return nil }); len(got) != 1 || !strings.HasPrefix(got[0], "no bean in the reply matches") {
		t.Errorf("with only a saved reply, got %q", got)
	}
	dotted := rules(t, "d:k=v -> tag.prot")
	got = NewQuery(Hadoop, dotted).Hints(dotted, []byte(`{"beans":[{"name":"d:k=v","Max":1,"tag.port":"80"}]}`), nil)
	if len(got) != 1 || !strings.HasSuffix(got[0], "the nearest: tag.port, Max") {
		t.Errorf("for a misspelt name with a dot, got %q", got)
	}
	if got := r.Hints(wanting[1:2], polled, nil); got != nil {
		t.Errorf("a rule that lacks nothing has the hints %q", got)
	}
}
