package schema_test

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
)

// These tests change one value at a time in a file that has every key. The loader tells
// what it knows there, since its message for a far-fetched word lists all the choices.

const stranger = "zzzzzzzzzzzzzzzzzzzzzzzz"

// A spot is a value in the file, and the part of the schema that applies to it.
type spot struct {
	path   string
	node   *yaml.Node
	schema *jsonschema.Schema
}

func spots(path string, n *yaml.Node, s *jsonschema.Schema) []spot {
	for s.Ref != nil {
		s = s.Ref
	}
	all := []spot{{path, n, s}}
	for i, child := range n.Content {
		inner, _ := s.Items.(*jsonschema.Schema)
		step := "*"
		if n.Kind == yaml.MappingNode && i%2 == 1 {
			step = n.Content[i-1].Value
			if inner = s.Properties[step]; inner == nil {
				inner, _ = s.AdditionalProperties.(*jsonschema.Schema)
			}
		}
		if inner != nil && (n.Kind != yaml.MappingNode || i%2 == 1) {
			all = append(all, spots(path+"/"+step, child, inner)...)
		}
	}
	return all
}

type everyKey struct {
	root   *yaml.Node
	schema *jsonschema.Schema
	spots  []spot
}

func loadEveryKey(t *testing.T) everyKey {
	t.Helper()
	f := everyKey{root: parse(string(must(os.ReadFile("testdata/every-key.yml")))), schema: compile(t, "")}
	f.spots = spots("", f.root, f.schema)
	if loader, schema := f.with(f.spots[0], *f.root); loader != nil || schema != nil {
		t.Fatalf("the loader says: %v\nthe schema says: %v", loader, schema)
	}
	return f
}

// with returns both verdicts on the file with another value at one spot.
func (f everyKey) with(at spot, value yaml.Node) (loader, schema error) {
	original := *at.node
	*at.node = value
	defer func() { *at.node = original }()
	_, loader = config.Parse("f.yml", must(yaml.Marshal(f.root)))
	return loader, validate(f.schema, f.root)
}

// choices returns what the loader offers in place of the stranger.
func choices(err error) []string {
	if err != nil {
		if m := regexp.MustCompile(`(?m)unknown (\w+) "` + stranger + `"; choose from (.*)$`).FindStringSubmatch(err.Error()); m != nil {
			// It knows prometheus/common's references to secrets only to refuse them.
			isRefused := func(key string) bool { return strings.HasSuffix(key, "_ref") }
			return slices.Sorted(slices.Values(slices.DeleteFunc(strings.Split(m[2], ", "), isRefused)))
		}
	}
	return nil
}

func TestKeysAreTheLoaders(t *testing.T) {
	f := loadEveryKey(t)
	for _, at := range f.spots {
		loader, schema := f.with(at, *parse(stranger + ": 1"))
		got, want := slices.Sorted(maps.Keys(at.schema.Properties)), choices(loader)
		if strings.HasSuffix(at.path, "/critical") { // the schema has the keys of every kind, and the loader those of this one
			got = slices.DeleteFunc(got, func(key string) bool { return !slices.Contains(want, key) })
		}
		if !slices.Equal(got, want) {
			t.Errorf("at %s, the schema has %v\nand the loader has %v", at.path, got, want)
		}
		if want != nil && (schema == nil || !strings.Contains(schema.Error(), stranger)) {
			t.Errorf("at %s, the schema takes an unknown key: %v", at.path, schema)
		}
	}
}

func TestChoicesAreTheLoaders(t *testing.T) {
	f := loadEveryKey(t)
	for _, at := range f.spots {
		// Methods and charsets may be in any case, and modules are the file's own.
		if key := at.path[strings.LastIndex(strings.TrimSuffix(at.path, "/*"), "/")+1:]; slices.Contains([]string{"method", "charset", "module", "module/*"}, key) {
			continue
		}
		var got []string
		if at.schema.Enum != nil && !strings.Contains(at.path, "tls_config") { // whose error lists nothing
			for _, value := range at.schema.Enum.Values {
				got = append(got, value.(string))
			}
		}
		loader, _ := f.with(at, *parse(stranger))
		if want := choices(loader); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
			t.Errorf("at %s, the schema has %v\nand the loader has %v", at.path, got, want)
		}
	}
}

func TestKindsAreTheLoaders(t *testing.T) {
	f, seen := loadEveryKey(t), map[*jsonschema.Schema]bool{}
	wrongKind := regexp.MustCompile(`must be a (text|list|mapping)|write (a plain number|a duration|true or false)|has no unit`)
	for _, at := range f.spots {
		if seen[at.schema] {
			continue
		}
		seen[at.schema] = true
		for _, value := range []string{"0", "2", "0.5", "'2'", "5m", "a", "true", "Off", "[a]", "{a: 1}"} {
			loader, schema := f.with(at, *parse(value))
			switch {
			case strings.Contains(at.path, "http_client_config"): // whose kinds are yaml.v3's to judge
			case loader == nil && schema != nil:
				t.Errorf("at %s, only the schema refuses %s: %v", at.path, value, schema)
			case loader != nil && schema == nil && wrongKind.MatchString(loader.Error()) && !isNumberOrText(at.path):
				t.Errorf("at %s, only the loader refuses %s: %v", at.path, value, loader)
			}
		}
	}
}

// isNumberOrText finds the keys whose kind depends on their rule's.
func isNumberOrText(path string) bool {
	return strings.HasSuffix(path, "/default") || strings.HasSuffix(path, "/otherwise")
}

// objects returns each part of s that lists keys.
func objects(s *jsonschema.Schema) []*jsonschema.Schema {
	var all []*jsonschema.Schema
	if len(s.Properties) > 0 {
		all = append(all, s)
	}
	items, _ := s.Items.(*jsonschema.Schema)
	others, _ := s.AdditionalProperties.(*jsonschema.Schema)
	for _, inner := range append(slices.Collect(maps.Values(s.Properties)), s.Ref, items, others) {
		if inner != nil {
			all = append(all, objects(inner)...)
		}
	}
	return all
}

// Without this, the tests above would pass over a part of the schema that the file lacks.
func TestEveryKeyIsDescribedAndTried(t *testing.T) {
	f := loadEveryKey(t)
	tried := map[string]bool{} // by description, which keys that are shared have in common
	for _, at := range f.spots {
		tried[at.schema.Description] = true
	}
	for _, object := range objects(f.schema) {
		if !slices.ContainsFunc(f.spots, func(at spot) bool { return at.schema == object }) {
			t.Errorf("testdata/every-key.yml has no %s", object.Location)
		}
		for _, s := range object.Properties {
			for s.Ref != nil {
				s = s.Ref
			}
			if !strings.HasSuffix(s.Description, ".") {
				t.Errorf("%s needs a sentence as its description", s.Location)
			} else if !tried[s.Description] && !regexp.MustCompile(`http_client_config|tls_config|oauth2`).MatchString(s.Location) {
				t.Errorf("testdata/every-key.yml has no %s", s.Location)
			}
		}
	}
}
