package status

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

type countingClient struct {
	*httptest.ResponseRecorder
	bytes int
}

func (c *countingClient) Write(p []byte) (int, error) {
	c.bytes += len(p)
	return len(p), nil
}

// BenchmarkServe has 10,000 instances with full histories, a tenth of them firing.
func BenchmarkServe(b *testing.B) {
	for _, targets := range []int{1, 5000} {
		yaml := "modules: {m: {interval: 1h, monitors: [{name: backlog, path: 'v.{queue}', gauge: {high: 90, low: 10}}]}}\ntargets:\n"
		for n := range targets {
			yaml += fmt.Sprintf("- {name: t%d, url: 'http://127.0.0.1/', module: m}\n", n)
		}
		s, each := newSite(b, yaml), 10_000/targets
		for n := range targets {
			values := make([]string, each)
			for i := range values {
				values[i] = fmt.Sprint((n*each + i) % 100)
			}
			for range 128 {
				s.poll(fmt.Sprint("t", n), `{"v":[`+strings.Join(values, ",")+`]}`)
			}
		}
		for _, c := range [][2]string{
			{"page", "/"}, {"filtered", "/?q=backlog+firing"}, {"limit500", "/?limit=500"},
			{"api", "/api/v1/targets"}, {"history", "/api/v1/targets?history=true"},
		} {
			b.Run(fmt.Sprintf("targets=%d/%s", targets, c[0]), func(b *testing.B) {
				b.ReportAllocs()
				var client countingClient
				for b.Loop() {
					client = countingClient{ResponseRecorder: httptest.NewRecorder()}
					s.ServeHTTP(&client, httptest.NewRequest(http.MethodGet, c[1], nil))
				}
				b.ReportMetric(float64(client.bytes)/1000, "kB")
			})
		}
	}
}
