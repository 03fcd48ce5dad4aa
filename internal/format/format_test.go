package format

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// convert returns the document for a live reply.
func convert(c *Converter, reply string) (string, error) {
	var doc strings.Builder
	if _, err := c.Convert(&doc, Reply{Body: []byte(reply)}); err != nil {
		return "", err
	}
	return doc.String(), nil
}

var documents = []struct{ format, reply, want string }{
	{NDJSON, "{\"a\":1}\r\n\n[2]\n", `[{"a":1},[2]]`},

	{Prometheus, "", `{}`},
	{Prometheus, "# HELP a A.\na{k=\"x\\\"\\n\\\\\",} 1e3 17\r\n\n  b NaN\na{k=\"y\"} +Inf", `{"a":[{"k":"x\"\n\\","value":"1e3"},{"k":"y","value":"+Inf"}],"b":[{"value":"NaN"}]}`},
	{Prometheus, `a{value="v",exported_value="w"} 1`, `{"a":[{"exported_value":"w","exported_exported_value":"v","value":"1"}]}`},
	{Prometheus, `{"http.hits","net.peer"="é"} 1`, `{"http.hits":[{"net.peer":"é","value":"1"}]}`},
	{Prometheus, "a_total 1 1.5 # {trace=\"x\"} 2\na_total{k=\"#}\"} 2 # {t=\"\"} 1 2\n# EOF\n", `{"a_total":[{"value":"1"},{"k":"#}","value":"2"}]}`},

	{XML, `<?xml version="1.0"?><!-- c --><r/>`, `{"r":""}`},
	{XML, `<s:r xmlns:s="u" xmlns="v"><s:a> 1 </s:a><b/><a>&lt;&#50;</a></s:r>`, `{"r":{"a":["1","<2"],"b":""}}`},
	{XML, `<r id="1" n="2">x<n><![CDATA[<3>]]></n>y</r>`, `{"r":{"id":"1","@n":"2","n":"<3>","#text":"xy"}}`},
	{XML, `<!DOCTYPE r SYSTEM "r.dtd"><r>1</r>`, `{"r":"1"}`},

	{CSV, "a,b\n", `[]`},
	{CSV, "# a,b,\n\"x, \"\"y\"\"\",,\n", `[{"a":"x, \"y\"","b":null}]`},
	{CSV, "Sizes\r\n\r\na;b\r\nx;1,5\r\n;\r\n", `[{"a":"x","b":"1,5"}]`},
	{CSV, "Sizes, by queue\na,b,c\nx,1,2\n", `[{"a":"x","b":"1","c":"2"}]`},
	{CSV, "Sizes,,\n,a,b\n0,x,1\n", `[{"a":"x","b":"1"}]`},
	{CSV, "sep=;\na;b\nx;1\n", `[{"a":"x","b":"1"}]`},
	{CSV, "a\tb\rx y\t1\r", `[{"a":"x y","b":"1"}]`},
	{CSV, " a , b\n x , \"1\"\n", `[{"a":"x","b":"1"}]`},
	{CSV, "a\n1\n2\n", `[{"a":"1"},{"a":"2"}]`},

	{Text, "", `{"#text":""}`},
	{Text, "Title\r\n a b : 10:30 \rc=d=e\n: f", `{"a b":"10:30","c":"d=e","#text":"Title\n a b : 10:30 \nc=d=e\n: f"}`},

	{Headers, "HTTP/1.1 302 Found\r\nLocation: /\r\n\r\nHTTP/2 200\r\nAge: 3\r\n\r\nbody", `{"status":200,"headers":{"age":"3"}}`},
}

func TestDocuments(t *testing.T) {
	for _, c := range documents {
		converter := New(c.format, Options{})
		got, err := convert(converter, c.reply)
		if got != c.want {
			t.Errorf("%s %q:\ngot  %s (error: %v)\nwant %s", c.format, c.reply, got, err, c.want)
		}
		if again, err := converter.Document([]byte(got)); c.format != NDJSON && string(again.Bytes) != got {
			t.Errorf("%s: the saved %s is read back as %s (error: %v)", c.format, got, again.Bytes, err)
		}
	}
}

