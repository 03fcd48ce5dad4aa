package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestReleaseArchive(t *testing.T) {
	t.Parallel()
	rig.Binary(t) // Leaves the packages compiled, where a race with it would compile them twice.
	dist := t.TempDir()
	script := exec.Command(rig.Path("scripts/dist.sh"))
	script.Env = append(os.Environ(), "VERSION=v1.2.3", "DIST="+dist, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	rig.Run(t, script)

	name := "sidecar-1.2.3." + runtime.GOOS + "-" + runtime.GOARCH
	archive := filepath.Join(dist, name+".tar.gz")
	content, err := os.ReadFile(archive)
	if err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile(filepath.Join(dist, "sha256sums.txt"))
	if want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(content), name); string(sums) != want {
		t.Errorf("sha256sums.txt is %q (error: %v), want %q", sums, err, want)
	}

	rig.Run(t, exec.Command("tar", "-xzf", archive, "-C", dist))
	binary := filepath.Join(dist, name, "sidecar")
	if version := rig.Run(t, exec.Command(binary, "--version")); !strings.Contains(version, "version 1.2.3 ") {
		t.Errorf("--version printed %q", version)
	}
	runDemoElsewhere(t, binary).AwaitMetric(t, `sidecar_build_info\{.*version="1\.2\.3".*\} 1`)
}

// A clone has only what is committed, so this fails if the build needs an ignored file.
func TestInstallFromClone(t *testing.T) {
	t.Parallel()
	rig.Binary(t) // See TestReleaseArchive.
	clone, bin := filepath.Join(t.TempDir(), "sidecar"), t.TempDir()
	rig.Run(t, exec.Command("git", "clone", "--quiet", "--depth=1", "file://"+rig.Path("."), clone))

	install := exec.Command("go", "install", "-trimpath", "./cmd/sidecar")
	install.Dir, install.Env = clone, append(os.Environ(), "GOBIN="+bin, "CGO_ENABLED=0")
	rig.Run(t, install)
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	runDemoElsewhere(t, filepath.Join(bin, "sidecar"))
}

// runDemoElsewhere runs `demo` in an empty directory until it has raised an alarm.
func runDemoElsewhere(t *testing.T, binary string) *rig.Server {
	t.Helper()
	addr := rig.FreeAddr(t)
	cmd := exec.Command(binary, "demo", "--web.listen-address="+addr)
	cmd.Dir = t.TempDir()
	demo := rig.Serve(t, cmd, addr, "/-/ready")
	demo.AwaitMetric(t, `sidecar_monitor_firing\{.*monitor="heap".*\} 1`)
	return demo
}
