package main

import (
	"bufio"
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// A load is the work that one sidecar is given.
type load struct {
	queues, totals int
	rules          string
	series         int // that a scrape must hold
	targets        int
	interval       time.Duration
	https          bool

	warmUp, scrapeEvery time.Duration
	scrapes             int
}

// httpsWarmUp leaves time for a fleet's handshakes.
const httpsWarmUp = 20 * time.Second

type result struct {
	cpu, elapsed time.Duration
	peakKiB      float64
	onTime       float64
}

func (l load) measure(binary string) (result, error) {
	s, err := l.start(binary)
	if err != nil {
		return result{}, err
	}
	defer s.stop()
	if _, err := s.scrape(); err != nil {
		return result{}, err
	}
	start, cpu := time.Now(), s.cpu()
	for i := range l.scrapes {
		if series, err := s.scrape(); err != nil {
			return result{}, err
		} else if series != l.series {
			return result{}, fmt.Errorf("a scrape has %d series, not %d", series, l.series)
		}
		time.Sleep(time.Until(start.Add(time.Duration(i+1) * l.scrapeEvery)))
	}
	r := result{cpu: s.cpu() - cpu, elapsed: time.Since(start), peakKiB: s.peakKiB()}
	r.onTime = s.service.onTime(start, l.scrapes*int(l.scrapeEvery/l.interval), l.interval)
	return r, nil
}

// A sidecar is a running binary, and the service that it polls.
type sidecar struct {
	service *service
	process *exec.Cmd
	dir     string
	address string
}

func (l load) start(binary string) (*sidecar, error) {
	service, err := newService(l)
	if err != nil {
		return nil, err
	}
	s := &sidecar{service: service}
	scheme := "http"
	if l.https {
		scheme, l.warmUp, l.rules = "https", httpsWarmUp, l.rules+", http_client_config: {tls_config: {ca_file: ca.pem}}"
	}
	settings := fmt.Appendf(nil, "modules: {app: {interval: %s, %s}}\ntargets:\n", l.interval, l.rules)
	for i := range l.targets {
		settings = fmt.Appendf(settings, "- {name: t%d, module: app, url: '%s://%s/%[1]d'}\n", i, scheme, service.Addr())
	}
	if err := s.launch(binary, string(settings)); err != nil {
		s.stop()
		return nil, err
	}
	time.Sleep(l.warmUp)
	return s, nil
}

func (s *sidecar) launch(binary, settings string) (err error) {
	if s.dir, err = os.MkdirTemp("", "scale"); err != nil {
		return err
	}
	file := filepath.Join(s.dir, "sidecar.yml")
	if err := os.WriteFile(file, []byte(settings), 0o600); err != nil {
		return err
	}
	if s.service != nil {
		if err := os.WriteFile(filepath.Join(s.dir, "ca.pem"), s.service.ca, 0o600); err != nil {
			return err
		}
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.address = free.Addr().String()
	free.Close()
	s.process = exec.Command(binary, "--config.file="+file, "--web.listen-address="+s.address, "--log.level=error")
	s.process.Stderr = os.Stderr
	return s.process.Start()
}

func (s *sidecar) stop() {
	if s.process != nil && s.process.Process != nil {
		_ = s.process.Process.Kill()
		_ = s.process.Wait()
	}
	if s.service != nil {
		s.service.Close()
	}
	_ = os.RemoveAll(s.dir)
}

// scrape returns how many of the workload's series there are.
func (s *sidecar) scrape() (series int, err error) {
	resp, err := (&http.Client{Timeout: time.Minute}).Get("http://" + s.address + "/metrics")
	if err != nil {
		return 0, err
	}
	defer resp.Body.Close()
	lines := bufio.NewScanner(resp.Body)
	for lines.Scan() {
		if bytes.HasPrefix(lines.Bytes(), []byte("app_")) {
			series++
		}
	}
	return series, lines.Err()
}

func (s *sidecar) cpu() (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", s.process.Process.Pid))
	for _, file := range threads {
		total += time.Duration(numberAfter(file, ""))
	}
	return total
}

func (s *sidecar) peakKiB() float64 {
	return numberAfter(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid), "VmHWM:")
}

// numberAfter panics if there is none, rather than let a zero pass for a measurement.
func numberAfter(file, key string) float64 {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), key)
	word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
	n, err := strconv.ParseFloat(word, 64)
	if err != nil {
		panic(fmt.Sprintf("%s: %v", file, err))
	}
	return n
}
