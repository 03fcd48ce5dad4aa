package deploy

import (
	"os"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestInRealContainers(t *testing.T) {
	t.Parallel()
	podman := rig.StartPodman(t)
	loadRelease(t, podman)
	importNginx(t, podman)
	for name, test := range map[string]func(*testing.T, *rig.Podman){
		"image":             testImageAlone,
		"manifests":         testManifestsPod,
		"annotations":       testAnnotatedPod,
		"missing ConfigMap": testPodWithoutItsConfigMap,
	} {
		t.Run(name, func(t *testing.T) { test(t, podman) })
	}
}

// With the image's own user and arguments, and a new volume, which takes its owner from the image.
func testImageAlone(t *testing.T, podman *rig.Podman) {
	m := kustomize(t, "plain")
	volumes := m.volumes(t, m.deployment.Spec.Template.Spec)
	run := func(name string, args ...string) runningPod {
		podman.Run(t, append([]string{"run", "--detach", "--name=" + name + "-sidecar", "--network=none", "--read-only", "--cap-drop=all", "--memory=64m",
			"--volume=" + volumes["sidecar-config"] + ":/etc/sidecar:ro", "--volume=state:/var/lib/sidecar", shippedImage}, args...)...)
		return runningPod{podman: podman, name: name, pid: podman.Run(t, "inspect", "--format={{.State.Pid}}", name+"-sidecar")}
	}
	alone := run("alone")
	alone.awaitMetric(t, `sidecar_target_up\{target="shop"\} 0`)
	alone.checkConfined(t)
	checkCleanStop(t, podman, alone.sidecar())

	saving := run("saving", "--config.file=/etc/sidecar/sidecar.yml", "--state.file=/var/lib/sidecar/state.json")
	saving.awaitMetric(t, `sidecar_state_last_write_successful 1`)
	checkCleanStop(t, podman, saving.sidecar())
}

func testManifestsPod(t *testing.T, podman *rig.Podman) {
	m := kustomize(t, "plain")
	pod := play(t, podman, "shop", m, m.deployment.Spec.Template.Spec)
	if metrics := pod.awaitMetric(t, `shop_heap_used_bytes\{.*`); strings.Contains(metrics, "sidecar_attribute_errors_total{") {
		t.Errorf("the ConfigMap has a path that the service lacks:\n%s", metrics)
	}
	pod.checkConfined(t)

	// An edit of the ConfigMap makes the heap's alarm one that stays on.
	config := rig.Replace(t, m.configMaps["shop-sidecar"].Data["sidecar.yml"], "high: 0.9, low: 0.7", "high: 0.01, low: 0")
	project(t, pod.volumes["sidecar-config"], map[string]string{"sidecar.yml": config})
	pod.awaitMetric(t, `sidecar_monitor_threshold\{bound="high",monitor="heap".*\} 0.01`)
	const firing = `sidecar_monitor_firing\{monitor="heap".*\} 1`
	pod.awaitMetric(t, firing)
	awaitSaved(t, pod.volumes["sidecar-state"])

	// With the service stopped, only the volume can tell the new container of the alarm.
	podman.Run(t, "kill", pod.sidecar())
	podman.Run(t, "wait", pod.sidecar())
	podman.Run(t, "stop", "shop-shop")
	podman.Run(t, "pod", "stop", "shop") // which podman would soon do by itself
	podman.Run(t, "start", pod.sidecar())
	pod.pid = podman.Run(t, "inspect", "--format={{.State.Pid}}", pod.sidecar())
	pod.awaitMetric(t, `sidecar_target_up\{target="shop"\} 0`)
	pod.awaitMetric(t, firing)
	checkCleanStop(t, podman, pod.sidecar())
}

// awaitSaved waits until the state file in dir has the heap's alarm under its new threshold, which one under the old would not restore.
func awaitSaved(t *testing.T, dir string) {
	t.Helper()
	rig.AwaitLine(t, `.*"trigger":\{"number":"0.01"\}.*"firing_since".*`, func() (string, error) {
		state, err := os.ReadFile(dir + "/state.json")
		return string(state), err
	})
}

// playNginx runs nginx in a pod with those annotations, once the policy has seen it.
func playNginx(t *testing.T, podman *rig.Podman, name string, annotations map[string]string) runningPod {
	t.Helper()
	pod := servicePod(t, annotations)
	web := &pod.Spec.Containers[0]
	web.Image, web.Command = "localhost/nginx", []string{rig.Tool(t, "nginx", "/usr/sbin/nginx"), "-e", "stderr", "-c", "/nginx.conf"}
	web.SecurityContext.RunAsUser = new(int64(101))
	pod = shippedPolicy(t).admit(t, pod)
	checkRestricted(t, corev1.PodTemplateSpec{Spec: pod.Spec})
	running := play(t, podman, name, manifests{}, pod.Spec)
	rig.AwaitLine(t, `Active connections.*`, func() (string, error) { return rig.GetInside(running.pid, "http://127.0.0.1:8080/stub_status") })
	return running
}

func testAnnotatedPod(t *testing.T, podman *rig.Podman) {
	pod := playNginx(t, podman, "annotated", documentedAnnotations(t))
	pod.awaitMetric(t, `nginx_http_requests_total\{.*\} [1-9]\d*`)
	pod.checkConfined(t)
	checkCleanStop(t, podman, pod.sidecar())
}

func testPodWithoutItsConfigMap(t *testing.T, podman *rig.Podman) {
	pod := playNginx(t, podman, "waiting", map[string]string{"sidecar-config": "late"})
	pod.awaitMetric(t, `sidecar_config_last_reload_successful 0`)
	project(t, pod.volumes["sidecar-config"], map[string]string{"sidecar.yml": "targets: [{name: web, url: 'http://127.0.0.1:8080/stub_status', module: builtin/nginx}]"})
	pod.awaitMetric(t, `sidecar_target_up\{target="web"\} 1`)
	pod.awaitMetric(t, `sidecar_config_last_reload_successful 1`)
}
