package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A daemon is `sidecar run`, in a process and a directory of its own.
type daemon struct {
	t      *testing.T
	dir    string
	url    string
	cmd    *exec.Cmd
	client *http.Client
	wait   func() error
}

func newDaemon(t *testing.T) *daemon {
	return &daemon{t: t, dir: t.TempDir(), client: &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
}

func (d *daemon) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *daemon) path(name string) string { return filepath.Join(d.dir, name) }

func (d *daemon) write(name, text string) *daemon {
	d.check(os.MkdirAll(filepath.Dir(d.path(name)), 0o700))
	d.check(os.WriteFile(d.path(name), []byte(text), 0o600))
	return d
}

func (d *daemon) read(name string) string {
	data, _ := os.ReadFile(d.path(name))
	return string(data)
}

func (d *daemon) start(flags ...string) *daemon {
	log, err := os.Create(d.path("log"))
	d.check(err)
	defer log.Close()
	d.cmd = exec.CommandContext(d.t.Context(), "sidecar", append(flags, "--config.file=sidecar.yml", "--web.listen-address=127.0.0.1:0", "--log.format=json")...)
	d.cmd.Dir, d.cmd.Stdout, d.cmd.Stderr, d.cmd.Env = d.dir, log, log, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	d.check(d.cmd.Start())
	d.wait = sync.OnceValue(d.cmd.Wait)
	d.t.Cleanup(func() { _ = d.wait() })
	d.url = "http://" + d.await(`"Listening on".*"address":"([^"]+)"`, func() string { return d.read("log") })[1]
	return d
}

// stop also fails on a data race, which changes the exit code.
func (d *daemon) stop() {
	d.t.Helper()
	d.check(d.cmd.Process.Signal(syscall.SIGTERM))
	defer time.AfterFunc(30*time.Second, func() { _ = d.cmd.Process.Kill() }).Stop()
	if err := d.wait(); err != nil {
		d.t.Fatalf("%v\n%s", err, d.read("log"))
	}
	for line := range strings.Lines(d.read("log")) {
		if !json.Valid([]byte(line)) {
			d.t.Errorf("a line of the log is not JSON: %s", line)
		}
	}
}

func (d *daemon) await(pattern string, text func() string) []string {
	d.t.Helper()
	re, deadline := regexp.MustCompile("(?m)"+pattern), time.Now().Add(40*time.Second)
	for tick := time.Tick(20 * time.Millisecond); ; <-tick {
		if match := re.FindStringSubmatch(text()); match != nil {
			return match
		} else if time.Now().After(deadline) {
			d.t.Fatalf("no %s in:\n%s\nThe log:\n%s", pattern, text(), d.read("log"))
		}
	}
}

func (d *daemon) awaitMetric(pattern string) {
	d.t.Helper()
	d.await("^"+pattern+"$", func() string { return d.ask("GET /metrics", http.StatusOK) })
}

func (d *daemon) ask(request string, status int) string {
	d.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequestWithContext(d.t.Context(), method, d.url+path, nil)
	d.check(err)
	resp, err := d.client.Do(req)
	d.check(err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if d.check(err); resp.StatusCode != status {
		d.t.Fatalf("%s gives %s, want %d: %s", request, resp.Status, status, body)
	}
	return string(body)
}

// service starts a server that outlives the daemon.
func (d *daemon) service(handler http.HandlerFunc) string {
	s := httptest.NewServer(handler)
	d.t.Cleanup(s.Close)
	return s.URL
}

// watching returns a configuration whose one target has that name, and a monitor that fires.
func (d *daemon) watching(name string) string {
	address := d.service(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, 9) })
	return fmt.Sprintf("targets:\n- {name: %s, url: %q, timeout: 1m, monitors: [{name: m, path: $, gauge: {high: 5}}]}\n", name, address)
}

