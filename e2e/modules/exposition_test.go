package modules

import (
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestLivePagesReadAsTheReferenceParserReadsThem(t *testing.T) {
	t.Parallel()
	addr := rig.FreeAddr(t)
	node := rig.Serve(t, exec.Command(rig.Tool(t, "prometheus-node-exporter"), "--web.listen-address="+addr, "--no-collector.systemd"), addr, "/metrics")
	for _, url := range []string{node.URL, rig.StartPrometheus(t, "").URL, rig.StartAlertmanager(t, "{route: {receiver: a}, receivers: [{name: a}]}").URL} {
		config := rig.Write(t, "sidecar.yml", "targets: [{name: t, url: '"+url+"/metrics', timeout: 30s, format: prometheus, metrics: [{name: n, path: go_goroutines.0.value}]}]")
		has(t, rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", config)), `^n\{.* [1-9]`)

		page, err := rig.Get(url + "/metrics")
		if err != nil {
			t.Fatal(err)
		}
		saved := filepath.Join(t.TempDir(), "saved.json")
		rig.Run(t, exec.Command(rig.Binary(t), "probe", "--input="+rig.Write(t, "page", page), "--save="+saved, config))
		if got, want := convertedSamples(t, readFile(t, saved)), referenceSamples(t, page); !slices.Equal(got, want) || len(want) < 50 {
			t.Errorf("%s: got\n%s\nwant\n%s", url, strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
}

func convertedSamples(t *testing.T, doc string) (all []string) {
	var families map[string][]map[string]string
	if err := json.Unmarshal([]byte(doc), &families); err != nil {
		t.Fatal(err)
	}
	for name, samples := range families {
		for _, labels := range samples {
			labels["__name__"] = name
			all = append(all, sampleText(labels))
		}
	}
	slices.Sort(all)
	return all
}

func referenceSamples(t *testing.T, page string) (all []string) {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	samples, err := expfmt.ExtractSamples(new(expfmt.DecodeOptions), slices.Collect(maps.Values(families))...)
	if err != nil {
		t.Fatal(err)
	}
	for _, sample := range samples {
		labels := map[string]string{"value": sample.Value.String()}
		for name, value := range sample.Metric {
			if name == "value" {
				name = "exported_value"
			}
			labels[string(name)] = string(value)
		}
		all = append(all, sampleText(labels))
	}
	slices.Sort(all)
	return all
}

// sampleText spells each number one way, as the reference parser does not keep the page's spelling.
func sampleText(labels map[string]string) string {
	for _, name := range []string{"value", "le", "quantile"} {
		if n, err := strconv.ParseFloat(labels[name], 64); err == nil {
			labels[name] = fmt.Sprint(n)
		}
	}
	return fmt.Sprint(labels)
}
