package rig

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Podman is a container engine with a store of its own, which starts empty.
type Podman struct{ path, dir string }

// These settings also work in a virtual machine or a container that has no
// systemd, no overlayfs, and lower limits than podman's defaults.
const containersConf = `
[containers]
default_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]
log_driver = "k8s-file"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "none"
lock_type = "file"
pull_policy = "never"
tmp_dir = "%s/tmp"
`

// StartPodman returns an engine whose pods, containers and images go when the test ends.
func StartPodman(t testing.TB) *Podman {
	t.Helper()
	dir, err := os.MkdirTemp("", "podman") // t.TempDir is too long for its sockets
	if err != nil {
		t.Fatal(err)
	}
	p := &Podman{Tool(t, "podman"), dir}
	if err := os.WriteFile(dir+"/containers.conf", fmt.Appendf(nil, containersConf, dir), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			for name := range strings.FieldsSeq(p.Run(t, "ps", "--all", "--format={{.Names}}")) {
				log, _ := p.Command("logs", "--tail=40", name).CombinedOutput() // an error is in the output too
				t.Logf("container %s printed:\n%s", name, log)
			}
		}
		p.Run(t, "pod", "rm", "--all", "--force", "--time=0")
		p.Run(t, "rm", "--all", "--force", "--time=0")
		p.Run(t, "rmi", "--all", "--force")
		if err := os.RemoveAll(dir); err != nil {
			t.Log(err) // podman's own clean-up of a container may still be writing there
		}
	})
	return p
}

// Command returns podman with those arguments.
func (p *Podman) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(p.path, append([]string{"--root=" + p.dir + "/root", "--runroot=" + p.dir + "/run", "--storage-driver=vfs"}, args...)...)
	cmd.Env = append(os.Environ(), "CONTAINERS_CONF="+p.dir+"/containers.conf")
	return cmd
}

// Run runs podman to its end, and returns its standard output, trimmed. A non-zero exit fails the test.
func (p *Podman) Run(t testing.TB, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := p.Command(args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("podman %s: %v\n%s%s", strings.Join(args, " "), err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// Import makes the image localhost/name from the files under dir.
func (p *Podman) Import(t testing.TB, name, dir string) {
	t.Helper()
	archive := filepath.Join(t.TempDir(), "image.tar")
	Run(t, exec.Command("tar", "-cf", archive, "--owner=0", "--group=0", "--mode=a+rX", "-C", dir, "."))
	p.Run(t, "import", "--quiet", archive, "localhost/"+name)
}

// GetInside returns the body at a URL, asked for from inside the network of the process pid.
func GetInside(pid, url string) (string, error) {
	args := []string{"--target=" + pid, "--net"}
	if os.Geteuid() != 0 {
		args = append(args, "--user", "--preserve-credentials")
	}
	out, err := exec.Command("nsenter", append(args, "curl", "--disable", "--noproxy", "*", "--max-time", "20", "-fsS", url)...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("GET %s: %w: %s", url, err, out)
	}
	return string(out), nil
}