func TestRunStopsWithinASecondThoughAllHangs(t *testing.T) {
	var took time.Duration
	for range 5 { // what is built in would slow every try, and a busy machine only some
		d, arrived := newDaemon(t), make(chan struct{}, 10)
		stuck := d.service(func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			arrived <- struct{}{}
			<-r.Context().Done()
		})
		d.write("sidecar.yml", d.watching("app")+fmt.Sprintf(`- {name: hanging, url: %q, timeout: 1h}
- {name: tokenless, url: %[1]q, timeout: 1h, http_client_config: {oauth2: {client_id: a, token_url: %[1]q}}}
alertmanagers: [{url: %[1]q, timeout: 1h}]`, stuck)).start("--state.file=state")
		silent, err := net.Dial("tcp", strings.TrimPrefix(d.url, "http://"))
		d.check(err)
		defer silent.Close()
		d.await("3", func() string { return fmt.Sprint(len(arrived)) })
		d.ask("GET /-/ready", http.StatusOK)
		d.ask("GET /-/healthy", http.StatusOK)
		d.await("firing_since", func() string { return d.read("state") })

		start := time.Now()
		d.stop()
		if took = time.Since(start); took < time.Second {
			t.Log("it took", took)
			return
		}
	}
	t.Error("it took", took)
}

func TestRunReloadsWhenAsked(t *testing.T) {
	t.Parallel()
	d := newDaemon(t)
	d.write("sidecar.yml", d.watching("first")).start("--web.enable-lifecycle")
	d.awaitMetric(`sidecar_target_up{target="first"} 1`)

	// With no change to the file, only the signal can explain a reload.
	d.check(d.cmd.Process.Signal(syscall.SIGHUP))
	d.await("Reloaded the configuration", func() string { return d.read("log") })
	d.awaitMetric(`sidecar_monitor_events_total{event="high".*"first"} 1`)

	d.write("sidecar.yml", "targets: [{name: second}]")
	if reply := d.ask("POST /-/reload", http.StatusInternalServerError); !strings.Contains(reply, `sidecar.yml:1: target "second": url is missing`) {
		t.Error(reply)
	}
	d.awaitMetric("sidecar_config_last_reload_successful 0")
	d.awaitMetric(`sidecar_monitor_firing{.*"first"} 1`)
	d.await("Reload failed.*url is missing", func() string { return d.read("log") })
	d.ask("GET /-/ready", http.StatusOK)

	d.write("sidecar.yml", d.watching("second")).ask("POST /-/reload", http.StatusOK)
	if metrics := d.ask("GET /metrics", http.StatusOK); strings.Contains(metrics, `"first"`) || !strings.Contains(metrics, `"second"`) {
		t.Error(metrics)
	}
	d.awaitMetric("sidecar_config_last_reload_successful 1")
	d.stop()
}

func TestRunFollowsAConfigMap(t *testing.T) {
	t.Parallel()
	d := newDaemon(t)
	publish := func(name string) {
		d.write(".."+name+"/sidecar.yml", d.watching(name))
		d.check(os.Symlink(".."+name, d.path("..data_tmp")))
		d.check(os.Rename(d.path("..data_tmp"), d.path("..data")))
	}
	publish("first")
	d.check(os.Symlink("..data/sidecar.yml", d.path("sidecar.yml")))
	d.start()
	d.ask("POST /-/reload", http.StatusForbidden)
	d.ask("GET /debug/pprof/", http.StatusNotFound)
	publish("second")
	d.awaitMetric(`sidecar_target_up{target="second"} 1`)
	d.stop()
}

func TestRunServesTLSAndAsksForAPassword(t *testing.T) {
	t.Parallel()
	d, donor := newDaemon(t), httptest.NewTLSServer(nil)
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	d.check(err)
	d.write("key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	d.write("cert", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})))
	d.write("web.yml", "tls_server_config: {cert_file: cert, key_file: key}\nbasic_auth_users: {me: '$2a$04$s4u0sSywTrP6/K8Ewf.BJuDHgmMQhLbmBtLgnIneUbzOByRd6gltW'}")
	d.write("sidecar.yml", d.watching("app")).start("--web.config.file=web.yml", "--web.enable-pprof")
	d.ask("GET /metrics", http.StatusBadRequest)

	roots := x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	d.client.Transport = &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: roots}}
	d.url = strings.Replace(d.url, "http:", "https:", 1)
	d.ask("GET /metrics", http.StatusUnauthorized)
	d.url = strings.Replace(d.url, "//", "//me:hunter2@", 1)
	d.awaitMetric(`sidecar_target_up{target="app"} 1`)
	d.ask("GET /debug/pprof/", http.StatusOK)
	d.stop()
}

