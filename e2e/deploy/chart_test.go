package deploy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"github.com/prometheus/common/model"
	promlabels "github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/relabel"
	goyaml "go.yaml.in/yaml/v3"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/yaml"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// documented returns the example in docs/deployment.md that holds a word.
func documented(t *testing.T, word string) string {
	t.Helper()
	return rig.Example(t, "docs/deployment.md", word)
}

const everyValue = `
image: {repository: example.com/sidecar, tag: "1.10", pullPolicy: Always}
secrets: {"1": one}
existingSecrets: [theirs]
extraArgs: [--log.format=json]
env: [{name: SITE, value: a}]
rules: {enabled: true}
dashboards: {enabled: true}
prometheus: {operator: true, labels: {release: stack}, interval: 1m}
allow: [.*]
jobs: {partners: {urls: [https://example.com/]}}
persistence: {size: 2Gi, storageClass: fast}
networkPolicy: {to: [{ipBlock: {cidr: 192.0.2.0/24}}]}
podLabels: {team: a, app.kubernetes.io/name: other}
podAnnotations: {note: "1"}
imagePullSecrets: [{name: pull}]
nodeSelector: {disk: ssd}
tolerations: [{operator: Exists}]
affinity: {podAntiAffinity: {}}
priorityClassName: high`

func TestFleetFitsTogether(t *testing.T) {
	t.Parallel()
	for values, want := range map[string]string{
		"":                       "ConfigMap ConfigMap NetworkPolicy Service StatefulSet",
		documented(t, "shards:"): "ConfigMap NetworkPolicy PrometheusRule ScrapeConfig ScrapeConfig Service StatefulSet",
		everyValue:               "ConfigMap ConfigMap NetworkPolicy PrometheusRule ScrapeConfig ScrapeConfig Secret Service StatefulSet",
		"{persistence: {enabled: false}, networkPolicy: {enabled: false}}": "ConfigMap ConfigMap Service StatefulSet",
	} {
		m := helm(t, chartDir(), values)
		if got := strings.Join(m.kinds, " "); got != want {
			t.Errorf("%s\ngives %s, want %s", values, got, want)
		}
		set := m.statefulSet.Spec
		checkRestricted(t, set.Template)
		if set.ServiceName != m.service.Name || m.service.Spec.ClusterIP != "None" {
			t.Errorf("the shards have no names of their own: %v", m.service)
		}
		selectors := []map[string]string{set.Selector.MatchLabels, m.service.Spec.Selector}
		if slices.Contains(m.kinds, "NetworkPolicy") {
			policy := m.networkPolicy.Spec
			selectors = append(selectors, policy.PodSelector.MatchLabels)
			if in := policy.Ingress[0]; len(in.From) == 0 || in.Ports[0].Port.IntVal != set.Template.Spec.Containers[0].Ports[0].ContainerPort {
				t.Errorf("want only the scrapers let in, at the sidecar's port; got %v", in)
			}
		}
		for _, selector := range selectors {
			if len(selector) == 0 || !labels.SelectorFromSet(selector).Matches(labels.Set(set.Template.Labels)) {
				t.Errorf("selector %v does not pick out a pod labelled %v", selector, set.Template.Labels)
			}
		}
		if n := len(set.VolumeClaimTemplates) + len(set.Template.Spec.Volumes); n != 2 {
			t.Errorf("%d volumes, want one for the configuration and one for the state", n)
		}
	}
}

func TestValuesReachThePod(t *testing.T) {
	t.Parallel()
	m := helm(t, chartDir(), everyValue)
	set, err := json.Marshal(m.statefulSet)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`"example.com/sidecar:1.10"`, `"imagePullPolicy":"Always"`, `"secret":{"name":"theirs"`, `"--log.format=json"`, `"name":"SITE"`,
		`"storage":"2Gi"`, `"storageClassName":"fast"`, `"team":"a"`, `"note":"1"`, `"name":"pull"`, `"disk":"ssd"`, `"operator":"Exists"`,
		`"podAntiAffinity"`, `"priorityClassName":"high"`,
	} {
		if !bytes.Contains(set, []byte(want)) {
			t.Errorf("no %s in %s", want, set)
		}
	}
	if m.rules.Labels["release"] != "stack" || m.scrapeConfigs[0].Labels["release"] != "stack" {
		t.Error("the rules or the ScrapeConfigs lack the label that Prometheus selects by")
	}
}

