package modules

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const halfARequest = "GET / HTTP/1.1\r\nHost: localhost\r\n"

// sameSeries compares the names, labels and types of the module's series with an exporter's, less those that match differs.
func sameSeries(t *testing.T, w live.Watcher, service, differs, listenFlag string, flags ...string) {
	t.Helper()
	addr := rig.FreeAddr(t)
	exporter := rig.Serve(t, exec.Command(rig.Tool(t, "prometheus-"+service+"-exporter"), append(flags, listenFlag+"="+addr)...), addr, "/metrics")
	label, skip := regexp.MustCompile(`\w+="[^"]*"`), regexp.MustCompile(differs)
	series := func(scrape string) (all []string) {
		all = regexp.MustCompile(`(?m)^# TYPE `+service+`_.*`).FindAllString(scrape, -1)
		for _, line := range regexp.MustCompile(`(?m)^(`+service+`_\w+)(.*)`).FindAllStringSubmatch(scrape, -1) {
			labels := slices.DeleteFunc(label.FindAllString(line[2], -1), func(l string) bool { return l == `target="t"` })
			slices.Sort(labels)
			all = append(all, fmt.Sprint(line[1], labels))
		}
		return slices.DeleteFunc(all, skip.MatchString)
	}
	theirs, ours := series(exporter.AwaitMetric(t, service+"_up 1")), series(w.Probe())
	exporter.Stop()
	for _, s := range slices.Concat(theirs, ours) {
		if there, here := slices.Contains(theirs, s), slices.Contains(ours, s); there != here {
			t.Errorf("%s: in the exporter %t, in the module %t", s, there, here)
		}
	}
}

func TestNginx(t *testing.T) {
	t.Parallel()
	nginx := newSite(t).nginx()
	w := live.Watch(t, live.Service{Module: "nginx", URL: nginx.URL + "/stub_status"})
	load(t, nginx.URL)
	w.Shows(`nginx_http_requests_total{} \d\d\d+`)
	w.StaysQuiet()
	sameSeries(t, w, "nginx", "build_info", "-web.listen-address", "-nginx.scrape-uri="+nginx.URL+"/stub_status")

	release := hold(t, nginx.Addr, 105, halfARequest)
	w.Fires(`monitor="slow_clients"`)
	// Past worker_connections. One at a time, since nginx makes room by closing any that it has yet to read from.
	releases := []func(){release}
	rig.Eventually(t, "nginx to drop ten connections", func() error {
		if n := strings.Count(nginx.Log(), "worker_connections are not enough\n"); n < 10 {
			releases = append(releases, hold(t, nginx.Addr, 1, halfARequest))
			return fmt.Errorf("it dropped %d", n)
		}
		return nil
	})
	for _, release := range releases {
		release()
	}
	w.Shows(`sidecar_monitor_events_total{event="high",monitor="dropped_connections"} [1-9]`, `sidecar_monitor_firing{monitor="slow_clients"} 0`)
}

func TestApache(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const status = "/server-status?auto"
	apache := s.serve(status, "apache2", "-DFOREGROUND", "-f", s.file("apache.conf"))
	w := live.Watch(t, live.Service{Module: "apache", URL: apache.URL + status})
	load(t, apache.URL+status)
	w.Shows(`apache_accesses_total{} \d\d\d+`)
	w.StaysQuiet()
	sameSeries(t, w, "apache", "build_info|apache_version", "--telemetry.address", "--scrape_uri="+apache.URL+status)

	release := hold(t, apache.Addr, 125, halfARequest)
	w.Fires(`monitor="slow_clients"`)
	w.Fires(`monitor="workers",severity="warning"`)
	release()
	w.Clears()
}

func TestHAProxy(t *testing.T) {
	t.Parallel()
	s, behind := newSite(t), newSite(t)
	s.addrs[2] = behind.addrs[0]
	nginx := behind.nginx()
	const stats = "/stats;csv"
	proxy := s.serve(stats, "haproxy", "-f", s.file("haproxy.cfg"))
	w := live.Watch(t, live.Service{Module: "haproxy", URL: proxy.URL + stats})
	load(t, "http://"+s.addrs[1])
	w.Shows(`haproxy_server_http_responses_total{code="2xx",server="one"} 100`)
	w.StaysQuiet()
	sameSeries(t, w, "haproxy", "exporter_|compress|_max_|limit_session_rate", "--web.listen-address", "--haproxy.scrape-uri="+proxy.URL+stats)

	nginx.Stop()
	w.Fires(`backend="app",monitor="backend_down"`)
	w.Fires(`monitor="server_down",server="one"`)
	behind.nginx()
	w.Clears()
}
