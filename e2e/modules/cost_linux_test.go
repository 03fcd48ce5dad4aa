package modules

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// BenchmarkBesideExporters has both watch one server. Each is scraped, and the sidecar polls, twice a second.
func BenchmarkBesideExporters(b *testing.B) {
	const pace = 500 * time.Millisecond
	for _, c := range []struct {
		service, path, listenFlag, urlFlag string
		start                              func(*site) *rig.Server
	}{
		{"nginx", "/stub_status", "-web.listen-address=%s", "-nginx.scrape-uri=%s/stub_status", (*site).nginx},
		{"apache", "/server-status?auto", "--telemetry.address=%s", "--scrape_uri=%s/server-status?auto", func(s *site) *rig.Server {
			return s.serve("/server-status", "apache2", "-DFOREGROUND", "-f", s.file("apache.conf"))
		}},
		{"bind", "/json/v1", "--web.listen-address=%s", "--bind.stats-url=%s", func(s *site) *rig.Server {
			s.file("shop.zone")
			return s.serve("/json/v1", "named", "-g", "-n1", "-c", s.file("named.conf"))
		}},
	} {
		b.Run(c.service, func(b *testing.B) {
			url, addr := c.start(newSite(b)).URL, rig.FreeAddr(b)
			programs := map[string]*rig.Server{
				"sidecar":  rig.StartSidecar(b, fmt.Sprintf("targets: [{name: t, module: builtin/%s, url: '%s', interval: %s}]", c.service, url+c.path, pace)),
				"exporter": rig.Serve(b, exec.Command(rig.Tool(b, "prometheus-"+c.service+"-exporter"), fmt.Sprintf(c.listenFlag, addr), fmt.Sprintf(c.urlFlag, url)), addr, "/metrics"),
			}
			before := map[string]float64{}
			for name, p := range programs {
				p.AwaitMetric(b, c.service+`_up\S* 1`)
				before[name] = cpuMilliseconds(b, p.Pid())
			}
			for b.Loop() {
				time.Sleep(pace)
				for _, p := range programs {
					p.AwaitMetric(b, c.service+`_up\S* 1`)
				}
			}
			for name, p := range programs {
				b.ReportMetric((cpuMilliseconds(b, p.Pid())-before[name])/float64(b.N), name+"-cpu-ms")
				_, peak, _ := strings.Cut(readFile(b, fmt.Sprintf("/proc/%d/status", p.Pid())), "VmHWM:")
				b.ReportMetric(firstNumber(b, peak)/1024, name+"-MiB")
			}
		})
	}
}

func cpuMilliseconds(b *testing.B, pid int) (total float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, file := range threads {
		total += firstNumber(b, readFile(b, file)) / 1e6
	}
	return total
}

func firstNumber(b *testing.B, text string) (n float64) {
	if _, err := fmt.Sscan(text, &n); err != nil {
		b.Fatal(err)
	}
	return n
}
