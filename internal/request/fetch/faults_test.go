package fetch

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

const ok = "HTTP/1.1 200 OK\r\n"

func TestFailuresSayHowFarTheyGot(t *testing.T) {
	endless := func(text string) func(*net.TCPConn) {
		return func(conn *net.TCPConn) {
			for range 1 << 16 {
				if _, err := io.WriteString(conn, strings.Repeat(text, 100)); err != nil {
					return
				}
			}
		}
	}
	for name, c := range map[string]struct {
		speak  func(*net.TCPConn)
		reason pollerr.Reason
		stage  pollerr.Stage
		text   string
	}{
		"closed":              {answer(""), pollerr.Read, pollerr.Waiting, "closed without a reply"},
		"reset":               {answer("", reset), pollerr.Read, pollerr.Waiting, "reset"},
		"not HTTP":            {answer("SSH-2.0-OpenSSH\r\n"), pollerr.Read, pollerr.Waiting, "not valid HTTP"},
		"cut short":           {answer(ok + "Content-Length: 10\r\n\r\n12"), pollerr.Read, pollerr.Reading, "cut short"},
		"chunk cut short":     {answer(ok + "Transfer-Encoding: chunked\r\n\r\n2\r\n12\r\n"), pollerr.Read, pollerr.Reading, "cut short"},
		"status":              {answer("HTTP/1.1 503 No\r\n\r\n"), pollerr.Status, pollerr.Reading, "503 Service Unavailable; if its body is good"},
		"status, then stall":  {answer("HTTP/1.1 401 No\r\n\r\n", hang), pollerr.Status, pollerr.Reading, "check the credentials"},
		"protocol switch":     {answer("HTTP/1.1 101 Go\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n", hang), pollerr.Status, pollerr.Reading, "101"},
		"endless headers":     {answer(ok, endless("A: b\r\n")), pollerr.Read, pollerr.Waiting, "headers are larger than 65536 bytes"},
		"large header":        {answer(ok + "A: " + strings.Repeat("b", maxHeaderBytes) + "\r\n\r\n1"), pollerr.Read, pollerr.Waiting, "headers are larger"},
		"endless hints":       {answer("", endless("HTTP/1.1 103 Early Hints\r\n\r\n")), pollerr.Read, pollerr.Waiting, "headers are larger"},
		"endless body":        {answer(ok+"\r\n", endless("[1,2,3],")), pollerr.TooLarge, pollerr.Reading, "raise max_body_size"},
		"announced too large": {answer(ok+"Content-Length: 1048577\r\n\r\n", hang), pollerr.TooLarge, pollerr.Reading, "1048576 bytes"},
		"brotli":              {answer(ok + "Content-Encoding: br\r\n\r\nx"), pollerr.Read, pollerr.Reading, "only gzip"},
		"redirect loop":       {answer("HTTP/1.1 302 Go\r\nLocation: /\r\nConnection: close\r\n\r\n"), pollerr.Status, pollerr.Reading, "10 redirects"},
		"bad redirect":        {answer("HTTP/1.1 302 Go\r\nLocation: %zz\r\n\r\n"), pollerr.Read, pollerr.Waiting, "no usable Location"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			call(t, "http://"+listen(t, c.speak), "").fails(c.reason, c.stage, c.text)
		})
	}
}

func TestRefusedConnection(t *testing.T) {
	closed := serve(t, reply(""))
	closed.Close()
	call(t, closed.URL, "").fails(pollerr.Connect, pollerr.Connecting, "refused")
}

func TestUnknownName(t *testing.T) {
	server := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer server.Close()
	go func() {
		for query := make([]byte, 1500); ; {
			n, from, err := server.ReadFrom(query)
			if err != nil {
				return
			}
			query[2], query[3] = 0x81, 0x83 // an answer: no such name
			_, _ = server.WriteTo(query[:n], from)
		}
	}()
	nameServer.Store(new(server.LocalAddr().String()))
	defer nameServer.Store(nil)
	call(t, "http://nowhere.invalid./", "").fails(pollerr.DNS, pollerr.LookingUp, "no such host")
}

