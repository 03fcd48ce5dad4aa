//go:build soak

// Package soak runs the sidecar through ten minutes of faults, changing keys,
// reloads and scrapes. Run it with make soak.
package soak

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

var duration = flag.Duration("soak.duration", 10*time.Minute, "how long to soak")

func TestMain(m *testing.M) { rig.Main(m) }

// configuration changes everything with n, but for the scripted targets.
func configuration(service, refusing string, scripted []string, n int) string {
	text := fmt.Sprintf(`
pool: {max: %d}
alertmanagers: [{url: %q, hold_for: 0s}]
defaults: {interval: 500ms, timeout: 3s, max_body_size: 4MiB}
modules:
  scripted:
    monitors:
      - {name: load, path: load, gauge: {high: 90, low: 70}}
      - {name: errors, path: errors, counter: {threshold: 100, offset: 100}}
  churn:
    metrics: [{name: depth, path: '$.{key}'}]
    monitors: [{name: depth, path: '$.{key}', gauge: {high: 50}}]
targets:
  - {name: churn, url: '%[2]s/churn', module: churn, interval: 250ms}
  - {name: changing, url: '%[2]s/churn?n=%[3]d', module: churn, labels: {n: "%[3]d"}}
  - {name: passing-%[3]d, url: '%[2]s/churn', module: churn}
  - {name: hanging-%[3]d, url: '%[2]s/hanging', timeout: 1h}
  - {name: refused, url: 'http://%[4]s'}
  - {name: not-tls, url: 'https%[5]s'}
`, 16+n%2*16, service, n, refusing, strings.TrimPrefix(service, "http"))
	for _, name := range scripted {
		text += fmt.Sprintf("  - {name: %s, url: '%s/%[1]s', module: scripted}\n", name, service)
	}
	return text
}

func TestSoak(t *testing.T) {
	var ending atomic.Bool
	mux, scripts := http.NewServeMux(), map[string]*script{}
	for name, fault := range faults() {
		scripts[name] = &script{fault: fault, ending: &ending}
		mux.Handle("/"+name, scripts[name])
	}
	mux.Handle("/churn", churn())
	mux.Handle("/loop", http.RedirectHandler("/loop", http.StatusFound))
	mux.HandleFunc("/hanging", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	mux.HandleFunc("/api/v2/alerts", func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) })
	service := httptest.NewServer(mux)
	t.Cleanup(service.Close)

	names, refusing, addr := slices.Sorted(maps.Keys(scripts)), rig.FreeAddr(t), rig.FreeAddr(t)
	file := rig.Write(t, "sidecar.yml", configuration(service.URL, refusing, names, 0))
	cmd := exec.Command(rig.Binary(t), "--config.file="+file, "--web.listen-address="+addr, "--state.file="+filepath.Join(t.TempDir(), "state"))
	sidecar := rig.Serve(t, cmd, addr, "/-/ready")

	var scrapes []string
	for second := 1; second <= int(duration.Seconds()); second++ {
		time.Sleep(time.Second)
		scrapes = append(scrapes, ownLines(get(t, sidecar.URL+"/metrics")))
		if second%5 != 0 {
			continue
		}
		get(t, sidecar.URL+"/")
		abandonScrape(t, addr)
		text := configuration(service.URL, refusing, names, second/5)
		if second%35 == 0 {
			text += "  - {name: half-writ"
		}
		err := os.WriteFile(file, []byte(text), 0o600)
		if err == nil && second%15 != 0 { // the rest it finds by itself
			err = cmd.Process.Signal(syscall.SIGHUP)
		}
		if err != nil {
			t.Fatal(err)
		}
	}

	ending.Store(true)
	for _, name := range names {
		checkEvents(t, sidecar, name, scripts[name])
	}
	checkFlat(t, scrapes, "process_resident_memory_bytes", 3<<20)
	checkFlat(t, scrapes, "go_memstats_heap_alloc_bytes", 2<<20)
	checkFlat(t, scrapes, "go_goroutines", 8)
	checkFlat(t, scrapes, "process_open_fds", 4)
	log := sidecar.Log()
	reloads, refused := strings.Count(log, "Reloaded the configuration"), strings.Count(log, "Reload failed")
	t.Logf("%d scrapes, %d reloads and %d refused ones", len(scrapes), reloads, refused)
	if code := sidecar.Stop(); code != 0 || reloads == 0 || refused == 0 || strings.Count(log, "level=ERROR") != refused {
		t.Errorf("exit code %d, and %d errors in the log", code, strings.Count(log, "level=ERROR"))
	}
}

func get(t *testing.T, url string) string {
	body, err := rig.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	return body
}

func ownLines(metrics string) string {
	return strings.Join(regexp.MustCompile(`(?m)^(go|process)_.*`).FindAllString(metrics, -1), "\n")
}

// abandonScrape asks for the metrics, reads none of them, and hangs up later.
func abandonScrape(t *testing.T, addr string) {
	conn, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(conn, "GET /metrics HTTP/1.1\r\nHost: sidecar\r\n\r\n")
	time.AfterFunc(3*time.Second, func() { conn.Close() })
}

func value(t *testing.T, metrics, series string) float64 {
	match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (.*)`).FindStringSubmatch(metrics)
	if match == nil {
		t.Fatal("no series", series)
	}
	v, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func checkEvents(t *testing.T, sidecar *rig.Server, name string, s *script) {
	var rounds int
	rig.Eventually(t, name+"'s last round", func() error {
		var finished bool
		if rounds, finished = s.finished(); !finished {
			return errors.New("it is still playing")
		}
		return nil
	})
	metrics := sidecar.AwaitMetric(t, fmt.Sprintf(`sidecar_monitor_value\{monitor="errors",severity="warning",target=%q\} %d`, name, 100*rounds))
	events := 0
	for key, each := range eventsPerRound {
		monitor, event, _ := strings.Cut(key, " ")
		got := value(t, metrics, fmt.Sprintf(`sidecar_monitor_events_total{event=%q,monitor=%q,severity="warning",target=%q}`, event, monitor, name))
		if events += int(got); int(got) != each*rounds {
			t.Errorf("%s: %v events of %s, want %d", name, got, key, each*rounds)
		}
	}
	for _, message := range []string{"Poll failed", "Target recovered"} {
		if got := strings.Count(sidecar.Log(), fmt.Sprintf("msg=%q target=%s ", message, name)); got != rounds {
			t.Errorf("%s: %q is logged %d times, want %d", name, message, got, rounds)
		}
	}
	t.Logf("%s: %d rounds, %d events", name, rounds, events)
}

// checkFlat compares the second fifth of the run, when all is warm, with the last.
// It takes the lower quartile of each, since faults in progress only ever add.
func checkFlat(t *testing.T, scrapes []string, series string, slack float64) {
	level := func(fifth int) float64 {
		var values []float64
		for _, s := range scrapes[fifth*len(scrapes)/5 : (fifth+1)*len(scrapes)/5] {
			values = append(values, value(t, s, series))
		}
		slices.Sort(values)
		return values[len(values)/4]
	}
	t.Logf("%s by fifths: %.0f %.0f %.0f %.0f %.0f", series, level(0), level(1), level(2), level(3), level(4))
	if level(4) > level(1)+slack {
		t.Errorf("%s grew by more than %.0f", series, slack)
	}
}
