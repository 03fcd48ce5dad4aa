package memory

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A flood is one way to ask too much of a sidecar.
type flood struct {
	name  string
	rules string
	reply func() http.HandlerFunc
	// client, if set, is called again and again, by as many at once as there are targets.
	client func(ctx context.Context, sidecar *rig.Server, service string, call int)
}

const (
	metric  = `metrics: [{name: app_value, path: '$.{key}'}]`
	quiet   = metric + `, monitors: [{name: depth, path: '$.{key}', gauge: {high: 9}}]`
	windows = `metrics: [{name: app_value, path: '$.{key}', window: 1m}], monitors: [{name: depth, path: '$.{key}', window: 1m, gauge: {high: 9}}]`
	firing  = `monitors: [{name: depth, path: '$.{key}', gauge: {high: 0.5}}]`
)

var floods = []flood{
	{name: "array", rules: metric, reply: func() http.HandlerFunc { return sends([]byte("[" + strings.Repeat("1,", 2_000_000) + "1]")) }},
	{name: "object", rules: metric, reply: keys(2_000_000)},
	{name: "series", rules: metric, reply: keys(200_000)},
	{name: "large-body", rules: metric, reply: func() http.HandlerFunc { return sends([]byte(strings.Repeat(" ", 30<<20) + "[1]")) }},
	{name: "endless-body", rules: metric, reply: func() http.HandlerFunc { return func(w http.ResponseWriter, _ *http.Request) { spaces(w) } }},
	{name: "gzip", rules: metric, reply: bomb},
	{name: "headers", rules: metric, reply: func() http.HandlerFunc { return sends([]byte("[1]"), "X", strings.Repeat("x", 9<<20)) }},
	{name: "monitors", rules: quiet, reply: keys(45_000)},
	{name: "windows", rules: windows, reply: keys(3000)},
	{name: "new-keys", rules: windows, reply: newKeys},
	{name: "firing", rules: firing, reply: keys(50_000)},
	{name: "firing-in-many", rules: firing, reply: keys(1000)},
	{name: "kept-pairs", rules: quiet, reply: keys(10), client: probe},
	{name: "slow-scrapers", rules: metric, reply: keys(20_000), client: stall},
	{name: "page", rules: firing, reply: keys(2000), client: readPage},
}

func object(first, n int) []byte {
	doc := []byte("{")
	for i := range n {
		doc = fmt.Appendf(doc, `"k%d":1,`, first+i)
	}
	return append(doc[:len(doc)-1], '}')
}

func keys(n int) func() http.HandlerFunc {
	return func() http.HandlerFunc { return sends(object(0, n)) }
}

func newKeys() http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { sends(object(int(time.Now().Unix())*2000, 2000))(w, r) }
}

func sends(doc []byte, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", strconv.Itoa(len(doc)))
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		_, _ = w.Write(doc)
	}
}

var mebibyte = bytes.Repeat([]byte(" "), 1<<20)

// spaces writes 300 MiB, which is more than any of the containers has.
func spaces(w io.Writer) {
	for range 300 {
		if _, err := w.Write(mebibyte); err != nil {
			return
		}
	}
}

func bomb() http.HandlerFunc {
	var packed bytes.Buffer
	z, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	spaces(z)
	_ = z.Close()
	return sends(packed.Bytes(), "Content-Encoding", "gzip")
}

var client = &http.Client{Timeout: 20 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: 100}}

func discard(ctx context.Context, url string) error {
	req, _ := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if _, err = io.Copy(io.Discard, resp.Body); err == nil && resp.StatusCode != http.StatusOK {
		err = errors.New(resp.Status)
	}
	return err
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// probe names a new pair at each call.
func probe(ctx context.Context, sidecar *rig.Server, service string, call int) {
	_ = discard(ctx, fmt.Sprintf("%s/probe?module=kept&target=%s/%d", sidecar.URL, service, call))
}

// stall begins a scrape and never reads it. The first few calls each begin at another poll.
func stall(ctx context.Context, sidecar *rig.Server, _ string, call int) {
	pause(ctx, time.Duration(call)*150*time.Millisecond)
	conn, err := net.Dial("tcp", sidecar.Addr)
	if err != nil {
		return
	}
	defer conn.Close()
	_ = conn.(*net.TCPConn).SetReadBuffer(1)
	fmt.Fprintf(conn, "GET /metrics HTTP/1.1\r\nHost: sidecar\r\nAccept-Encoding: %s\r\n\r\n", []string{"identity", "gzip"}[call%2])
	<-ctx.Done()
}

func readPage(ctx context.Context, sidecar *rig.Server, _ string, call int) {
	_ = discard(ctx, sidecar.URL+[]string{"/api/v1/targets?history=true", "/?limit=500"}[call%2])
	pause(ctx, time.Second)
}
