package source

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	fmt.Fprint(w, strings.Join(strings.Fields(fmt.Sprintln(r.Method, r.RequestURI, r.Header.Get("X-Key"), r.Header.Get("Content-Type"), string(body))), " "))
}

func TestAFilesTextStaysTextWhereItIsPut(t *testing.T) {
	t.Setenv("QUOTE", `"${file:v}`)
	url := serve(t, routes{"/": echo})
	for _, c := range []struct{ path, keys, want string }{
		{"/a/${file:v}?q=${file:v}&r", "", "GET /a/..%2Fa%22%26%3C%20%3F?q=..%2Fa%22%26%3C%20%3F&r"},
		{"/", `headers: {X-Key: "k ${file:v}"}`, `GET / k ../a"&< ?`},
		{"/", `body: {p: "${file:v}", e: ["${QUOTE}", 1.50, true, null, "7"]}`, `POST / application/json {"p":"../a\"&< ?","e":["\"${file:v}",1.50,true,null,"7"]}`},
		{"/", `body: '{"a\"":"${file:v}","b":${file:v}}'`, `POST / application/json {"a\"":"../a\"&< ?","b":"../a\"&< ?"}`},
		{"/", `body: "${file:v}"`, `POST / application/json ../a"&< ?`},
		{"/", `form: {p: "${file:v}", "a b": [1, "&"]}`, "POST / application/x-www-form-urlencoded p=..%2Fa%22%26%3C%20%3F&a+b=1&a+b=%26"},
		{"/", "body: p=${file:v}\n  headers: {Content-Type: application/x-www-form-urlencoded}", "POST / application/x-www-form-urlencoded p=..%2Fa%22%26%3C%20%3F"},
		{"/", "body: <p>${file:v}</p>\n  headers: {Content-Type: text/xml}", "POST / text/xml <p>../a&#34;&amp;&lt; ?</p>"},
	} {
		open(t, url+c.path, c.keys).write("v", "../a\"&< ?\r\n").gets(c.want)
	}
}

func TestAFileIsReadAtEachPoll(t *testing.T) {
	s := open(t, serve(t, routes{"/": echo}), `headers: {X-Key: "${file:v}"}`)
	s.fails(pollerr.Connect, "no such file")
	s.write("v", "one").gets("GET / one")
	s.write("v", "hunter2\nX-Other: a\n").fails(pollerr.Connect, "${file:v} has a line break")
	s.write("v", strings.Repeat("a", 1<<20+1)).fails(pollerr.Connect, "larger than")
	s.write("v", "two\n").gets("GET / two")
}

func TestAPollHasOneTime(t *testing.T) {
	var times []string
	url := serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if times = append(times, r.FormValue("t")); string(body) != fmt.Sprintf(`{"n":%s,"s":"%[1]s"}`, r.FormValue("t")) {
			t.Errorf("%s came with %s", r.URL, body)
		}
		fmt.Fprintf(w, `{"a":[%d],"n":3}`, len(times))
	}})
	before := time.Now().UnixMilli()
	open(t, url+"?t=${time:unix_ms}", "body:\n    n: ${time:unix_ms}\n    s: '${time:unix_ms}'", "pages: {items: a, by: page, param: p, total: n}").gets(`{"a":[1,2,3],"n":3}`)
	if sent, _ := strconv.ParseInt(times[0], 10, 64); sent < before || sent > time.Now().UnixMilli() || times[2] != times[0] {
		t.Error(times)
	}
}

func TestAURLFromOutsideIsNotFilledIn(t *testing.T) {
	url := serve(t, routes{"/": echo})
	s := open(t, url+"/${file:v}").write("v", "hunter2")
	outside, _ := s.settings.URL.Parse("/?${file:v}")
	s.Source = Through(s.client, &s.settings.Module, outside, time.Minute)
	s.gets("GET /?${file:v}")
	if s.Close(); !s.Closed() || s.client.Closed() {
		t.Error("Close is for the Source, and not for a client that it shares")
	}
}

func TestUnixSocket(t *testing.T) {
	dir, err := os.MkdirTemp("", "s") // t.TempDir's name can be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	socket := filepath.Join(dir, "s")
	s := open(t, "http://app/list", "unix_socket: "+socket, "each: {path: '*', url: '/${each.item}'}")
	s.fails(pollerr.Connect, socket)

	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	away := http.RedirectHandler(serve(t, routes{"/": reply(`"by TCP"`)}), http.StatusFound)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: routes{"app/list": reply(`["a","b"]`), "app/a": reply("1"), "app/b": away.ServeHTTP}.handler()}}
	server.Start()
	defer server.Close()
	s.gets(`[{"item":"a","reply":1},{"item":"b","reply":"by TCP"}]`)
}

func TestFileURL(t *testing.T) {
	dir := t.TempDir()
	s := open(t, "file://"+dir+"/a%20b.json", "max_body_size: 10B")
	s.dir = dir
	s.fails(pollerr.Connect, "no such file")
	s.write("a b.json", "\uFEFF[1]").gets("[1]")
	s.write("a b.json", "[1,2,3,4,5,6]").fails(pollerr.TooLarge, "max_body_size")
	open(t, "file://"+dir).fails(pollerr.Read, "name a regular file")

	toFile := serve(t, routes{"/": http.RedirectHandler("file://"+dir+"/a%20b.json", http.StatusFound).ServeHTTP})
	open(t, toFile).fails(pollerr.Read, "unsupported protocol")
}