func TestBadValuesAreNamed(t *testing.T) {
	t.Parallel()
	for values, want := range map[string]string{
		"shard: 3":                                                         "'shard' not allowed",
		"shards: 0":                                                        "/shards",
		"config: {modules: {}}":                                            "/config",
		"image: {tag: 1.10}":                                               "/image/tag",
		"prometheus: {interval: 5m}":                                       "/prometheus/interval",
		"networkPolicy: {from: []}":                                        "/networkPolicy/from",
		"secrets: {sidecar.yml: x}":                                        "sidecar.yml",
		"jobs: {a: {module: default}}":                                     "/jobs/a",
		"form: native":                                                     "the native form needs targets",
		"{form: injection, config: 'targets: [{}]'}":                       "config: the injection form does not use this",
		"{form: injection, existingSecrets: [a]}":                          "existingSecrets: the injection form does not use this",
		"{form: injection, resources: {limits: {memory: 64MB}}}":           "resources.limits.memory: 64MB is no quantity",
		"config: 'targets: [{}]'":                                          "every shard would poll its targets",
		"jobs: {a: {urls: [http://a/b]}}":                                  "jobs.a: every probe would be refused",
		"{form: native, jobs: {a: {urls: [http://a/b]}}}":                  "only the fleet form is probed",
		"{allow: [.*], jobs: {a: {module: typo, urls: [http://a/b]}}}":     `jobs.a: config has no module "typo"`,
		"{allow: [x, http://a/], jobs: {a: {urls: ['http://a/b?key=s']}}}": "jobs.a: no pattern matches the whole of http://a/b…;",
	} {
		if _, err := render(t, chartDir(), readValues(t, values)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got error %v, want one with %q", values, err, want)
		}
	}
	if _, err := render(t, parentChart(t), readValues(t, "")); err == nil || !strings.Contains(err.Error(), "form: native") {
		t.Errorf("a parent that would install a fleet by mistake gets error %v", err)
	}
}

func TestConfigurationArrivesAsWritten(t *testing.T) {
	t.Parallel()
	const config = "  # {{ .Values }} \"é\" \\\r\n  modules: {default: {max_series: 9007199254740993, labels: {on: 1.10, x: .inf}}}\n---\n\n"
	if got := helm(t, chartDir(), fmt.Sprintf("config: %q", config)).configMaps["acme-sidecar"].Data["sidecar.yml"]; got != config {
		t.Errorf("got %q, want %q", got, config)
	}
}

func TestChartsDashboardsAreCurrent(t *testing.T) {
	t.Parallel()
	got := helm(t, chartDir(), "dashboards: {enabled: true}").configMaps["acme-sidecar-dashboards"]
	files, size := rig.Glob(t, "dashboards/*.json"), 0
	for _, file := range files {
		text := got.Data["sidecar-"+path.Base(file)]
		size += len(text)
		// Conversion puts both in one order and layout.
		have, _ := yaml.JSONToYAML([]byte(text))
		want, err := yaml.JSONToYAML([]byte(rig.Read(t, file)))
		if err != nil || !bytes.Equal(have, want) || len(got.Data) != len(files) {
			t.Errorf("the chart's dashboards differ from %s; run make generate (error: %v)", file, err)
		}
	}
	if size > 200<<10 {
		t.Errorf("%d bytes of dashboards are near kubectl apply's limit of 256 KiB; give each its own ConfigMap", size)
	}
}

