package rig

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"regexp"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Ports come from below the kernel's ephemeral range, so no outgoing connection
// can take one between FreeAddr and the server's bind.
const firstPort, blockSize, blocks = 12000, 500, 40

// block is this test binary's own ports. Listening on the first keeps others that run beside it out of the rest.
var block = sync.OnceValues(func() (net.Listener, error) {
	for n := range blocks {
		if l, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", firstPort+n*blockSize)); err == nil {
			return l, nil
		}
	}
	return nil, errors.New("found no free block of loopback ports")
})

var portsTried atomic.Int32

// FreeAddr returns a loopback host:port that is free, and a different one each time.
func FreeAddr(t testing.TB) string {
	t.Helper()
	claim, err := block()
	if err != nil {
		t.Fatal(err)
	}
	for range 100 {
		addr := fmt.Sprintf("127.0.0.1:%d", claim.Addr().(*net.TCPAddr).Port+1+int(portsTried.Add(1))%(blockSize-1))
		if l, err := net.Listen("tcp", addr); err == nil {
			l.Close()
			return addr
		}
	}
	t.Fatal("found no free loopback port")
	return ""
}

// Server is a process that answers HTTP.
type Server struct {
	*Process
	Addr string // host:port
	URL  string // http://host:port
}

// Serve starts cmd, which must listen on addr, and waits until readyPath answers 200.
func Serve(t testing.TB, cmd *exec.Cmd, addr, readyPath string) *Server {
	t.Helper()
	s := &Server{Process: Start(t, cmd), Addr: addr, URL: "http://" + addr}
	Eventually(t, cmd.Path+" to be ready", func() error {
		select {
		case <-s.exited:
			t.Fatalf("%s ended before it was ready: %s", cmd, cmd.ProcessState)
		default:
		}
		_, err := Get(s.URL + readyPath)
		return err
	})
	return s
}

// StartSidecar runs the sidecar on a free port with the given configuration text and further flags.
func StartSidecar(t testing.TB, config string, flags ...string) *Server {
	t.Helper()
	addr := FreeAddr(t)
	args := []string{"--config.file=" + Write(t, "sidecar.yml", config), "--web.listen-address=" + addr}
	return Serve(t, exec.Command(Binary(t), append(args, flags...)...), addr, "/-/ready")
}

// AwaitMetric waits until a whole line of /metrics matches the regular
// expression, and returns that scrape.
func (s *Server) AwaitMetric(t testing.TB, pattern string) string {
	t.Helper()
	return AwaitLine(t, pattern, func() (string, error) { return Get(s.URL + "/metrics") })
}

// AwaitLine is AwaitMetric for any way of scraping.
func AwaitLine(t testing.TB, pattern string, scrape func() (string, error)) string {
	t.Helper()
	line := regexp.MustCompile("(?m)^(?:" + pattern + ")$")
	var metrics string
	Eventually(t, "a metric", func() (err error) {
		if metrics, err = scrape(); err == nil && !line.MatchString(metrics) {
			err = fmt.Errorf("no line matches %s in:\n%s", pattern, metrics)
		}
		return err
	})
	return metrics
}

// The transport has no proxy, whatever the environment says.
var client = &http.Client{Timeout: 20 * time.Second, Transport: &http.Transport{}}

// Get returns the body at url. Any status but 200 is an error.
func Get(url string) (string, error) {
	resp, err := client.Get(url)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		return "", fmt.Errorf("GET %s: %w", url, err)
	}
	if resp.StatusCode != http.StatusOK {
		return "", fmt.Errorf("GET %s: %s: %s", url, resp.Status, body)
	}
	return string(body), nil
}

// GetJSON decodes the body at url.
func GetJSON[T any](url string) (T, error) {
	var v T
	body, err := Get(url)
	if err == nil {
		err = json.Unmarshal([]byte(body), &v)
	}
	return v, err
}
