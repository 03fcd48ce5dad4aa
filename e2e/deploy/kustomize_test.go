package deploy

import (
	"encoding/json"
	"errors"
	"sync"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	strictjson "sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// manifests is what one kustomization yields.
type manifests struct {
	deployment appsv1.Deployment
	configMap  corev1.ConfigMap
	podMonitor monitoringv1.PodMonitor
	rules      monitoringv1.PrometheusRule
}

// Kustomize keeps its schema in globals.
var kustomizing sync.Mutex

// kustomize builds a directory of deploy/kubernetes, as kubectl apply -k would.
func kustomize(t *testing.T, dir string) manifests {
	t.Helper()
	kustomizing.Lock()
	defer kustomizing.Unlock()
	built, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).
		Run(filesys.MakeFsOnDisk(), rig.Path("deploy/kubernetes/"+dir))
	if err != nil {
		t.Fatal(err)
	}

	var m manifests
	for _, resource := range built.Resources() {
		data, err := json.Marshal(resource)
		if err != nil {
			t.Fatal(err)
		}
		switch kind := resource.GetApiVersion() + " " + resource.GetKind(); kind {
		case "apps/v1 Deployment":
			m.deployment = decode[appsv1.Deployment](t, data)
		case "v1 ConfigMap":
			m.configMap = decode[corev1.ConfigMap](t, data)
		case "monitoring.coreos.com/v1 PodMonitor":
			m.podMonitor = decode[monitoringv1.PodMonitor](t, data)
		case "monitoring.coreos.com/v1 PrometheusRule":
			m.rules = decode[monitoringv1.PrometheusRule](t, data)
		default:
			t.Fatalf("%s: no type to check a %s against", dir, kind)
		}
	}
	return m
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
