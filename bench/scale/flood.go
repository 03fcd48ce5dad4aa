package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// repeated joins n items, each made from its number, between two brackets.
func repeated(brackets, item string, n int) []byte {
	doc := []byte(brackets[:1])
	for i := range n {
		doc = append(append(doc, strings.ReplaceAll(item, "#", strconv.Itoa(i))...), ',')
	}
	return append(doc[:len(doc)-1], brackets[1])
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

func endless(w http.ResponseWriter, _ *http.Request) {
	piece := bytes.Repeat([]byte(" "), 1<<20)
	for range 1000 {
		if _, err := w.Write(piece); err != nil {
			return
		}
	}
}

func bomb() http.HandlerFunc {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	for range 1000 {
		_, _ = z.Write(bytes.Repeat([]byte(" "), 1<<20))
	}
	_ = z.Close()
	return sends(packed.Bytes(), "Content-Encoding", "gzip")
}

// flood runs 60 targets that misbehave, each second, beside a healthy one at 100 ms.
func flood(binary string) error {
	fmt.Printf("\n%-34s %9s %9s %12s %15s\n", "60 targets send", "peak MiB", "after", "polls of 110", "slowest scrape")
	for _, c := range []struct {
		name    string
		handler http.HandlerFunc
	}{
		{"2,000,000 values in an array", sends(repeated("[]", "1", 2_000_000))},
		{"2,000,000 values in an object", sends(repeated("{}", `"k#":1`, 2_000_000))},
		{"200,000 series", sends(repeated("{}", `"k#":1`, 200_000))},
		{"a good body of 30 MiB", sends([]byte(strings.Repeat(" ", 30<<20) + "[1]"))},
		{"an endless body", endless},
		{"gzip of 1,000 MiB", bomb()},
		{"9 MiB of headers", sends([]byte("[1]"), "X", strings.Repeat("x", 9<<20))},
	} {
		if err := floodWith(binary, c.name, c.handler); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func floodWith(binary, name string, misbehave http.HandlerFunc) error {
	var healthyPolls atomic.Int64
	var over atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/healthy" {
			healthyPolls.Add(1)
		} else if !over.Load() {
			misbehave(w, r)
			return
		}
		sends([]byte("[1]"))(w, r)
	}))
	defer server.Close()
	settings := "modules: {app: {interval: 1s, metrics: [{name: app_value, path: '$.{key}'}]}}\ntargets:\n"
	settings += fmt.Sprintf("- {name: healthy, module: app, interval: 100ms, url: '%s/healthy'}\n", server.URL)
	for i := range 60 {
		settings += fmt.Sprintf("- {name: t%d, module: app, url: '%s'}\n", i, server.URL)
	}
	s := new(sidecar)
	defer s.stop()
	if err := s.launch(binary, settings); err != nil {
		return err
	}
	for i := 0; healthyPolls.Load() == 0 && i < 1000; i++ {
		time.Sleep(10 * time.Millisecond)
	}
	start, before := time.Now(), healthyPolls.Load()
	var slowest time.Duration
	for i := 1; i <= 10; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second)))
		asked := time.Now()
		if _, err := s.scrape(); err != nil {
			return err
		}
		slowest = max(slowest, time.Since(asked))
	}
	time.Sleep(time.Until(start.Add(11*time.Second + 50*time.Millisecond)))
	polls := healthyPolls.Load() - before
	over.Store(true)
	time.Sleep(13 * time.Second)
	after := numberAfter(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid), "VmRSS:")
	fmt.Printf("%-34s %9.0f %9.0f %12d %15s\n", name, s.peakKiB()/1024, after/1024, polls, slowest.Round(time.Millisecond))
	return nil
}
