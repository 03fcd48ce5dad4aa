// Package release tests what `make dist` builds, with the tools that its users
// install it with.
package release

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

const version = "1.2.3"

var dist = sync.OnceValues(func() (string, error) {
	dir := filepath.Join(rig.SharedDir(), "dist")
	cmd := exec.Command("make", "dist")
	cmd.Dir = rig.Path(".")
	cmd.Env = append(os.Environ(), "VERSION=v"+version, "DIST="+dir, "PLATFORMS=linux/amd64 linux/arm64 "+runtime.GOOS+"/"+runtime.GOARCH)
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("make dist: %w\n%s", err, out)
	}
	return dir, nil
})

// released returns the path of a file of the release, which is built once for all tests.
func released(t *testing.T, name string) string {
	t.Helper()
	dir, err := dist()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, name)
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// write makes the file's directory too.
func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// untar unpacks archives, in order, into a new directory.
func untar(t *testing.T, archives ...string) string {
	t.Helper()
	dir := t.TempDir()
	for _, archive := range archives {
		rig.Run(t, exec.Command("tar", "--numeric-owner", "-xpf", archive, "-C", dir))
	}
	return dir
}

// startService runs a service for a released binary to poll, and returns a configuration that fires on it.
func startService(t *testing.T) string {
	t.Helper()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"load": 95}`) }))
	t.Cleanup(service.Close)
	return fmt.Sprintf(`targets: [{name: shop, url: %q, interval: 100ms, monitors: [{name: load, path: load, gauge: {high: 90}}]}]`, service.URL)
}

const firing = `sidecar_monitor_firing\{.*monitor="load".*\} 1`
