package deploy

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func loadCompose(t *testing.T) *types.Project {
	t.Helper()
	project, err := loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  rig.Path("."),
		ConfigFiles: types.ToConfigFiles([]string{rig.Path("docker-compose.yml")}),
		Environment: types.Mapping{},
	})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"alertmanager", "demo", "grafana", "prometheus", "sidecar"}
	if got := project.ServiceNames(); !slices.Equal(got, want) {
		t.Fatalf("services are %v, want %v", got, want)
	}
	return project
}

var pinned = regexp.MustCompile(`:v?\d+\.\d+\.\d+$`)

func TestComposeServices(t *testing.T) {
	t.Parallel()
	for name, service := range loadCompose(t).Services {
		if service.Build != nil {
			if _, err := os.Stat(filepath.Join(service.Build.Context, service.Build.Dockerfile)); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		} else if !pinned.MatchString(service.Image) {
			t.Errorf("%s: image %q is not pinned to a release", name, service.Image)
		}
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s: port %s is published beyond loopback", name, port.Published)
			}
		}
		for _, volume := range service.Volumes {
			if volume.Type != types.VolumeTypeBind {
				continue
			}
			if source, err := os.Stat(volume.Source); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if name == "sidecar" && !source.IsDir() {
				t.Errorf("%s is mounted as one file, so the sidecar would miss an edit that replaces it", volume.Source)
			}
		}
	}
}

// What one file says of another container, or of a path inside its own, must be so.
func TestComposeReferences(t *testing.T) {
	t.Parallel()
	services := loadCompose(t).Services
	address := func(name string) string { return fmt.Sprintf("%s:%d", name, services[name].Ports[0].Target) }
	mountPoint := func(name, source string) string {
		for _, volume := range services[name].Volumes {
			if volume.Source == rig.Path(source) {
				return volume.Target
			}
		}
		t.Fatalf("%s does not mount %s", name, source)
		return ""
	}

	prometheus := rig.Read(t, "deploy/compose/prometheus.yml")
	for _, c := range []struct{ text, want string }{
		{prometheus, address("sidecar")},
		{prometheus, address("alertmanager")},
		{prometheus, mountPoint("prometheus", "alerts") + "/*.rules.yml"},
		{rig.Read(t, "deploy/compose/grafana-datasource.yml"), "url: http://" + address("prometheus")},
		{rig.Read(t, "deploy/compose/grafana-dashboards.yml"), "path: " + mountPoint("grafana", "dashboards")},
		{*services["sidecar"].Environment["DEMO_URL"], "http://" + address("demo")},
		{strings.Join(services["sidecar"].Command, " "), "--config.file=" + mountPoint("sidecar", "internal/authoring/demo") + "/demo.yml"},
	} {
		if !strings.Contains(c.text, c.want) {
			t.Errorf("no %q in:\n%s", c.want, c.text)
		}
	}
}
