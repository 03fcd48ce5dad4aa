package deploy

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/yaml"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// The name that the kustomizations give the image.
const shippedImage = "registry.example.com/sidecar:0.1.0"

// loadRelease builds a release for this machine, and loads its image.
func loadRelease(t *testing.T, podman *rig.Podman) {
	t.Helper()
	dist := t.TempDir()
	cmd := exec.Command("make", "dist")
	cmd.Dir, cmd.Env = rig.Path("."), append(os.Environ(), "VERSION=0.1.0", "DIST="+dist, "PLATFORMS=linux/"+runtime.GOARCH)
	rig.Run(t, cmd)
	podman.Run(t, "load", "--input="+dist+"/sidecar-0.1.0.image.tar")
	podman.Run(t, "tag", podman.Run(t, "images", "--quiet"), shippedImage)
}

var library = regexp.MustCompile(`/\S+`)

// importNginx makes the image localhost/nginx from this machine's nginx and its libraries.
func importNginx(t *testing.T, podman *rig.Podman) {
	t.Helper()
	root, nginx := t.TempDir(), rig.Tool(t, "nginx", "/usr/sbin/nginx")
	files := append(library.FindAllString(rig.Run(t, exec.Command("ldd", nginx)), -1), nginx)
	rig.Run(t, exec.Command("cp", slices.Concat([]string{"--parents", "--dereference"}, files, []string{root})...))
	const config = `daemon off; pid /dev/shm/pid; events {}
http {
	access_log off;
	client_body_temp_path /dev/shm; proxy_temp_path /dev/shm; fastcgi_temp_path /dev/shm; uwsgi_temp_path /dev/shm; scgi_temp_path /dev/shm;
	server { listen 127.0.0.1:8080; location /stub_status { stub_status; } }
}`
	if err := os.WriteFile(filepath.Join(root, "nginx.conf"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	podman.Import(t, "nginx", root)
}

// A runningPod has no network but its own.
type runningPod struct {
	podman  *rig.Podman
	name    string
	pid     string            // of the process that holds its network
	volumes map[string]string // directories, by the volume's name
}

// play runs a pod under podman. Where Debian's podman falls short of a kubelet,
// play stands in: it fills the volumes, expands variables, and makes a native
// sidecar a plain container. A container that ends is not restarted.
func play(t *testing.T, podman *rig.Podman, name string, m manifests, spec corev1.PodSpec) runningPod {
	t.Helper()
	p := runningPod{podman: podman, name: name, volumes: m.volumes(t, spec)}
	pod := corev1.Pod{Spec: *spec.DeepCopy()}
	pod.APIVersion, pod.Kind, pod.Name = "v1", "Pod", name
	pod.Spec.RestartPolicy = corev1.RestartPolicyNever
	pod.Spec.Containers, pod.Spec.InitContainers = append(pod.Spec.InitContainers, pod.Spec.Containers...), nil
	for i := range pod.Spec.Containers {
		c := &pod.Spec.Containers[i]
		c.Args, c.ImagePullPolicy, c.RestartPolicy = expandedArgs(*c), corev1.PullNever, nil
		c.Ports = nil // podman would publish them on the host
		for j, variable := range c.Env {
			if from := variable.ValueFrom; from != nil && from.FieldRef.FieldPath == "metadata.namespace" {
				c.Env[j] = corev1.EnvVar{Name: variable.Name, Value: "default"}
			}
		}
	}
	for i, volume := range pod.Spec.Volumes {
		pod.Spec.Volumes[i].VolumeSource = corev1.VolumeSource{HostPath: &corev1.HostPathVolumeSource{Path: p.volumes[volume.Name]}}
	}
	text, err := yaml.Marshal(pod)
	if err != nil {
		t.Fatal(err)
	}
	podman.Run(t, "kube", "play", "--quiet", "--network=none", rig.Write(t, "pod.yaml", string(text)))
	p.pid = podman.Run(t, "inspect", "--format={{.State.Pid}}", podman.Run(t, "pod", "inspect", "--format={{.InfraContainerID}}", name))
	return p
}

func (p runningPod) sidecar() string { return p.name + "-sidecar" }

func (p runningPod) awaitMetric(t *testing.T, pattern string) string {
	t.Helper()
	return rig.AwaitLine(t, pattern, func() (string, error) { return rig.GetInside(p.pid, "http://127.0.0.1:10464/metrics") })
}

// checkConfined asks the kernel how the sidecar runs, and the sidecar what limit it found.
func (p runningPod) checkConfined(t *testing.T) {
	t.Helper()
	if got, want := p.podman.Run(t, "top", p.sidecar(), "user", "capeff", "seccomp"), "65532 none filter"; !strings.HasSuffix(strings.Join(strings.Fields(got), " "), want) {
		t.Errorf("the sidecar runs as\n%s\nwant %s", got, want)
	}
	mounts, err := os.ReadFile("/proc/" + p.podman.Run(t, "inspect", "--format={{.State.Pid}}", p.sidecar()) + "/mounts")
	for _, want := range []string{` / \S+ ro,`, ` /var/lib/sidecar \S+ rw,`} {
		if !regexp.MustCompile(want).Match(mounts) {
			t.Errorf("no mount matches %q (error: %v):\n%s", want, err, mounts)
		}
	}
	p.awaitMetric(t, fmt.Sprint("sidecar_memory_limit_bytes ", 64<<20))
}

// checkCleanStop sends SIGTERM, and SIGKILL after Kubernetes's 30 seconds.
func checkCleanStop(t *testing.T, podman *rig.Podman, container string) {
	t.Helper()
	podman.Run(t, "stop", "--time=30", container)
	if end := podman.Run(t, "inspect", "--format={{.State.ExitCode}} {{.State.OOMKilled}}", container); end != "0 false" {
		t.Errorf("exit code and whether it was killed for memory: %s", end)
	}
}
