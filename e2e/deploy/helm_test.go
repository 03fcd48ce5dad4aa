package deploy

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/lint"
	"helm.sh/helm/v4/pkg/chart/v2/lint/support"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	chartutil "helm.sh/helm/v4/pkg/chart/v2/util"
	"helm.sh/helm/v4/pkg/engine"
	"sigs.k8s.io/yaml"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func chartDir() string { return rig.Path("deploy/helm/sidecar") }

// render does what `helm template acme DIR --namespace watch --api-versions APIS` would.
func render(t *testing.T, dir string, values common.Values, apis ...string) (map[string]string, error) {
	t.Helper()
	chart, err := loader.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := chartutil.ProcessDependencies(chart, values); err != nil {
		return nil, err
	}
	cluster := common.DefaultCapabilities.Copy()
	cluster.APIVersions = slices.Concat(cluster.APIVersions, apis)
	scope, err := util.ToRenderValues(chart, values, common.ReleaseOptions{Name: "acme", Namespace: "watch", IsInstall: true}, cluster)
	if err != nil {
		return nil, err
	}
	return engine.Engine{}.RenderWithContext(t.Context(), chart, scope)
}

func readValues(t *testing.T, text string) common.Values {
	t.Helper()
	values, err := common.ReadValues([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// helm lints a chart as `helm lint --strict` would, and renders it.
func helm(t *testing.T, dir, values string) manifests {
	t.Helper()
	for _, message := range lint.RunAll(dir, readValues(t, values), "watch").Messages {
		if message.Severity > support.InfoSev {
			t.Error(message)
		}
	}
	files, err := render(t, dir, readValues(t, values))
	if err != nil {
		t.Fatal(err)
	}
	var m manifests
	for _, name := range slices.Sorted(maps.Keys(files)) {
		for document := range strings.SplitSeq(files[name], "\n---\n") {
			if filepath.Ext(name) != ".yaml" || strings.TrimSpace(document) == "" {
				continue
			}
			data, err := yaml.YAMLToJSONStrict([]byte(document))
			if err != nil {
				t.Fatalf("%s: %v\n%s", name, err, document)
			}
			m.add(t, data)
		}
	}
	slices.Sort(m.kinds)
	return m
}

// parentChart returns a user's chart, packaged with this one as `helm dependency build` would.
func parentChart(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "shop")
	if err := os.CopyFS(dir, os.DirFS("testdata/shop")); err != nil {
		t.Fatal(err)
	}
	chart, err := loader.Load(chartDir())
	if err == nil {
		_, err = chartutil.Save(chart, filepath.Join(dir, "charts"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}
