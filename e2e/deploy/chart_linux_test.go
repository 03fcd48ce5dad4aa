package deploy

import (
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// The values' patterns admit nothing but the test's own service.
const fleetValues = `
shards: 3
prometheus: {interval: 2s}
secrets: {token: sesame}
allow: ['http://127\.0\.0\.1:%[1]s/\w+']
jobs:
  listed: {module: load, urls: [%[2]s]}
  pods: {module: load, pods: {labels: {app.kubernetes.io/name: a.b}, port: %[1]s, path: /status}}
config: |
  modules:
    load:
      interval: 500ms
      timeout: 10s
      keep_polling: 2m
      http_client_config: {authorization: {credentials_file: token}}
      monitors: [{name: load, path: load, gauge: {high: 90, low: 70}}]
`

// pods stands in for discovery, which Debian's Prometheus is built without. The
// wanted pod has two ports, neither of them the one to probe.
func pods() string {
	var groups []string
	for i, pod := range [][3]string{{"wanted", "a.b", "Running"}, {"wanted", "a.b", "Running"}, {"other", "axb", "Running"}, {"ended", "a.b", "Failed"}} {
		groups = append(groups, fmt.Sprintf(`{targets: ["127.0.0.1:%d"], labels: {__meta_kubernetes_pod_ip: 127.0.0.1, __meta_kubernetes_namespace: watch, `+
			`__meta_kubernetes_pod_name: %s, __meta_kubernetes_pod_label_app_kubernetes_io_name: %s, __meta_kubernetes_pod_phase: %s}}`, i+1, pod[0], pod[1], pod[2]))
	}
	return "static_configs: [" + strings.Join(groups, ", ") + "]"
}

// Runs the shards as processes, and Prometheus with the chart's scrape configuration.
func TestFleetWorks(t *testing.T) {
	t.Parallel()
	var load atomic.Int64
	load.Store(95)
	service := startService(t, &load)
	_, servicePort, _ := net.SplitHostPort(service.Listener.Addr().String())
	const listed = 40
	var urls []string
	for i := range listed {
		urls = append(urls, fmt.Sprint(service.URL, "/", i))
	}
	m := helm(t, chartDir(), fmt.Sprintf(fleetValues, servicePort, strings.Join(urls, ", ")))

	// In place of DNS, shard N is at 127.0.0.1N.
	set, port := m.statefulSet, strings.TrimPrefix(rig.FreeAddr(t), "127.0.0.1")
	pod := set.Spec.Template.Spec
	var shards []*rig.Server
	var volumes []map[string]string
	for n := range *set.Spec.Replicas {
		volumes = append(volumes, m.volumes(t, pod))
		shards = append(shards, startContainer(t, pod.Containers[0], volumes[n], fmt.Sprint("127.0.0.1", n, port)))
	}
	config := rig.Replace(t, m.configMaps["acme-sidecar-scrape"].Data["scrape.yml"],
		"kubernetes_sd_configs:\n    - namespaces:\n        names:\n        - watch\n      role: pod", pods())
	shardName := regexp.MustCompile(fmt.Sprintf(`%s-(\d|\$1)\.%s\.%s\.svc:%d`, set.Name, set.Spec.ServiceName, set.Namespace, pod.Containers[0].Ports[0].ContainerPort))
	if config = shardName.ReplaceAllString(config, "127.0.0.1${1}"+port); strings.Contains(config, ".svc") {
		t.Fatalf("a name is no shard's:\n%s", config)
	}
	prometheus := rig.StartPrometheus(t, config)

	// The jobs are matched as the rules match them.
	prometheus.Await(t, fmt.Sprintf(`count(sidecar_monitor_firing{job=~"(.+/)?sidecar-probe.*"} == 1) == %d`, listed+1))
	prometheus.Await(t, fmt.Sprintf(`sidecar_target_up{namespace="watch", pod="wanted", instance="127.0.0.1:%s"} == 1`, servicePort))
	prometheus.Await(t, `count(sidecar_probe_targets{job=~"(.+/)?sidecar"} > 0) == 3`)

	// A rollout. Between the thresholds, an alarm stands only if its target's shard has kept its state.
	for _, shard := range shards {
		shard.Stop()
	}
	load.Store(80)
	for n, shard := range shards {
		startContainer(t, pod.Containers[0], volumes[n], shard.Addr)
	}
	prometheus.Await(t, fmt.Sprintf(`count(sidecar_monitor_value == 80 and on (instance) sidecar_monitor_firing == 1) == %d`, listed+1))
	prometheus.Await(t, fmt.Sprintf(`sum(sidecar_probe_targets) == %d and count(up) == %d`, listed+1, listed+1+3))
}

func TestDocumentedValuesHoldAValidConfiguration(t *testing.T) {
	t.Parallel()
	for values, dir := range map[string]string{"": chartDir(), documented(t, "shards:"): chartDir(), documented(t, "form: native"): parentChart(t)} {
		config := helm(t, dir, values).configMaps["acme-sidecar"].Data["sidecar.yml"]
		if said := rig.Run(t, exec.Command(rig.Binary(t), "check", rig.Write(t, "sidecar.yml", config))); strings.Contains(said, "warning") {
			t.Error(said)
		}
	}
}

func TestNativeTemplateWorks(t *testing.T) {
	t.Parallel()
	if usage := documented(t, ".Subcharts"); !strings.Contains(rig.Read(t, "e2e/deploy/testdata/shop/templates/deployment.yaml"), usage) {
		t.Errorf("the manual's example is not the one tested:\n%s", usage)
	}
	var load atomic.Int64
	load.Store(95)
	m := helm(t, parentChart(t), fmt.Sprintf(`
sidecar:
  enabled: true
  form: native
  existingSecrets: [theirs]
  env: [{name: SHOP, value: %q}]
  config: |
    targets:
      - name: shop
        url: ${SHOP}
        http_client_config: {authorization: {credentials_file: token}}
        monitors: [{name: load, path: load, gauge: {high: 90}}]`, startService(t, &load).URL))
	if want := []string{"ConfigMap", "Deployment"}; !slices.Equal(m.kinds, want) {
		t.Errorf("rendered %v, want %v", m.kinds, want)
	}
	pod := m.deployment.Spec.Template
	checkRestricted(t, pod)
	sidecar := container(t, pod.Spec.InitContainers, "sidecar")
	checkNative(t, sidecar)
	checkPodMonitorFinds(t, pod)

	theirs := corev1.Secret{Data: map[string][]byte{"token": []byte("sesame")}}
	theirs.Name = "theirs"
	m.secrets = append(m.secrets, theirs)
	server := startContainer(t, sidecar, m.volumes(t, pod.Spec), rig.FreeAddr(t))
	server.AwaitMetric(t, `sidecar_monitor_firing\{.*monitor="load".*\} 1`)
	server.AwaitMetric(t, `sidecar_state_last_write_successful 1`)
}
