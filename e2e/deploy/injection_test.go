package deploy

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func shippedPolicy(t *testing.T) admitter {
	t.Helper()
	return newAdmitter(t, kustomize(t, "injection").policy)
}

func fromYAML[T any](t *testing.T, text string) T {
	t.Helper()
	data, err := yaml.YAMLToJSONStrict([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return decode[T](t, data)
}

// servicePod passes the restricted policy without any setting that a sidecar could inherit.
func servicePod(t *testing.T, annotations map[string]string) corev1.Pod {
	t.Helper()
	pod := fromYAML[corev1.Pod](t, `
apiVersion: v1
kind: Pod
metadata: {name: web}
spec:
  containers:
    - name: web
      image: nginx
      securityContext: {runAsNonRoot: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}, seccompProfile: {type: RuntimeDefault}}`)
	pod.Annotations = annotations
	return pod
}

func documentedAnnotations(t *testing.T) map[string]string {
	t.Helper()
	return fromYAML[corev1.PodTemplateSpec](t, documented(t, "sidecar-module")).Annotations
}

// injected returns the sidecar of a pod that the policy has seen, which is its last init container.
func injected(t *testing.T, pod corev1.Pod) corev1.Container {
	t.Helper()
	if len(pod.Spec.InitContainers) == 0 {
		t.Fatalf("the pod has no sidecar: %v", pod.Annotations)
	}
	return pod.Spec.InitContainers[len(pod.Spec.InitContainers)-1]
}

func TestPolicyIsBoundAndCannotRefuseAPod(t *testing.T) {
	t.Parallel()
	for name, m := range map[string]manifests{"manifests": kustomize(t, "injection"), "chart": helm(t, chartDir(), "form: injection")} {
		spec := m.policy.Spec
		if len(m.kinds) != 2 || m.binding.Spec.PolicyName != m.policy.Name || m.policy.Namespace != "" {
			t.Errorf("%s: want a policy and its binding, of no namespace; got %v and %v", name, m.kinds, m.binding)
		}
		if *spec.FailurePolicy != admissionv1.Ignore {
			t.Errorf("%s: a failure of the policy would refuse the pod", name)
		}
		// A pod's containers cannot change, so a patch at an update would refuse the update.
		if rule := spec.MatchConstraints.ResourceRules[0]; !slices.Equal(rule.Operations, []admissionv1.OperationType{admissionv1.Create}) || !slices.Equal(rule.Resources, []string{"pods"}) {
			t.Errorf("%s: the policy is for %v", name, rule)
		}
	}
}

func TestInjectedSidecarIsThatOfTheManifests(t *testing.T) {
	t.Parallel()
	want := container(t, kustomize(t, "native").deployment.Spec.Template.Spec.InitContainers, "sidecar")
	// The manifests set these for the whole pod.
	want.SecurityContext.RunAsNonRoot = new(true)
	want.SecurityContext.SeccompProfile = &corev1.SeccompProfile{Type: corev1.SeccompProfileTypeRuntimeDefault}
	want.ImagePullPolicy = corev1.PullIfNotPresent
	for name, policy := range map[string]admitter{"manifests": shippedPolicy(t), "chart": newAdmitter(t, helm(t, chartDir(), "form: injection").policy)} {
		if got := injected(t, policy.admit(t, servicePod(t, map[string]string{"sidecar-config": "shop"}))); !equality.Semantic.DeepEqual(got, want) {
			t.Errorf("%s: the sidecar is\n%v\nwant\n%v", name, &got, &want)
		}
	}
}

func TestChartUsesTheBetaOnlyWhereItMust(t *testing.T) {
	t.Parallel()
	const stable, beta = "admissionregistration.k8s.io/v1", "admissionregistration.k8s.io/v1beta1"
	for served, want := range map[string]string{beta: beta, stable: stable, beta + " " + stable: stable, "": stable} {
		var apis []string
		for version := range strings.FieldsSeq(served) {
			apis = append(apis, version+"/MutatingAdmissionPolicy")
		}
		files, err := render(t, chartDir(), readValues(t, "form: injection"), apis...)
		if text := files["sidecar/templates/policy.yaml"]; strings.Count(text, "apiVersion: "+want+"\n") != 2 {
			t.Errorf("with %q served, want a policy and a binding of %s (error: %v):\n%.200s", served, want, err, text)
		}
	}
}

func TestChartsValuesReachTheInjectedSidecar(t *testing.T) {
	t.Parallel()
	policy := newAdmitter(t, helm(t, chartDir(), `
form: injection
image: {repository: example.com/sidecar, tag: "1.10", pullPolicy: Never}
extraArgs: ['--probe.allow=http://a\.b/"<&>']
resources: {requests: null, limits: {cpu: 1, memory: 1Gi}}`).policy)
	c := injected(t, policy.admit(t, servicePod(t, documentedAnnotations(t))))
	got := fmt.Sprint(c.Image, " ", c.ImagePullPolicy, " ", c.Args[len(c.Args)-1], " ", c.Resources.Limits.Cpu(), " ", c.Resources.Limits.Memory(), " ", len(c.Resources.Requests))
	if want := `example.com/sidecar:1.10 Never --probe.allow=http://a\.b/"<&> 1 1Gi 0`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Every set of annotations, on pods with and without each thing that the patch adds to.
func TestInjectionOnlyAddsAndOnlyOnce(t *testing.T) {
	t.Parallel()
	policy := shippedPolicy(t)
	traits := []func(*corev1.Pod){
		func(p *corev1.Pod) { p.Annotations["sidecar-module"] = "builtin/nginx" },
		func(p *corev1.Pod) { p.Annotations["sidecar-url"] = "http://127.0.0.1:8080/" },
		func(p *corev1.Pod) { p.Annotations["sidecar-config"] = "settings" },
		func(p *corev1.Pod) { p.Annotations["sidecar-secret"] = "passwords" },
		func(p *corev1.Pod) { p.Labels = map[string]string{"app": "web"} },
		func(p *corev1.Pod) {
			p.Spec.InitContainers = []corev1.Container{{Name: "migrate", SecurityContext: p.Spec.Containers[0].SecurityContext}}
		},
		func(p *corev1.Pod) {
			p.Spec.Volumes = []corev1.Volume{{Name: "cache", VolumeSource: corev1.VolumeSource{EmptyDir: &corev1.EmptyDirVolumeSource{}}}}
		},
	}
	for set := range 1 << len(traits) {
		before := servicePod(t, map[string]string{})
		for i, add := range traits {
			if set>>i&1 == 1 {
				add(&before)
			}
		}
		after := policy.admit(t, before)
		if len(before.Annotations) == 0 {
			if !equality.Semantic.DeepEqual(after, before) {
				t.Errorf("a pod without annotations became %v", &after)
			}
			continue
		}
		template := corev1.PodTemplateSpec{ObjectMeta: after.ObjectMeta, Spec: after.Spec}
		checkRestricted(t, template)
		checkPodMonitorFinds(t, template)
		checkNative(t, injected(t, after))
		checkNames(t, after)
		if again := policy.admit(t, after); !reflect.DeepEqual(again, after) {
			t.Errorf("a second pass made %v", &again)
		}

		rest := after.DeepCopy()
		delete(rest.Labels, "sidecar-metrics")
		rest.Spec.InitContainers, rest.Spec.Volumes = rest.Spec.InitContainers[:len(rest.Spec.InitContainers)-1], rest.Spec.Volumes[:len(before.Spec.Volumes)]
		if !equality.Semantic.DeepEqual(*rest, before) {
			t.Errorf("without what was added, the pod is\n%v\nwant\n%v", rest, &before)
		}
	}
}

// checkNames is the part of the API server's validation that an added container could fail.
func checkNames(t *testing.T, pod corev1.Pod) {
	t.Helper()
	uses := map[string]int{}
	for _, volume := range pod.Spec.Volumes {
		uses["volume "+volume.Name]++
	}
	for _, c := range slices.Concat(pod.Spec.InitContainers, pod.Spec.Containers) {
		uses["container "+c.Name]++
		for _, mount := range c.VolumeMounts {
			if uses["volume "+mount.Name] == 0 {
				t.Errorf("%s mounts %s, which the pod lacks", c.Name, mount.Name)
			}
		}
	}
	for name, n := range uses {
		if n > 1 {
			t.Errorf("the pod has %s twice", name)
		}
	}
}

func TestInjectionFitsThePod(t *testing.T) {
	t.Parallel()
	policy := shippedPolicy(t)
	name := func(p corev1.Pod) string { return injected(t, p).Name }
	skipped := func(p corev1.Pod) string {
		return fmt.Sprint(len(p.Spec.InitContainers), len(p.Labels), " ", p.Annotations["sidecar-skipped"])
	}
	resources := func(p corev1.Pod) string {
		r := injected(t, p).Resources
		return fmt.Sprint(r.Requests.Cpu(), r.Requests.Memory(), r.Limits.Cpu(), r.Limits.Memory())
	}
	user := func(p corev1.Pod) string {
		if id := injected(t, p).SecurityContext.RunAsUser; id != nil {
			return fmt.Sprint(*id)
		}
		return "the pod's"
	}
	for _, c := range []struct {
		pod  string
		read func(corev1.Pod) string
		want string
	}{
		{`spec: {containers: [{name: sidecar}]}`, name, "sidecar-2"},
		{`spec: {containers: [{name: sidecar-2}], volumes: [{name: sidecar-state}]}`, name, "sidecar-3"},
		{`spec: {containers: [{name: a}], volumes: [{name: sidecar-config}]}`, name, "sidecar-2"},
		{`spec: {containers: [{name: a}], securityContext: {runAsUser: 0}}`, user, "65532"},
		{`spec: {containers: [{name: a}], securityContext: {runAsUser: 1000}}`, user, "the pod's"},
		{`spec: {containers: [{name: a, resources: {limits: {cpu: 1}}}, {name: b}]}`, resources, "5m 24Mi 0 64Mi"},
		{`spec: {containers: [{name: a, resources: {limits: {cpu: 1}}}]}`, resources, "5m 24Mi 100m 64Mi"},
		{`spec: {containers: [{name: a, resources: {limits: {cpu: 1, memory: 1Gi}, requests: {cpu: 1000m, memory: 1Gi}}}]}`, resources, "100m 64Mi 100m 64Mi"},
		{`spec: {containers: [{name: a}], resources: {limits: {memory: 32Mi}}}`, resources, "0 0 0 0"},
		{`{metadata: {labels: {sidecar-metrics: "no"}}, spec: {containers: [{name: a}]}}`, func(p corev1.Pod) string { return p.Labels["sidecar-metrics"] }, "no"},
		{`spec: {containers: [{name: a}], hostNetwork: true}`, skipped, "0 0 the pod shares the node's ports"},
		{`spec: {containers: [{name: a, ports: [{containerPort: 10464}]}]}`, skipped, "0 0 the pod uses port 10464"},
		{`spec: {containers: [{name: a}], os: {name: windows}}`, skipped, "0 0 the image is for Linux"},
		{`spec: {containers: [{name: a}], nodeSelector: {kubernetes.io/os: windows}}`, skipped, "0 0 the image is for Linux"},
		{`spec: {containers: [{name: sidecar}, {name: sidecar-2}, {name: sidecar-3}]}`, skipped, "0 0 the pod uses the names sidecar, sidecar-2 and sidecar-3"},
		{`spec: {containers: [{name: by-hand, ports: [{name: sidecar-metrics, containerPort: 10464}]}]}`, skipped, "0 0 "},
		{`{metadata: {annotations: {kubernetes.io/config.mirror: x}}, spec: {containers: [{name: a}]}}`, skipped, "0 0 "},
	} {
		pod := fromYAML[corev1.Pod](t, c.pod)
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, "sidecar-config", "settings")
		pod = policy.admit(t, pod)
		checkNames(t, pod)
		if got := c.read(pod); got != c.want {
			t.Errorf("%s: got %q, want %q", c.pod, got, c.want)
		}
	}
}

func TestAnnotationStaysOneArgument(t *testing.T) {
	t.Parallel()
	policy := shippedPolicy(t)
	for _, url := range []string{
		"http://127.0.0.1/?a=1 --web.enable-pprof", "http://127.0.0.1/$(POD_NAME)", "http://127.0.0.1/$$(POD_NAME)$", `http://127.0.0.1/"é\,'`,
	} {
		pod := policy.admit(t, servicePod(t, map[string]string{"sidecar-url": url + "\n", "sidecar-module": "builtin/jvm, $(POD_NAME)"}))
		want := []string{"--url=" + url, "--module=builtin/jvm", "--module=$(POD_NAME)", "--state.file=/var/lib/sidecar/state.json", "--keep-running"}
		if got := expandedArgs(injected(t, pod)); !slices.Equal(got, want) {
			t.Errorf("the process gets %q, want %q", got, want)
		}
	}
}

// Runs each injected sidecar as a process. The log must name the mistake.
func TestWrongAnnotationIsAFailedReload(t *testing.T) {
	t.Parallel()
	policy := shippedPolicy(t)
	service := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(service.Close)
	m := manifests{configMaps: map[string]corev1.ConfigMap{
		"broken":    {Data: map[string]string{"sidecar.yml": "targets: [{nme: shop}]"}},
		"other-key": {Data: map[string]string{"config.yml": "targets: []"}},
	}}
	for annotations, want := range map[string]string{
		`{sidecar-url: URL, sidecar-module: builtin/ngnix}`:                    "ngnix",
		`{sidecar-url: URL, sidecar-module: ""}`:                               "module",
		`{sidecar-url: URL, sidecar-module: "@file"}`:                          "@file",
		`{sidecar-url: URL, sidecar-module: --help}`:                           "--help",
		`{sidecar-url: URL}`:                                                   "module",
		`{sidecar-url: "", sidecar-module: builtin/jvm}`:                       "url",
		`{sidecar-url: no URL, sidecar-module: builtin/jvm}`:                   "url",
		`{sidecar-url: "URL/\0", sidecar-module: builtin/jvm}`:                 "malformed-annotation/sidecar-url",
		`{sidecar-url: URL, sidecar-module: ` + strings.Repeat("a", 2e5) + `}`: "malformed-annotation/sidecar-module",
		`{sidecar-module: builtin/jvm}`:                                        "url",
		`{sidecar-config: missing}`:                                            "sidecar.yml",
		`{sidecar-config: missing, sidecar-url: URL, sidecar-module: own}`:     "sidecar.yml",
		`{sidecar-config: other-key}`:                                          "sidecar.yml",
		`{sidecar-config: broken, sidecar-secret: missing}`:                    "nme",
		`{sidecar-config: ""}`:                                                 "malformed-annotation/sidecar-config",
		`{sidecar-config: shop/Settings}`:                                      "malformed-annotation/sidecar-config",
		`{sidecar-secret: a_b, sidecar-url: URL, sidecar-module: builtin/jvm}`: "malformed-annotation/sidecar-secret",
		`{sidecar-secret: missing}`:                                            "sidecar.yml",
	} {
		t.Run(fmt.Sprintf("%.70s", annotations), func(t *testing.T) {
			pod := policy.admit(t, servicePod(t, fromYAML[map[string]string](t, strings.ReplaceAll(annotations, "URL", service.URL))))
			server := startContainer(t, injected(t, pod), m.volumes(t, pod.Spec), rig.FreeAddr(t))
			server.AwaitMetric(t, `sidecar_config_last_reload_successful 0`)
			if !slices.ContainsFunc(strings.Split(server.Log(), "\n"), func(line string) bool { return strings.Contains(line, "level=ERROR") && strings.Contains(line, want) }) {
				t.Errorf("no error in the log names %s", want)
			}
		})
	}
}

func TestInjectedSidecarReadsItsConfigMapAndSecret(t *testing.T) {
	t.Parallel()
	var load atomic.Int64
	load.Store(95)
	url := startService(t, &load).URL
	const module = `http_client_config: {authorization: {credentials_file: token}}, monitors: [{name: load, path: load, gauge: {high: 90}}]`
	m := manifests{
		configMaps: map[string]corev1.ConfigMap{
			"target": {Data: map[string]string{"sidecar.yml": fmt.Sprintf("targets: [{name: shop, url: %q, %s}]", url, module)}},
			"module": {Data: map[string]string{"sidecar.yml": "modules: {shop: {" + module + "}}"}},
		},
		secrets: []corev1.Secret{{ObjectMeta: metav1.ObjectMeta{Name: "token"}, Data: map[string][]byte{"token": []byte("sesame")}}},
	}
	policy := shippedPolicy(t)
	for _, annotations := range []map[string]string{
		{"sidecar-secret": "token", "sidecar-config": "target"},
		{"sidecar-secret": "token", "sidecar-config": "module", "sidecar-module": "shop", "sidecar-url": url},
	} {
		pod := policy.admit(t, servicePod(t, annotations))
		startContainer(t, injected(t, pod), m.volumes(t, pod.Spec), rig.FreeAddr(t)).AwaitMetric(t, `sidecar_monitor_firing\{monitor="load".*target="shop"\} 1`)
	}
}
