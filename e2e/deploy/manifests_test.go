package deploy

import (
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	monitoringv1alpha1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1alpha1"
	admissionv1 "k8s.io/api/admissionregistration/v1"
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
	policy        admissionv1.MutatingAdmissionPolicy
	binding       admissionv1.MutatingAdmissionPolicyBinding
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
	case "admissionregistration.k8s.io/v1 MutatingAdmissionPolicy":
		m.policy = decode[admissionv1.MutatingAdmissionPolicy](t, data)
	case "admissionregistration.k8s.io/v1 MutatingAdmissionPolicyBinding":
		m.binding = decode[admissionv1.MutatingAdmissionPolicyBinding](t, data)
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
		if err := os.Chmod(dirs[volume.Name], 0o777); err != nil {
			t.Fatal(err)
		}
		if volume.EmptyDir == nil {
			project(t, dirs[volume.Name], m.files(t, volume))
		}
	}
	return dirs
}

// files returns what a volume's ConfigMaps and Secrets hold. One that is missing must be optional.
func (m *manifests) files(t *testing.T, volume corev1.Volume) map[string]string {
	t.Helper()
	var sources []corev1.VolumeProjection
	if from := volume.ConfigMap; from != nil {
		sources = append(sources, corev1.VolumeProjection{ConfigMap: &corev1.ConfigMapProjection{LocalObjectReference: from.LocalObjectReference, Optional: from.Optional}})
	} else {
		sources = volume.Projected.Sources
	}
	files := map[string]string{}
	for _, source := range sources {
		var found bool
		var optional *bool
		if from := source.ConfigMap; from != nil {
			_, found = m.configMaps[from.Name]
			optional = from.Optional
			maps.Copy(files, m.configMaps[from.Name].Data)
		} else {
			optional = source.Secret.Optional
			for _, secret := range m.secrets {
				if secret.Name == source.Secret.Name {
					found = true
					for name, data := range secret.Data {
						files[name] = string(data)
					}
				}
			}
		}
		if !found && (optional == nil || !*optional) {
			t.Fatalf("the pod would wait for %v", source)
		}
	}
	return files
}

// project puts files in a volume as the kubelet does: each name links through
// ..data, and an update swaps that one link.
func project(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil && !errors.Is(err, fs.ErrExist) {
			t.Fatal(err)
		}
	}
	version, err := os.MkdirTemp(dir, "..")
	must(err)
	must(os.Chmod(version, 0o755))
	for name, text := range files {
		must(os.WriteFile(filepath.Join(version, name), []byte(text), 0o644))
	}
	before, _ := os.Readlink(dir + "/..data") // none at first
	must(os.Symlink(filepath.Base(version), dir+"/..data_tmp"))
	must(os.Rename(dir+"/..data_tmp", dir+"/..data"))
	for name := range files {
		must(os.Symlink("..data/"+name, filepath.Join(dir, name)))
	}
	if before != "" {
		must(os.RemoveAll(filepath.Join(dir, before)))
	}
}

var variableReference = regexp.MustCompile(`\$\$|\$\(\w+\)`)

// expandedArgs are a container's arguments as its process gets them: the kubelet
// turns $(NAME) into that variable's value, and $$ into $.
func expandedArgs(c corev1.Container) []string {
	values := map[string]string{"$$": "$"}
	for _, variable := range c.Env {
		values["$("+variable.Name+")"] = cmp.Or(variable.Value, "from the pod")
	}
	var args []string
	for _, arg := range c.Args {
		args = append(args, variableReference.ReplaceAllStringFunc(arg, func(text string) string { return cmp.Or(values[text], text) }))
	}
	return args
}

// startContainer runs a sidecar's container as a process, with its arguments and its literal variables.
func startContainer(t *testing.T, c corev1.Container, volumes map[string]string, addr string) *rig.Server {
	t.Helper()
	args := strings.Join(expandedArgs(c), "\n") + "\n--web.listen-address=" + addr
	for _, mount := range c.VolumeMounts {
		if volumes[mount.Name] == "" || mount.SubPath != "" {
			t.Fatalf("mount %s must be the whole of a volume", mount.Name)
		}
		args = strings.ReplaceAll(args, mount.MountPath, volumes[mount.Name])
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
