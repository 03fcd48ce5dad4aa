// Package modules runs the built-in modules against their services.
package modules

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// The transport has no proxy, whatever the environment says.
var client = &http.Client{Timeout: rig.Patience, Transport: &http.Transport{}}

// send fails the test on any status but 2xx.
func send(t *testing.T, method, url, body string) {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	req.Header.Set("Content-Type", "application/json")
	resp, err := client.Do(req)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	if reply, _ := io.ReadAll(resp.Body); resp.StatusCode/100 != 2 {
		t.Fatalf("%s %s: %s: %s", method, url, resp.Status, reply)
	}
}

func freePort(t *testing.T) string {
	_, port, _ := net.SplitHostPort(rig.FreeAddr(t))
	return port
}

// dial waits for a server to listen, and sends it text. The connection ends with the test.
func dial(t *testing.T, addr, text string) (conn net.Conn) {
	t.Helper()
	rig.Eventually(t, addr+" to listen", func() (err error) {
		conn, err = net.Dial("tcp", addr)
		return err
	})
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(rig.Patience)) // Only bounds a failing test.
	if _, err := io.WriteString(conn, text); err != nil {
		t.Fatal(err)
	}
	return conn
}

func writeFiles(t testing.TB, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		file := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func has(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(text) {
			t.Errorf("nothing matches %s in:\n%s", pattern, text)
		}
	}
}

func lacks(t *testing.T, text, pattern string) {
	t.Helper()
	if found := regexp.MustCompile("(?m)" + pattern).FindString(text); found != "" {
		t.Errorf("found %s in:\n%s", found, text)
	}
}

// awaitLine returns the rest of the next line that has the prefix.
func awaitLine(t *testing.T, conn net.Conn, prefix string) string {
	t.Helper()
	lines := bufio.NewScanner(conn)
	for lines.Scan() {
		if rest, ok := strings.CutPrefix(lines.Text(), prefix); ok {
			return rest
		}
	}
	t.Fatalf("no line began with %s: %v", prefix, lines.Err())
	return ""
}

func readFile(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
