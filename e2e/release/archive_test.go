package release

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestChecksumsCoverEveryFile(t *testing.T) {
	t.Parallel()
	entries, err := os.ReadDir(released(t, ""))
	if err != nil {
		t.Fatal(err)
	}
	var want strings.Builder
	for _, entry := range entries {
		if entry.Name() != "sha256sums.txt" {
			fmt.Fprintf(&want, "%x  %s\n", sha256.Sum256(read(t, released(t, entry.Name()))), entry.Name())
		}
	}
	if got := string(read(t, released(t, "sha256sums.txt"))); got != want.String() || len(entries) < 8 {
		t.Errorf("sha256sums.txt is\n%swant three files for each of two platforms, and the image:\n%s", got, &want)
	}
}

// unpackArchive returns the one directory that a platform's archive holds.
func unpackArchive(t *testing.T, system, arch string) string {
	t.Helper()
	name := "sidecar-" + version + "." + system + "-" + arch
	return filepath.Join(untar(t, released(t, name+".tar.gz")), name)
}

func TestArchiveRuns(t *testing.T) {
	t.Parallel()
	binary := filepath.Join(unpackArchive(t, runtime.GOOS, runtime.GOARCH), "sidecar")
	if printed := rig.Run(t, exec.Command(binary, "--version")); !strings.Contains(printed, "version "+version+" ") {
		t.Errorf("--version printed %q", printed)
	}
	runDemoElsewhere(t, binary).AwaitMetric(t, `sidecar_build_info\{.*version="`+regexp.QuoteMeta(version)+`".*\} 1`)
}

func TestArchiveHoldsTheManualAndSchema(t *testing.T) {
	t.Parallel()
	dir := unpackArchive(t, runtime.GOOS, runtime.GOARCH)
	tracked := exec.Command("git", "ls-files", "LICENSE", "README.md", "docs", "examples", "alerts/*.yml", "dashboards/*.json", "deploy/helm", ":!*.go")
	tracked.Dir = rig.Path(".")
	for name := range strings.FieldsSeq(rig.Run(t, tracked)) {
		want := rig.Read(t, name)
		if filepath.Base(name) == "Chart.yaml" { // names the release's image
			want = regexp.MustCompile(`appVersion: .*`).ReplaceAllString(want, `appVersion: "`+version+`"`)
		}
		if string(read(t, dir, name)) != want {
			t.Errorf("the archive's %s is not the checkout's", name)
		}
	}
	if string(read(t, dir, "sidecar.schema.json")) != rig.Run(t, exec.Command(dir+"/sidecar", "schema")) {
		t.Error("the archive's schema is not its binary's")
	}
}

var machines = map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}

// checkBinary wants a static executable for that architecture.
func checkBinary(t *testing.T, path, arch string) {
	t.Helper()
	binary, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer binary.Close()
	if dynamic := binary.Section(".interp") != nil; binary.Machine != machines[arch] || dynamic {
		t.Errorf("%s is for %s (dynamic: %t), want a static one for %s", path, binary.Machine, dynamic, arch)
	}
}

func TestArchivesAreForTheirArchitectures(t *testing.T) {
	t.Parallel()
	for arch := range machines {
		checkBinary(t, filepath.Join(unpackArchive(t, "linux", arch), "sidecar"), arch)
	}
}

// A clone has only what is committed, so this fails if the build needs an ignored file.
func TestInstallFromClone(t *testing.T) {
	t.Parallel()
	released(t, "") // Leaves the packages compiled, where a race with it would compile them twice.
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
