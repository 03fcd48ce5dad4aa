package deploy

import (
	"encoding/json"
	"sync"
	"testing"

	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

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
		m.add(t, data)
	}
	return m
}