const loginPage = "<!DOCTYPE html>\n<html><body>hunter2<br></body></html>"

var malformed = []struct{ format, reply, want string }{
	{NDJSON, "1 2", "expected the end of the line"},
	{NDJSON, "{}\n{} {}", "line 2"},
	{NDJSON, loginPage, "an HTML page"},
	{Prometheus, "a 1\nb{k=\"hunter2} 1\n", "line 2: expected a label's value"},
	{Prometheus, "# TYPE a gauge\na hunter2\n", "line 2: expected a number"},
	{Prometheus, "a 1\nb", "line 2: expected a number"},
	{Prometheus, `a{k="1",k="2"} 1`, "a label twice"},
	{Prometheus, `{"a":1}`, "set format: json"},
	{Prometheus, loginPage, "an HTML page"},
	{XML, "", "empty"},
	{XML, "<r>\n<a>", "line 2: it is cut short"},
	{XML, "<r>\n<a></b></r>", "line 2"},
	{XML, "<r/><r/>", "a second root"},
	{XML, `<!DOCTYPE r [<!ENTITY hunter2 "1">]><r>&hunter2;</r>`, "no DTD is read"},
	{XML, `{"a":1}`, "set format: json"},
	{XML, loginPage, "an HTML page"},
	{CSV, "\n", "empty"},
	{CSV, "a,b\n1,2\n3,4,5\n", "line 3: the row has 3 cells, but the header has 2"},
	{CSV, "a,b,c\n1,2,3\n4,5", "line 3: the row has 2 cells"},
	{CSV, "a,b\n1,\"hunter2\n", "line 2"},
	{CSV, "a,b,a\n1,2,3\n", "columns 1 and 3"},
	{CSV, "PK\x03\x04\x00", "not as a workbook"},
	{CSV, `{"a":1}`, "set format: json"},
	{CSV, loginPage, "an HTML page"},
	{Text, "a: 1\n\x00", "line 2"},
	{Headers, "Hello", "line 1: expected a status line"},
}

func TestMalformedReplies(t *testing.T) {
	for _, c := range malformed {
		got, err := convert(New(c.format, Options{}), c.reply)
		e, _ := errors.AsType[*pollerr.Error](err)
		if e == nil || e.Reason != pollerr.Parse || !strings.Contains(e.Message, c.want) || strings.Contains(e.Message, "hunter2") {
			t.Errorf("%s %q: got %s (error: %v), want %q", c.format, c.reply, got, err, c.want)
		}
	}
}

func TestXMLHasTheDepthLimitOfJSON(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }
	doc, err := convert(New(XML, Options{}), nested(jsonscan.MaxDepth))
	if _, bad := jsonscan.Parse([]byte(doc)); err != nil || bad != nil {
		t.Errorf("at the limit: %v, %v", err, bad)
	}
	_, err = convert(New(XML, Options{}), nested(jsonscan.MaxDepth+1))
	if e, _ := errors.AsType[*pollerr.Error](err); e == nil || e.Reason != pollerr.Limit {
		t.Errorf("past the limit: %v", err)
	}
}

func TestHeadersLeaveOutCookies(t *testing.T) {
	var doc strings.Builder
	header := http.Header{"Vary": {"a", "b"}, "Set-Cookie": {"id=1"}, "X-Name": {"\xe9"}}
	_, err := New(Headers, Options{}).Convert(&doc, Reply{Status: 204, Header: header})
	if want := `{"status":204,"headers":{"vary":"a, b","x-name":"` + "\uFFFD" + `"}}`; doc.String() != want {
		t.Errorf("got %s (error: %v), want %s", &doc, err, want)
	}
}

