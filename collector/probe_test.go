package collector_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sidecar/sidecar/collector"
	"github.com/sidecar/sidecar/config"
)

const probeModules = `
modules:
  default:
    headers: {X-Token: hunter2}
    metrics: [{name: load, path: load}]
    monitors: [{name: load, path: load, gauge: {high: 90, low: 70}}]
  other:
    metrics: [{name: other_load, path: load, labels_from: {target: load}}]
    monitors:
      - {name: load, path: load, gauge: {high: 90, low: 70}}
      - {name: rise, path: load, gauge: {high: 1000, difference: true}}
`

const probeFiring = `sidecar_monitor_firing{monitor="load",severity="warning"} `

// A probeTarget answers with its load, unless it is given a handler.
type probeTarget struct {
	*httptest.Server
	load, requests, connections atomic.Int64
}

func probeStartTarget(t *testing.T, handler http.HandlerFunc) *probeTarget {
	s := &probeTarget{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.requests.Add(1); handler != nil {
			handler(w, r)
		} else {
			fmt.Fprintf(w, `{"load": %d}`, s.load.Load())
		}
	}))
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.connections.Add(1)
		}
	}
	s.Start()
	t.Cleanup(s.Close)
	return s
}

// probeStartHanging returns a target that tells of each request, and answers
// only those with the header X-Token: fresh.
func probeStartHanging(t *testing.T) (*probeTarget, <-chan struct{}) {
	arrived := make(chan struct{}, 10)
	return probeStartTarget(t, func(w http.ResponseWriter, r *http.Request) {
		if arrived <- struct{}{}; r.Header.Get("X-Token") != "fresh" {
			<-r.Context().Done()
			return
		}
		fmt.Fprint(w, `{"load": 1}`)
	}), arrived
}

func (s *probeTarget) allow(path string) collector.Options {
	return collector.Options{ProbeAllow: []string{regexp.QuoteMeta(s.URL) + path}}
}

type probeSidecar struct {
	*collector.Collector
	t      *testing.T
	server *httptest.Server
	stop   func()
}

func probeStart(t *testing.T, yaml string, opts collector.Options) *probeSidecar {
	t.Helper()
	cfg, err := config.Parse("test.yml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	c, err := collector.New(cfg, opts)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := c.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	s := &probeSidecar{c, t, httptest.NewServer(c.ProbeHandler()), func() { cancel(); running.Wait() }}
	t.Cleanup(s.server.Close)
	t.Cleanup(s.stop)
	return s
}

// probeCheckLeaks looks once the cleanups that follow it have run.
func probeCheckLeaks(t *testing.T) {
	before := goleak.IgnoreCurrent()
	t.Cleanup(func() { goleak.VerifyNone(t, before) })
}

type probeReply struct {
	t      *testing.T
	status int
	body   string
}

func (s *probeSidecar) get(query, seconds string) probeReply {
	req, _ := http.NewRequest(http.MethodGet, s.server.URL+"/probe?"+query, nil)
	req.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", seconds)
	resp, err := s.server.Client().Do(req)
	if err != nil {
		return probeReply{s.t, 0, err.Error()}
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return probeReply{s.t, resp.StatusCode, string(body)}
}

func (s *probeSidecar) probe(target, module string) probeReply {
	return s.get(url.Values{"target": {target}, "module": {module}}.Encode(), "60")
}

func (s *probeSidecar) ownMetrics() probeReply {
	w := httptest.NewRecorder()
	s.MetricsHandler().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return probeReply{s.t, w.Code, w.Body.String()}
}

func (s *probeSidecar) reload(yaml string) {
	s.t.Helper()
	if err := s.Reload(func() (*config.Config, error) { return config.Parse("test.yml", []byte(yaml)) }); err != nil {
		s.t.Error(err)
	}
}

func (r probeReply) has(lines ...string) probeReply {
	r.t.Helper()
	for _, line := range lines {
		r.is(http.StatusOK, "\n"+line+"\n")
	}
	return r
}

func (r probeReply) is(status int, text string) probeReply {
	r.t.Helper()
	if r.status != status || !strings.Contains(r.body, text) {
		r.t.Errorf("want status %d and %q; got %d:\n%s", status, text, r.status, r.body)
	}
	return r
}

func (r probeReply) lacks(text string) {
	r.t.Helper()
	if strings.Contains(r.body, text) {
		r.t.Errorf("%q is in:\n%s", text, r.body)
	}
}

func TestProbePollsOnceOnThePool(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	target.load.Store(95)
	s := probeStart(t, probeModules, target.allow("/.*"))

	s.get("target="+target.URL, "").has("load 95", "sidecar_target_up 1", probeFiring+"1").lacks("target=")
	s.probe(target.URL, "other").has(`other_load{target="95"} 95`).lacks("\nload ")
	for range 8 {
		s.probe(target.URL, "default").has("load 95")
	}
	s.ownMetrics().has("sidecar_pool_queue_wait_seconds_count 10", "sidecar_probe_targets 2").lacks("other_load")
	if polls, connections := target.requests.Load(), target.connections.Load(); polls != 10 || connections != 2 {
		t.Errorf("10 probes with 2 modules made %d requests over %d connections", polls, connections)
	}
}

func TestProbeOfFailingTargetIsUpZero(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/status":
			w.WriteHeader(http.StatusInternalServerError)
		case "/read":
			w.Header().Set("Content-Length", "100")
		}
		fmt.Fprint(w, `{"load": 1`)
	})
	s := probeStart(t, probeModules, target.allow("/.*"))
	for _, reason := range []string{"status", "parse", "read"} {
		s.probe(target.URL+"/"+reason, "").has("sidecar_target_up 0", `sidecar_poll_failures_total{reason="`+reason+`"} 1`).lacks("\nload ")
	}
}