// TestFleetWorks runs the plain form, so this is what vouches for the operator's.
func TestScrapeConfigsEqualThePlainFile(t *testing.T) {
	t.Parallel()
	const jobs = `
allow: [.*]
jobs:
  listed: {urls: [http://a/, http://b/]}
  pods: {pods: {namespaces: [shop], labels: {app: a}, port: 80, path: /}}`
	var plain struct {
		Jobs []struct {
			Interval   monitoringv1.Duration `json:"scrape_interval"`
			Path       string                `json:"metrics_path"`
			Params     map[string][]string
			Static     []struct{ Targets []string }                    `json:"static_configs"`
			Kubernetes []struct{ Namespaces struct{ Names []string } } `json:"kubernetes_sd_configs"`
			Rules      []monitoringv1.RelabelConfig                    `json:"relabel_configs"`
		} `json:"scrape_configs"`
	}
	file := helm(t, chartDir(), jobs).configMaps["acme-sidecar-scrape"].Data["scrape.yml"]
	file = rig.Replace(t, file, "source_labels", "sourceLabels", "target_label", "targetLabel")
	resources := helm(t, chartDir(), jobs+"\nprometheus: {operator: true}").scrapeConfigs
	if err := yaml.Unmarshal([]byte(file), &plain); err != nil || len(plain.Jobs) != 3 || len(resources) != 3 {
		t.Fatalf("%d jobs and %d ScrapeConfigs, want 3 of each (error: %v)", len(plain.Jobs), len(resources), err)
	}
	for i, job := range plain.Jobs {
		spec := resources[i].Spec
		var gotTargets, wantTargets string
		if len(job.Static) > 0 {
			gotTargets, wantTargets = fmt.Sprint(spec.StaticConfigs[0].Targets), fmt.Sprint(job.Static[0].Targets)
		} else {
			gotTargets, wantTargets = fmt.Sprint(spec.KubernetesSDConfigs[0].Namespaces.Names), fmt.Sprint(job.Kubernetes[0].Namespaces.Names)
		}
		if job.Path == "/probe" { // TestEachProbeHasOnePrometheusShard has the last two
			spec.RelabelConfigs = spec.RelabelConfigs[:len(spec.RelabelConfigs)-2]
		}
		if gotTargets != wantTargets || *spec.ScrapeInterval != job.Interval || *spec.MetricsPath != job.Path ||
			fmt.Sprint(spec.Params) != fmt.Sprint(job.Params) || !reflect.DeepEqual(spec.RelabelConfigs, job.Rules) {
			t.Errorf("ScrapeConfig %s is\n%+v\nwant\n%+v", resources[i].Name, spec, job)
		}
	}
}

// The operator gives each Prometheus shard the same rules, with its number for
// $(SHARD), and adds none of its own to a job that has a hashmod.
func TestEachProbeHasOnePrometheusShard(t *testing.T) {
	t.Parallel()
	for told, wantBusy := range map[string]int{"": 1, "shards: 2": 2, "shards: 3": 3} {
		job := helm(t, chartDir(), "{allow: [.*], jobs: {a: {urls: [http://a/]}}, prometheus: {operator: true, "+told+"}}").scrapeConfigs[1]
		text, err := yaml.Marshal(job.Spec.RelabelConfigs)
		if err != nil {
			t.Fatal(err)
		}
		const targets = 60
		probes, busy := map[string]int{}, map[int]bool{}
		for shard := range 3 {
			var rules []*relabel.Config
			own := rig.Replace(t, string(text), "sourceLabels", "source_labels", "targetLabel", "target_label", "$(SHARD)", fmt.Sprintf("'%d'", shard))
			if err := goyaml.Unmarshal([]byte(own), &rules); err != nil {
				t.Fatal(err)
			}
			for _, rule := range rules {
				if err := rule.Validate(model.UTF8Validation); err != nil {
					t.Fatal(err)
				}
			}
			for n := range targets {
				target := promlabels.NewBuilder(promlabels.FromStrings("__address__", fmt.Sprint("http://a/", n)))
				if relabel.ProcessBuilder(target, rules...) {
					probes[target.Get("instance")]++
					busy[shard] = true
				}
			}
		}
		if len(probes) != targets || slices.Max(slices.Collect(maps.Values(probes))) != 1 || len(busy) != wantBusy {
			t.Errorf("with %q, %d of 3 Prometheus shards probe, want %d, and each target once: %v", told, len(busy), wantBusy, probes)
		}
	}
}