func TestDetect(t *testing.T) {
	for reply, want := range map[string]string{
		`[1]`:                             JSON,
		`{"beans":[{"name":"a:b=c"}]}`:    Hadoop,
		"{}\n{}":                          NDJSON,
		"# HELP a A.\n":                   Prometheus,
		"up 1\nhits{code=\"200\"} 2\n":    Prometheus,
		"<?xml version='1.0'?><r/>":       XML,
		"<status><a>1</a></status>":       XML,
		"<h1>Not Found</h1>":              HTML,
		"# a,b\n1,2\n":                    CSV,
		"Uptime: 12\nBusy: 3\n":           Text,
		"uptime=12\nname=a,b\n":           Text,
		"HTTP/1.1 200 OK\r\nAge: 1\r\n":   Headers,
		"error: the database is not open": "",
		"Unauthorized":                    "",
		`{"a": 1, "b"`:                    "",
		"":                                "",
		"Active connections: 2 \nserver accepts handled requests\n 7 7 31 \nReading: 0 Writing: 1 Waiting: 1 \n": Text,
	} {
		if got := Detect([]byte(reply)); got != want {
			t.Errorf("%q: got %q, want %q", reply, got, want)
		}
		switch want {
		case Prometheus, XML, CSV, Text:
			if err := New(JSON, Options{}).Check([]byte(reply)); err == nil || !strings.HasSuffix(err.Message, "set format: "+want) {
				t.Errorf("%q as JSON: got %v", reply, err)
			}
			if _, err := convert(New(want, Options{}), reply); err != nil {
				t.Errorf("%q: following the hint gives %v", reply, err)
			}
		}
	}
}

func TestEncoding(t *testing.T) {
	declared := func(charset, text string) string { return `<?xml version="1.0" encoding='` + charset + `'?>` + text }
	for _, c := range []struct{ reply, configured, contentType, want string }{
		{declared("ISO-8859-1", "\xe9"), "", "text/xml", "é"},
		{declared("ISO-8859-15", "\xa4"), "", "", "€"},
		{declared("windows-1251", "\xe6"), "", "text/xml; charset=utf-8", "ж"},
		{declared("ISO-8859-1", "é"), "", "text/xml; charset=utf-8", "é"},
		{declared("windows-1251", "\xe6"), "latin1", "", "æ"},
		{declared("utf-16", "é"), "", "", "é"},
		{declared("Shift_JIS", "\x82\xa0"), "", "", "is not supported; if it is wrong, set charset"},
	} {
		got := c.reply
		if from, err := Encoding([]byte(c.reply), c.configured, c.contentType); err != nil {
			got = err.Error()
		} else if from != nil {
			got, _ = from.NewDecoder().String(c.reply)
		}
		if !strings.HasSuffix(got, c.want) {
			t.Errorf("%q: got %q, want %q at its end", c.reply, got, c.want)
		}
	}
}

func TestJolokiaIsSentAnOrigin(t *testing.T) {
	c := &Converter{request: "[]"}
	for address, want := range map[string]string{
		"http://user:hunter2@127.0.0.1:8161/api/jolokia/": "http://127.0.0.1:8161",
		"http://127.0.0.1:8161/console/jolokia/":          "http://localhost:8161",
		"https://broker/console/jolokia/":                 "https://broker",
		"file:///saved.json":                              "",
	} {
		u, _ := url.Parse(address)
		if header, body := c.Request(u); header["Origin"] != want || (body == "") != (want == "") {
			t.Errorf("%s: got %v and %q, want the Origin %q", address, header, body, want)
		}
	}
}

// FuzzConvert checks that whatever a format accepts becomes JSON.
func FuzzConvert(f *testing.F) {
	for _, c := range append(documents, malformed...) {
		f.Add(c.reply)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		Detect([]byte(reply))
		_, _ = Encoding([]byte(reply), "", "")
		for _, name := range []string{NDJSON, Prometheus, XML, CSV, Text, Headers} {
			doc, err := convert(New(name, Options{}), reply)
			if _, bad := jsonscan.Parse([]byte(doc)); err == nil && bad != nil && !errors.Is(bad, jsonscan.ErrTooDeep) {
				t.Fatalf("%s: %v in %q", name, bad, doc)
			}
		}
	})
}