func TestRunRefusesToStartWithAMistake(t *testing.T) {
	d := newDaemon(t)
	d.write("good.yml", d.watching("app")).write("bad.yml", "targets: [{name: a}]")
	for flag, want := range map[string]string{
		"--web.config.file=" + d.path("bad.yml"):                                          "--web.config.file: ",
		"--web.listen-address=" + strings.TrimPrefix(d.service(http.NotFound), "http://"): "choose another with --web.listen-address",
	} {
		err := run(t.Context(), []string{"--config.file=" + d.path("good.yml"), "--web.listen-address=127.0.0.1:0", flag}, io.Discard, io.Discard)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", flag, err)
		}
	}
}

func TestRunShowsNoSecret(t *testing.T) {
	t.Parallel()
	d := newDaemon(t)
	// It repeats what it is sent, in the place that its path names.
	echo := d.service(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		sent := fmt.Sprint(r.URL.RawQuery, r.Header["Authorization"], r.Header["X-Key"], strings.ReplaceAll(string(body), "\n", ""))
		conn, _, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		place, _, _ := strings.Cut(r.URL.Path[1:], "/")
		fmt.Fprintf(conn, map[string]string{
			"line":     "%s\r\n\r\n",
			"length":   "HTTP/1.1 200 OK\r\nContent-Length: %s\r\n\r\n",
			"body":     "HTTP/1.1 200 OK\r\n\r\n%s",
			"surplus":  "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n!%s",
			"refusal":  "HTTP/1.1 400 %s\r\n\r\n%[1]s",
			"redirect": "HTTP/1.1 302 Go\r\nLocation: ftp://127.0.0.1/?%s\r\n\r\n",
		}[place], sent)
	})
	withUser := strings.Replace(echo, "//", "//hunter2:hunter2@", 1)
	settings := fmt.Sprintf("alertmanagers: [{url: '%s/refusal?key=hunter2'}]\n", withUser) +
		"defaults: {interval: 50ms, timeout: 1m, headers: {X-Key: hunter2}, body: hunter2}\n" + d.watching("app")
	places := []string{"line", "length", "body", "surplus", "refusal", "redirect"}
	for _, place := range places {
		settings += fmt.Sprintf(`- {name: %s-url, url: '%s/%[1]s?key=hunter2#hunter2'}
- {name: %[1]s-file, url: '%[3]s/%[1]s', http_client_config: {bearer_token_file: token}}
- {name: %[1]s-oauth2, url: '%[3]s/%[1]s', http_client_config: {oauth2: {client_id: a, client_secret_file: token, token_url: '%[3]s/%[1]s?key=hunter2'}}}
`, place, withUser, echo)
	}
	d.write("token", "hunter2-from-a-file").write("sidecar.yml", settings).start("--log.level=debug", "--web.enable-lifecycle", "--state.file=state")
	d.await(fmt.Sprintf(`(^sidecar_target_up.* 0\n){%d}`, 3*len(places)), func() string { return d.ask("GET /metrics", http.StatusOK) })
	d.awaitMetric(`sidecar_alerts_(send_failures|dropped)_total.* [1-9]\d*`)

	d.write("sidecar.yml", settings+"- {name: bad, url: 'http://me:hunter2@[', headers: {A: \"hunter2\\0\"}, http_client_config: {bearer_token: [hunter2]}}\n")
	shown := d.ask("POST /-/reload", http.StatusInternalServerError)
	for _, page := range []string{"/", "/metrics", "/api/v1/targets", "/api/v1/events"} {
		shown += d.ask("GET "+page, http.StatusOK)
	}
	d.stop()
	for line := range strings.Lines(shown + d.read("log") + d.read("state")) {
		if strings.Contains(line, "hunter2") || strings.Contains(line, "aHVudGVyM") { // also in base64
			t.Errorf("%.600s", line)
		}
	}
}
