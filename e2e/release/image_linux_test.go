package release

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// imageConfig is how an image asks to be run.
type imageConfig struct {
	User            string
	Entrypoint, Cmd []string
	ExposedPorts    map[string]struct{}
	Labels          map[string]string
}

type image struct {
	config imageConfig
	layers []string // their files
}

func decode[T any](t *testing.T, file string) T {
	t.Helper()
	var v T
	if err := json.Unmarshal(read(t, file), &v); err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	return v
}

// images reads the released OCI layout by architecture, without the library that wrote it.
func images(t *testing.T) map[string]image {
	t.Helper()
	type descriptor struct {
		Digest   string
		Platform struct{ OS, Architecture string }
	}
	type manifest struct {
		Manifests, Layers []descriptor
		Config            descriptor
	}
	dir := untar(t, released(t, "sidecar-"+version+".image.tar"))
	blob := func(d descriptor) string {
		file := filepath.Join(dir, "blobs", strings.Replace(d.Digest, ":", "/", 1))
		if sum := fmt.Sprintf("sha256:%x", sha256.Sum256(read(t, file))); sum != d.Digest {
			t.Fatalf("blob %s has the digest %s", d.Digest, sum)
		}
		return file
	}
	top := decode[manifest](t, dir+"/index.json").Manifests
	if len(top) != 1 {
		t.Fatalf("index.json has %d entries; a tool that copies it needs exactly one", len(top))
	}
	forDocker := decode[[]struct{ RepoTags, Layers []string }](t, dir+"/manifest.json")

	found := map[string]image{}
	for n, d := range decode[manifest](t, blob(top[0])).Manifests {
		m := decode[manifest](t, blob(d))
		file := decode[struct {
			OS, Architecture string
			Config           imageConfig
		}](t, blob(m.Config))
		if file.OS != "linux" || file.OS != d.Platform.OS || file.Architecture != d.Platform.Architecture {
			t.Errorf("the index says %v of an image for %s/%s", d.Platform, file.OS, file.Architecture)
		}
		i := image{config: file.Config}
		for _, layer := range m.Layers {
			i.layers = append(i.layers, blob(layer))
		}
		if got := forDocker[n]; !slices.Equal(got.RepoTags, []string{"sidecar:" + version + "-" + file.Architecture}) || filepath.Join(dir, got.Layers[0]) != i.layers[0] {
			t.Errorf("for %s, manifest.json has %v", file.Architecture, got)
		}
		found[file.Architecture] = i
	}
	return found
}

func TestImageIsForBothArchitectures(t *testing.T) {
	t.Parallel()
	all := images(t)
	for arch := range machines {
		root := untar(t, all[arch].layers...)
		checkBinary(t, root+"/bin/sidecar", arch)
		if n := strings.Count(string(read(t, root, "etc/ssl/certs/ca-certificates.crt")), "BEGIN CERTIFICATE"); n < 50 {
			t.Errorf("%s trusts only %d authorities", arch, n)
		}
	}
}

// enter starts the image's entry point as its user, with root as / and an empty environment.
func (i image) enter(t *testing.T, root string, flags ...string) *rig.Server {
	t.Helper()
	var uid, gid int
	if _, err := fmt.Sscanf(i.config.User, "%d:%d", &uid, &gid); err != nil || uid == 0 {
		t.Fatalf("the user is %q; want a number above 0, which Kubernetes can verify", i.config.User)
	}
	addr := rig.FreeAddr(t)
	args := slices.Concat(i.config.Entrypoint, i.config.Cmd, flags, []string{"--web.listen-address=" + addr})
	as := &syscall.SysProcAttr{Chroot: root, Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}
	if os.Geteuid() != 0 { // as a rootless engine does
		as.Cloneflags, as.Credential.NoSetGroups = syscall.CLONE_NEWUSER, true
		as.UidMappings = []syscall.SysProcIDMap{{ContainerID: uid, HostID: os.Geteuid(), Size: 1}}
		as.GidMappings = []syscall.SysProcIDMap{{ContainerID: gid, HostID: os.Getegid(), Size: 1}}
	}
	return rig.Serve(t, &exec.Cmd{Path: args[0], Args: args, Dir: "/", Env: []string{}, SysProcAttr: as}, addr, "/-/ready")
}

// freeze takes the right to write from everything under root, until the test ends.
func freeze(t *testing.T, root string) {
	t.Helper()
	rig.Run(t, exec.Command("chmod", "-R", "a+rX,a-w", root))
	t.Cleanup(func() { rig.Run(t, exec.Command("chmod", "-R", "u+w", root)) })
}

func TestImageRunsAsItsUserOnAReadOnlyTree(t *testing.T) {
	t.Parallel()
	i := images(t)[runtime.GOARCH]
	root := untar(t, i.layers...)
	write(t, root+"/etc/sidecar/sidecar.yml", startService(t))
	freeze(t, root)
	i.enter(t, root).AwaitMetric(t, firing)

	// That this fails shows that the tree is read-only to it.
	const withState = "--state.file=/var/lib/sidecar/state.json"
	server := i.enter(t, root, withState)
	server.AwaitMetric(t, `sidecar_state_last_write_successful 0`)
	server.Stop()

	// A volume, which takes its owner from the image.
	if err := os.Chmod(root+"/var/lib/sidecar", 0o755); err != nil {
		t.Fatal(err)
	}
	server = i.enter(t, root, withState)
	server.AwaitMetric(t, firing)
	server.Stop()
	if saved := string(read(t, root, "var/lib/sidecar/state.json")); !strings.Contains(saved, "load") {
		t.Errorf("the state lacks the monitor: %s", saved)
	}
}
