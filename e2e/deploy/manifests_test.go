package deploy

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	monitoringv1alpha1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1alpha1"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
	strictjson "sigs.k8s.io/json"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// manifests is what one kustomization or one release of a chart yields.
type manifests struct {
	kinds         []string
	deployment    appsv1.Deployment
	statefulSet   appsv1.StatefulSet
	service       corev1.Service
	configMaps    map[string]corev1.ConfigMap
	secrets       []corev1.Secret
	networkPolicy networkingv1.NetworkPolicy
	podMonitor    monitoringv1.PodMonitor
	rules         monitoringv1.PrometheusRule
	scrapeConfigs []monitoringv1alpha1.ScrapeConfig
}

// add holds one resource, as JSON, to its type.
func (m *manifests) add(t *testing.T, data []byte) {
	t.Helper()
	var meta metav1.TypeMeta
	if err := json.Unmarshal(data, &meta); err != nil {
		t.Fatal(err)
	}
	m.kinds = append(m.kinds, meta.Kind)
	switch meta.APIVersion + " " + meta.Kind {
	case "apps/v1 Deployment":
		m.deployment = decode[appsv1.Deployment](t, data)
	case "apps/v1 StatefulSet":
		m.statefulSet = decode[appsv1.StatefulSet](t, data)
	case "v1 Service":
		m.service = decode[corev1.Service](t, data)
	case "v1 ConfigMap":
		if m.configMaps == nil {
			m.configMaps = map[string]corev1.ConfigMap{}
		}
		configMap := decode[corev1.ConfigMap](t, data)
		m.configMaps[configMap.Name] = configMap
	case "v1 Secret":
		m.secrets = append(m.secrets, decode[corev1.Secret](t, data))
	case "networking.k8s.io/v1 NetworkPolicy":
		m.networkPolicy = decode[networkingv1.NetworkPolicy](t, data)
	case "monitoring.coreos.com/v1 PodMonitor":
		m.podMonitor = decode[monitoringv1.PodMonitor](t, data)
	case "monitoring.coreos.com/v1 PrometheusRule":
		m.rules = decode[monitoringv1.PrometheusRule](t, data)
	case "monitoring.coreos.com/v1alpha1 ScrapeConfig":
		m.scrapeConfigs = append(m.scrapeConfigs, decode[monitoringv1alpha1.ScrapeConfig](t, data))
	default:
		t.Fatalf("no type to check this against: %s", data)
	}
}

// decode is as strict as the API server: no unknown, repeated or wrongly cased field.
func decode[T any](t *testing.T, data []byte) T {
	t.Helper()
	var v T
	violations, err := strictjson.UnmarshalStrict(data, &v)
	if err := errors.Join(append(violations, err)...); err != nil {
		t.Fatalf("%T: %v", v, err)
	}
	return v
}

func checkRestricted(t *testing.T, pod corev1.PodTemplateSpec) {
	t.Helper()
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	if err != nil || len(pod.Spec.Containers) == 0 {
		t.Fatalf("no pod to check (error: %v)", err)
	}
	restricted := api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}
	if verdict := policy.AggregateCheckResults(evaluator.EvaluatePod(restricted, &pod.ObjectMeta, &pod.Spec)); !verdict.Allowed {
		t.Error(verdict.ForbiddenDetail())
	}
}

func container(t *testing.T, among []corev1.Container, name string) corev1.Container {
	t.Helper()
	i := slices.IndexFunc(among, func(c corev1.Container) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("no container is named %s", name)
	}
	return among[i]
}

// volumes makes a directory for each volume of one pod, as the kubelet would.
func (m *manifests) volumes(t *testing.T, pod corev1.PodSpec) map[string]string {
	t.Helper()
	dirs := map[string]string{}
	for _, claim := range m.statefulSet.Spec.VolumeClaimTemplates {
		dirs[claim.Name] = t.TempDir()
	}
	for _, volume := range pod.Volumes {
		dirs[volume.Name] = t.TempDir()
		put := func(name string, data []byte) {
			if err := os.WriteFile(filepath.Join(dirs[volume.Name], name), data, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		var sources []corev1.VolumeProjection
		switch {
		case volume.ConfigMap != nil:
			sources = append(sources, corev1.VolumeProjection{ConfigMap: &corev1.ConfigMapProjection{LocalObjectReference: volume.ConfigMap.LocalObjectReference}})
		case volume.Projected != nil:
			sources = volume.Projected.Sources
		}
		for _, source := range sources {
			if source.ConfigMap != nil {
				for name, text := range m.configMaps[source.ConfigMap.Name].Data {
					put(name, []byte(text))
				}
				continue
			}
			i := slices.IndexFunc(m.secrets, func(s corev1.Secret) bool { return s.Name == source.Secret.Name })
			if i < 0 {
				t.Fatalf("no Secret is named %s", source.Secret.Name)
			}
			for name, data := range m.secrets[i].Data {
				put(name, data)
			}
		}
	}
	return dirs
}

// startContainer runs a sidecar's container as a process, with its arguments and its literal variables.
func startContainer(t *testing.T, c corev1.Container, volumes map[string]string, addr string) *rig.Server {
	t.Helper()
	args := strings.Join(c.Args, "\n") + "\n--web.listen-address=" + addr
	for _, mount := range c.VolumeMounts {
		if volumes[mount.Name] == "" || mount.SubPath != "" {
			t.Fatalf("mount %s must be the whole of a volume", mount.Name)
		}
		args = rig.Replace(t, args, mount.MountPath, volumes[mount.Name])
	}
	cmd := exec.Command(rig.Binary(t), strings.Split(args, "\n")...)
	for _, variable := range c.Env {
		cmd.Env = append(cmd.Env, variable.Name+"="+variable.Value)
	}
	ready := "/-/ready"
	if c.ReadinessProbe != nil {
		ready = c.ReadinessProbe.HTTPGet.Path
	}
	return rig.Serve(t, cmd, addr, ready)
}
