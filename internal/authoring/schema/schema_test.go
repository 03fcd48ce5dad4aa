package schema_test

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/authoring/schema"
	"github.com/sidecar/sidecar/internal/yamlnode/yamljson"
	"github.com/sidecar/sidecar/modules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// compile also holds the schema to draft 7's own.
func compile(t *testing.T, fragment string) *jsonschema.Schema {
	t.Helper()
	c := jsonschema.NewCompiler()
	if err := c.AddResource("schema.json", must(jsonschema.UnmarshalJSON(bytes.NewReader(must(schema.JSON()))))); err != nil {
		t.Fatal(err)
	}
	return must(c.Compile("schema.json" + fragment))
}

func parse(text string) *yaml.Node {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		panic(err.Error() + " in:\n" + text)
	}
	return document.Content[0]
}

func validate(s *jsonschema.Schema, n *yaml.Node) error {
	return s.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(must(yamljson.Encode(n))))))
}

func TestShippedFilesAreValid(t *testing.T) {
	whole, module := compile(t, ""), compile(t, "#/definitions/module")
	for _, pattern := range []string{"examples/*.yml", "internal/authoring/demo/demo.yml", "deploy/kubernetes/*/sidecar.yml", "internal/authoring/suggest/testdata/*.yml"} {
		files := must(filepath.Glob("../../../" + pattern))
		if len(files) == 0 {
			t.Errorf("there is no %s", pattern)
		}
		for _, file := range files {
			if strings.HasSuffix(file, ".test.yml") {
				continue
			}
			if err := validate(whole, parse(string(must(os.ReadFile(file))))); err != nil {
				t.Errorf("%s: %v", file, err)
			}
		}
	}
	for _, name := range modules.Names() {
		text, _ := modules.Text(name)
		if err := validate(module, parse(string(text))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A sample is a whole file or a target's keys. Its first key tells it from another program's YAML.
func TestTheManualsSamplesAreValid(t *testing.T) {
	whole, module := compile(t, ""), compile(t, "#/definitions/module")
	samples := 0
	for _, page := range append(must(filepath.Glob("../../../docs/*.md")), "../../../README.md", "../../../examples/README.md") {
		for _, block := range regexp.MustCompile("(?ms)^```yaml\n(.*?)^```$").FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			first := regexp.MustCompile(`(?m)^\w+`).FindString(block[1])
			for _, s := range []*jsonschema.Schema{whole, module} {
				if s.Properties[first] == nil {
					continue
				}
				samples++
				if err := validate(s, parse(block[1])); err != nil {
					t.Errorf("%s: %v, in:\n%s", page, err, block[1])
				}
			}
		}
	}
	if samples < 12 {
		t.Errorf("found only %d samples", samples)
	}
}

func TestMistakesAreInvalid(t *testing.T) {
	s := compile(t, "")
	for text, want := range map[string]string{
		`target: []`: "'target' not allowed",
		`targets: [{name: a, monitors: [{name: m, gauge: {hihg: 1}}]}]`:   "'hihg' not allowed",
		`targets: [{name: a, basic_auth: {username: u}}]`:                 "'basic_auth' not allowed",
		`targets: [{url: "http://a/"}]`:                                   "missing property 'name'",
		`modules: {m: {interval: 5}}`:                                     "/modules/m/interval",
		`modules: {m: {monitors: [{name: m, confirm: 5m}]}}`:              "/monitors/0/confirm",
		`modules: {m: {metrics: [{name: a-b}]}}`:                          "/metrics/0/name",
		`modules: {m: {metrics: [{name: a, type: gauges}]}}`:              "/metrics/0/type",
		`modules: {m: {metrics: [{name: a, labels_from: {b: {re: c}}}]}}`: "'re' not allowed",
	} {
		if err := validate(s, parse(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", text, err, want)
		}
	}
}
