package fetch

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// replies are what a server may send. Those that end in a bar are followed by a close.
var replies = []string{
	"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n{}",
	"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n",
	"HTTP/1.1 204 No Content\r\n\r\n",
	"HTTP/1.1 200 OK\r\nContent-Length: 20000\r\n\r\n" + strings.Repeat("1", 20000),
	"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n[\r\n2;x=y\r\n7]\r\n0\r\nTrailer: 1\r\n\r\n",
	"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n[\r\n|",
	"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n|",
	"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: x\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n3",
	strings.Repeat("HTTP/1.1 100 Continue\r\n\r\n", 3000) + "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n4",
	"HTTP/1.1 101 Switching Protocols\r\n\r\n|",
	"HTTP/1.1 200 OK\r\nX: " + strings.Repeat("x", maxHeaderBytes) + "\r\n\r\n",
	"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 1\r\n\r\n5|",
	"HTTP/1.0 200 OK\r\n\r\n6|",
	"HTTP/1.0 200 OK\r\nConnection: keep-alive\r\nContent-Length: 1\r\n\r\n7",
	"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n8|",
	"HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n9|",
	"HTTP/1.1 200 OK\r\nContent-Le|",
	"HTTP/1.1 503 Busy\r\nContent-Length: 4\r\n\r\nbusy",
	"HTTP/1.1 307 Elsewhere\r\nLocation: /next\r\nContent-Length: 0\r\n\r\n",
	"SSH-2.0-OpenSSH\r\n|",
	"|",
}

// converse plays script to that many polls. It returns their outcomes, and each request with its connection's number.
func converse(t *testing.T, light bool, script []string, body string) (outcomes, requests []string) {
	defer func(before bool) { useLight = before }(useLight)
	useLight = light
	var mu sync.Mutex
	polls, connections := len(script), 0
	next := func(connection int, request []byte) string {
		mu.Lock()
		defer mu.Unlock()
		if requests = append(requests, fmt.Sprint(connection, " ", string(request))); len(requests) > len(script) {
			return replies[0]
		}
		return script[len(requests)-1]
	}
	c := call(t, "http://"+listen(t, func(conn *net.TCPConn) {
		mu.Lock()
		connections++
		number := connections
		mu.Unlock()
		for from, closes := bufio.NewReader(conn), false; !closes; {
			r, err := http.ReadRequest(from)
			if err != nil {
				return
			}
			var text string
			text, closes = strings.CutSuffix(next(number, must(httputil.DumpRequest(r, true))), "|")
			_, _ = io.WriteString(conn, text)
		}
	})+"/a?b=c", "basic_auth: {username: me, password: secret}")
	defer c.Close()
	if c.Body = body; body != "" {
		c.Method = http.MethodPost
	}
	for range polls {
		got, err := c.fetch()
		if err != nil {
			e := pollerr.From(err, pollerr.Parse, pollerr.Parsing)
			got = fmt.Sprint(e.Reason, e.Stage, e.Code)
		}
		outcomes = append(outcomes, got)
	}
	mu.Lock()
	defer mu.Unlock()
	for i := range requests {
		requests[i] = strings.ReplaceAll(requests[i], c.URL.Host, "")
	}
	return outcomes, requests
}

func TestBothTransportsHoldTheSameConversation(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		script := rapid.SliceOfN(rapid.SampledFrom(replies), 1, 6).Draw(r, "script")
		body := rapid.SampledFrom([]string{"", `{"a":1}`}).Draw(r, "body")
		ours, ourRequests := converse(t, true, script, body)
		theirs, theirRequests := converse(t, false, script, body)
		if a, b := fmt.Sprintf("%.200q\n%q", ours, ourRequests), fmt.Sprintf("%.200q\n%q", theirs, theirRequests); a != b {
			r.Fatalf("package http1 gives\n%s\nbut the Transport\n%s", a, b)
		}
	})
}