func TestProbeGivesUpWithinTheScrapeTimeout(t *testing.T) {
	probeCheckLeaks(t)
	target, _ := probeStartHanging(t)
	s := probeStart(t, "defaults: {timeout: 1h}"+probeModules, target.allow("/"))
	s.server.Client().Timeout = time.Minute // far less than the poll has without the header
	s.get("target="+target.URL, "0.2").has("sidecar_target_up 0")
}

func TestProbeRefusals(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	status := target.URL + "/status"
	probeStart(t, probeModules, collector.Options{}).probe(status, "").is(http.StatusForbidden, "--probe.allow")

	s := probeStart(t, probeModules, target.allow("/status"))
	for _, query := range []string{"", "target=", "module=default", "target=%25zz", "target=" + status + "&target=" + status} {
		s.get(query, "").is(http.StatusBadRequest, "target must be one URL")
	}
	for _, seconds := range []string{"soon", "0", "-1", "NaN"} {
		s.get("target="+status, seconds).is(http.StatusBadRequest, "X-Prometheus-Scrape-Timeout-Seconds")
	}
	s.probe(status, "absent").is(http.StatusBadRequest, `unknown module "absent"`)
	for _, refused := range []string{
		status + "/more", status + "/../more", status + "?key=hunter2",
		strings.Replace(status, "http", "ftp", 1), strings.Replace(status, "//", "//me:hunter2@", 1),
	} {
		s.probe(refused, "").is(http.StatusForbidden, "--probe.allow").lacks("hunter2")
	}
	s.ownMetrics().has("sidecar_probe_targets 0")
	if n := target.connections.Load(); n != 0 {
		t.Errorf("refused probes made %d connections", n)
	}
}

func TestProbeFetchesTheURLThatWasMatched(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, func(w http.ResponseWriter, r *http.Request) {
		if r.RequestURI == "/status" {
			fmt.Fprint(w, `{"load": 1}`)
		}
	})
	s := probeStart(t, probeModules, target.allow("/status"))
	for i, path := range []string{"/a/../status", "/%73tatus#top", "/./status?"} {
		s.probe(strings.ToUpper(target.URL)+path, "").has("load 1", fmt.Sprint("sidecar_polls_total ", i+1))
	}
}

func TestProbeHoldsRedirectsToTheList(t *testing.T) {
	probeCheckLeaks(t)
	// The load says whether the module's token came along.
	handler := func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			w.Header().Set("Location", to)
			w.WriteHeader(http.StatusFound)
		}
		fmt.Fprintf(w, `{"load": %d}`, len(r.Header.Values("X-Token")))
	}
	first, listed, unlisted := probeStartTarget(t, handler), probeStartTarget(t, handler), probeStartTarget(t, handler)
	opts := first.allow("/open/.*")
	opts.ProbeAllow = append(opts.ProbeAllow, listed.allow("/.*").ProbeAllow...)
	s := probeStart(t, probeModules, opts)
	via := func(to string) probeReply { return s.probe(first.URL+"/open/?to="+url.QueryEscape(to), "") }

	via("/open/status").has("load 1")
	via(listed.URL).has("load 0")
	for _, to := range []string{"/closed", "/open/%2e%2e/closed", unlisted.URL, listed.URL + "/?to=" + unlisted.URL, "ftp" + listed.URL[4:]} {
		via(to).has("sidecar_target_up 0", `sidecar_poll_failures_total{reason="status"} 1`)
	}
	if n := unlisted.connections.Load(); n != 0 {
		t.Errorf("the host that is not listed got %d connections", n)
	}
}

func TestProbeKeepsStateForEachModuleAndURL(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	s := probeStart(t, probeModules, target.allow("/.*"))
	target.load.Store(95)
	s.probe(target.URL, "").has(probeFiring + "1")
	target.load.Store(80)
	s.probe(target.URL, "").has(probeFiring + "1")
	s.probe(target.URL+"/second", "").has(probeFiring + "0")
	s.probe(target.URL, "other").has(probeFiring + "0")
	target.load.Store(60)
	s.probe(target.URL, "").has(probeFiring+"0", `sidecar_monitor_events_total{event="high",monitor="load",severity="warning"} 1`)
	s.probe(target.URL, "other").has(`sidecar_monitor_value{monitor="rise",severity="warning"} -20`)
}

