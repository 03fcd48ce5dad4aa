// Package memory runs the sidecar under a container's memory limit, beside targets that misbehave.
// A few cases run with the other end-to-end tests, and all of them with make soak.
package memory

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// A container is a sidecar that podman runs with no swap, on the host's network.
type container struct {
	*rig.Server
	t      *testing.T
	podman *rig.Podman
}

func start(t *testing.T, limitMiB int, config string, flags ...string) *container {
	t.Helper()
	root, addr := t.TempDir(), rig.FreeAddr(t)
	c := &container{t: t, podman: rig.StartPodman(t)}
	// Past the page cache, so that the binary's pages count against the container, as on a fresh node.
	rig.Run(t, exec.Command("dd", "if="+rig.Binary(t), "of="+root+"/sidecar", "bs=64M", "conv=fsync"))
	rig.Run(t, exec.Command("dd", "if="+root+"/sidecar", "iflag=nocache", "count=0"))
	if err := os.Chmod(root+"/sidecar", 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(root, "sidecar.yml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	var files syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files); err != nil {
		t.Fatal(err)
	}
	limit := fmt.Sprintf("%dm", limitMiB)
	args := []string{"run", "--name=sidecar", "--network=host", "--memory=" + limit, "--memory-swap=" + limit, "--timeout=600",
		fmt.Sprintf("--ulimit=nofile=%d:%[1]d", files.Max), "--ulimit=nproc=4096:4096", "--rootfs", root,
		"/sidecar", "--config.file=/sidecar.yml", "--state.file=/state.json", "--web.listen-address=" + addr}
	c.Server = rig.Serve(t, c.podman.Command(append(args, flags...)...), addr, "/-/ready")
	if got := c.scrape().sum("sidecar_memory_limit_bytes"); got != float64(limitMiB<<20) {
		t.Fatalf("it found a limit of %v bytes in a container of %d MiB", got, limitMiB)
	}
	return c
}

func (c *container) inspect(format string) string {
	return c.podman.Run(c.t, "inspect", "--format", format, "sidecar")
}

// peakMiB is the most that was ever resident.
func (c *container) peakMiB() float64 {
	status, err := os.ReadFile("/proc/" + c.inspect("{{.State.Pid}}") + "/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	if _, scanErr := fmt.Sscan(rest, &kib); err != nil || scanErr != nil {
		c.t.Fatalf("no peak in the process's status: %v, %v", err, scanErr)
	}
	return kib / 1024
}

func (c *container) scrape() metrics {
	c.t.Helper()
	text, err := rig.Get(c.URL + "/metrics")
	if err != nil {
		c.t.Fatalf("%v; the container is %s", err, c.inspect("{{.State.Status}}, exit code {{.State.ExitCode}}"))
	}
	return metrics(text)
}

type metrics string

// sum adds up the series of a metric whose lines have all of parts.
func (m metrics) sum(name string, parts ...string) (total float64) {
lines:
	for line := range strings.Lines(string(m)) {
		if rest, ok := strings.CutPrefix(line, name); !ok || rest[0] != ' ' && rest[0] != '{' {
			continue
		}
		for _, part := range parts {
			if !strings.Contains(line, part) {
				continue lines
			}
		}
		value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
		total += value
	}
	return total
}
