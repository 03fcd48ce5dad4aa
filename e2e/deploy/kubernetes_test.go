package deploy

import (
	"fmt"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/yaml"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestPodsAreRestricted(t *testing.T) {
	t.Parallel()
	for _, dir := range []string{"native", "plain"} {
		checkRestricted(t, kustomize(t, dir).deployment.Spec.Template)
	}
}

func checkNative(t *testing.T, native corev1.Container) {
	t.Helper()
	if native.RestartPolicy == nil || *native.RestartPolicy != corev1.ContainerRestartPolicyAlways {
		t.Error("without restartPolicy: Always, an init container blocks the pod for good")
	}
	if native.ReadinessProbe != nil || native.StartupProbe != nil {
		t.Error("a probe on the sidecar can keep the service from serving")
	}
	if !slices.Contains(native.Args, "--keep-running") {
		t.Error("without --keep-running, a bad configuration keeps the service from starting")
	}
	if limit := native.Resources.Limits.Memory().String(); limit != "64Mi" || slices.ContainsFunc(native.Env, func(v corev1.EnvVar) bool { return v.Name == "GOMEMLIMIT" }) {
		t.Errorf("want a limit of 64Mi that the sidecar finds by itself; got %s and %v", limit, native.Env)
	}
}

func TestBothFormsHaveTheSameSidecar(t *testing.T) {
	t.Parallel()
	native := container(t, kustomize(t, "native").deployment.Spec.Template.Spec.InitContainers, "sidecar")
	checkNative(t, native)

	plain := kustomize(t, "plain").deployment.Spec.Template.Spec
	if len(plain.InitContainers) != 0 {
		t.Error("the plain form still has an init container")
	}
	native.RestartPolicy = nil
	if got := container(t, plain.Containers, "sidecar"); !reflect.DeepEqual(got, native) {
		t.Errorf("the plain sidecar is\n%v\nwant\n%v", got, native)
	}
}

func TestPodMonitorFindsTheSidecar(t *testing.T) {
	t.Parallel()
	checkPodMonitorFinds(t, kustomize(t, "native").deployment.Spec.Template)
}

func checkPodMonitorFinds(t *testing.T, pod corev1.PodTemplateSpec) {
	t.Helper()
	monitor := kustomize(t, "monitoring").podMonitor.Spec

	if selector := labels.SelectorFromSet(monitor.Selector.MatchLabels); selector.Empty() || !selector.Matches(labels.Set(pod.Labels)) {
		t.Errorf("selector %q does not pick out a pod labelled %v", selector, pod.Labels)
	}
	port := container(t, pod.Spec.InitContainers, "sidecar").Ports[0]
	if scraped := *monitor.PodMetricsEndpoints[0].Port; scraped != port.Name || port.ContainerPort != 10464 {
		t.Errorf("the PodMonitor scrapes port %s, and the sidecar declares %v", scraped, port)
	}
}

func TestPrometheusRulesAreCurrent(t *testing.T) {
	t.Parallel()
	var want []monitoringv1.RuleGroup
	for _, file := range rig.Glob(t, "alerts/*.rules.yml") {
		data, err := yaml.YAMLToJSONStrict([]byte(rig.Read(t, file)))
		if err != nil {
			t.Fatal(err)
		}
		want = append(want, decode[monitoringv1.PrometheusRuleSpec](t, data).Groups...)
	}
	if got := kustomize(t, "monitoring").rules.Spec.Groups; !reflect.DeepEqual(got, want) {
		t.Error("the PrometheusRule differs from alerts/; run make generate")
	}
	if got := helm(t, chartDir(), "rules: {enabled: true}").rules.Spec.Groups; !reflect.DeepEqual(got, want) {
		t.Error("the chart's rules differ from alerts/; run make generate")
	}
}

// Runs the pod's two containers as processes, with their arguments and the ConfigMap.
func TestPodWorks(t *testing.T) {
	t.Parallel()
	m := kustomize(t, "native")
	pod := m.deployment.Spec.Template.Spec
	serviceAddr, sidecarAddr := rig.FreeAddr(t), rig.FreeAddr(t)

	service := container(t, pod.Containers, "shop")
	port := fmt.Sprintf(":%d", service.Ports[0].ContainerPort)
	serviceArgs := rig.Replace(t, strings.Join(service.Args, "\n"), port, serviceAddr)
	rig.Start(t, exec.Command(rig.Binary(t), strings.Split(serviceArgs, "\n")...))

	config := m.configMaps["shop-sidecar"].Data
	config["sidecar.yml"] = rig.Replace(t, config["sidecar.yml"], "127.0.0.1"+port, serviceAddr)
	server := startContainer(t, container(t, pod.InitContainers, "sidecar"), m.volumes(t, pod), sidecarAddr)

	// The heap fires only if it is read, and the state is written once it fires.
	server.AwaitMetric(t, `sidecar_monitor_firing\{.*monitor="heap".*\} 1`)
	metrics := server.AwaitMetric(t, `sidecar_state_last_write_successful 1`)
	if strings.Contains(metrics, "sidecar_attribute_errors_total{") {
		t.Errorf("the ConfigMap has a path that the service lacks:\n%s", metrics)
	}
}