func TestProbeEvictsWhatWasProbedLongestAgo(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	opts := target.allow("/.*")
	opts.ProbeMaxTargets = 2
	s := probeStart(t, probeModules, opts)
	target.load.Store(95)
	for _, path := range []string{"/a", "/b", "/a", "/c"} {
		s.probe(target.URL+path, "").has(probeFiring + "1")
	}
	s.ownMetrics().has("sidecar_probe_targets 2", "sidecar_probe_evictions_total 1")
	target.load.Store(80)
	s.probe(target.URL+"/a", "").has(probeFiring + "1")
	s.probe(target.URL+"/b", "").has(probeFiring + "0")
}

func TestProbeAcrossReloads(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	s := probeStart(t, probeModules, target.allow("/"))
	target.load.Store(95)
	s.probe(target.URL, "")
	s.probe(target.URL, "other")
	target.load.Store(80)

	s.reload(strings.NewReplacer("other:", "renamed:", "{name: load, path: load}", "{name: level, path: load}").Replace(probeModules))
	s.probe(target.URL, "").has("level 80", probeFiring+"1")
	s.probe(target.URL, "other").is(http.StatusBadRequest, "unknown module")
	s.ownMetrics().has("sidecar_probe_targets 1")
	if n := target.connections.Load(); n != 2 {
		t.Errorf("the reload did not keep the connection: there have been %d", n)
	}
	s.reload(strings.ReplaceAll(probeModules, "high: 90", "high: 91"))
	s.probe(target.URL, "").has(probeFiring + "0")
}

func TestProbeCutShortByAReloadPollsAgain(t *testing.T) {
	probeCheckLeaks(t)
	target, arrived := probeStartHanging(t)
	s := probeStart(t, probeModules, target.allow("/"))
	var probe sync.WaitGroup
	probe.Go(func() { s.probe(target.URL, "").has("sidecar_target_up 1", "load 1") })
	<-arrived
	s.reload("defaults: {http_client_config: {enable_http2: false}}" + strings.Replace(probeModules, "hunter2", "fresh", 1))
	probe.Wait()
}

func TestProbeWhenThePoolIsFullOrStopped(t *testing.T) {
	probeCheckLeaks(t)
	target, arrived := probeStartHanging(t)
	s := probeStart(t, "pool: {max: 1, queue: 1}"+probeModules, target.allow("/.*"))
	var probe sync.WaitGroup
	probe.Go(func() { s.probe(target.URL+"/running", "").is(http.StatusServiceUnavailable, "stopping") })
	<-arrived
	s.get("target="+target.URL+"/queued", "0.05").has("sidecar_target_up 0")
	s.probe(target.URL+"/rejected", "").is(http.StatusServiceUnavailable, "pool.queue")

	s.stop()
	probe.Wait()
	s.probe(target.URL, "").is(http.StatusServiceUnavailable, "stopping")
}

func TestProbesRaceWithReloadsAndEvictions(t *testing.T) {
	probeCheckLeaks(t)
	target := probeStartTarget(t, nil)
	target.load.Store(95)
	opts := target.allow("/.*")
	opts.ProbeMaxTargets = 3
	s := probeStart(t, probeModules, opts)
	var all sync.WaitGroup
	for worker := range 8 {
		all.Go(func() {
			for i := range 30 {
				if worker == 0 {
					s.reload(probeModules)
				}
				s.probe(fmt.Sprint(target.URL, "/", (worker+i)%5), "").has("load 95", probeFiring+"1")
			}
		})
	}
	all.Wait()
	s.ownMetrics().has("sidecar_probe_targets 3")
}

func TestAModulesAllowCoversItsRedirects(t *testing.T) {
	target := probeStartTarget(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/own" {
			t.Error("the module's credentials reached", r.URL)
		}
		http.Redirect(w, r, "/other", http.StatusFound)
	})
	s := probeStart(t, "modules: {once: {allow: ['.*/own']}, kept: {module: once, keep_polling: 1h}}", target.allow("/.*"))
	for _, module := range []string{"once", "kept"} {
		s.probe(target.URL+"/own", module).has("sidecar_target_up 0", `sidecar_poll_failures_total{reason="status"} 1`)
	}
}

func TestTheEndOfALeaseClosesTheConnection(t *testing.T) {
	closed := make(chan struct{}, 100)
	target := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "1") }))
	target.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateClosed {
			closed <- struct{}{}
		}
	}
	target.Start()
	t.Cleanup(target.Close)
	s := probeStart(t, "modules: {kept: {keep_polling: 50ms, interval: 10ms, timeout: 60s}}", collector.Options{ProbeAllow: []string{regexp.QuoteMeta(target.URL) + "/"}})
	s.probe(target.URL, "kept").has("sidecar_target_up 1")
	waitUntil(t, func() bool { return len(closed) > 0 }, func() string { return s.ownMetrics().body })
}