func TestATimeoutEndsItsConnection(t *testing.T) {
	trickle := func(conn *net.TCPConn) {
		for range time.Tick(5 * time.Millisecond) {
			if _, err := io.WriteString(conn, " "); err != nil {
				return
			}
		}
	}
	for name, c := range map[string]struct {
		scheme, settings string
		speak            func(*net.TCPConn)
		stage            pollerr.Stage
	}{
		"handshake":        {"https", "", hang, pollerr.Handshaking},
		"proxy":            {"https", "proxy_url: http://ADDRESS", hang, pollerr.Connecting},
		"token server":     {"http", "oauth2: {client_id: a, token_url: 'http://ADDRESS'}", hang, pollerr.Preparing},
		"no reply":         {"http", "", hang, pollerr.Waiting},
		"trickling header": {"http", "", answer(ok+"A:", trickle), pollerr.Waiting},
		"stalled body":     {"http", "", answer(ok+"\r\n[", hang), pollerr.Reading},
		"trickling body":   {"http", "", answer(ok+"\r\n[", trickle), pollerr.Reading},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ended := make(chan struct{}, 100)
			address := listen(t, func(conn *net.TCPConn) { c.speak(conn); ended <- struct{}{} })
			caller := call(t, c.scheme+"://"+address, strings.ReplaceAll(c.settings, "ADDRESS", address))
			for range 3 { // a busy machine may not even get to connect
				caller.timesOut(c.stage)
			}
			await(t, "the connection's end", ended)
		})
	}
}

func TestAKeptConnectionOutlivesTheTimeout(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		const dialTimeout = time.Second
		slow := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			<-time.After(dialTimeout)
			reply(r.Proto)(w, r)
		}))
		slow.EnableHTTP2 = http2
		slow.StartTLS()
		t.Cleanup(slow.Close)
		proto := map[bool]string{false: "HTTP/1.1", true: "HTTP/2.0"}[http2]
		t.Run(proto, func(t *testing.T) {
			t.Parallel()
			c := call(t, slow.URL, "tls_config: {insecure_skip_verify: true}")
			c.SetDialTimeout(dialTimeout)
			body, err := c.fetch()
			for tries := 0; err != nil && pollerr.From(err, pollerr.Read, pollerr.Reading).Stage < pollerr.Waiting && tries < 10; tries++ {
				body, err = c.fetch()
			}
			if body != proto {
				t.Errorf("got %q, %v", body, err)
			}
		})
	}
}

func TestConnectionsAreKept(t *testing.T) {
	var connections, requests atomic.Int32
	s := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, sent := r.Header["Idempotency-Key"]; sent || requests.Add(1)%2 == 0 {
			http.Error(w, "busy", http.StatusServiceUnavailable)
			return
		}
		reply("1")(w, r)
	}))
	s.Config.ConnContext = func(ctx context.Context, _ net.Conn) context.Context { connections.Add(1); return ctx }
	s.Start()
	defer s.Close()
	c := call(t, s.URL, "")
	for range 20 {
		c.gets("1")
		c.fails(pollerr.Status, pollerr.Reading, "503")
	}
	if n := connections.Load(); n > 3 { // net/http may give one up on a busy machine
		t.Errorf("%d connections for 40 requests", n)
	}
}

func TestAKeptConnectionThatTheServerClosedIsNoFailure(t *testing.T) {
	good := ok + "Content-Length: 1\r\n\r\n1"
	for name, speak := range map[string]func(*net.TCPConn){
		"at once":             answer(good),
		"at the next request": answer(good, answer("")),
		"with a reset":        answer(good, answer("", reset)),
	} {
		t.Run(name, func(t *testing.T) {
			c := call(t, "http://"+listen(t, speak), "")
			for range 50 {
				c.gets("1")
			}
			c.Method, c.Body = http.MethodPost, "{}"
			for range 200 {
				c.gets("1")
			}
		})
	}
}

func TestCloseEndsARequest(t *testing.T) {
	for _, settings := range []string{"", "oauth2: {client_id: a, token_url: 'http://ADDRESS'}"} {
		arrived, ended := make(chan struct{}, 2), make(chan struct{})
		address := listen(t, answer("", func(*net.TCPConn) { arrived <- struct{}{} }, hang))
		c := call(t, "http://"+address, strings.ReplaceAll(settings, "ADDRESS", address)).within(time.Hour)
		go func() {
			defer close(ended)
			if _, err := c.fetch(); err == nil {
				t.Error("no error")
			}
		}()
		await(t, "the request", arrived)
		c.Close()
		await(t, "its end", ended)
	}
}

func TestRetireLetsASendFinish(t *testing.T) {
	var c atomic.Pointer[caller]
	s := serve(t, func(http.ResponseWriter, *http.Request) { c.Load().Retire() })
	c.Store(call(t, s.URL, ""))
	if status, _, err := c.Load().Send(t.Context(), c.Load().Request); status != http.StatusOK || !c.Load().Closed() {
		t.Errorf("got %d, %v, closed %t", status, err, c.Load().Closed())
	}
}
