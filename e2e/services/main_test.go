// Package services tests logins, pages and items on real servers.
package services

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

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
