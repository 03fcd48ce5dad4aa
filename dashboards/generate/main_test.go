package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func rendered(t *testing.T) map[string][]byte {
	t.Helper()
	files, err := render()
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestJSONIsCurrent(t *testing.T) {
	for name, want := range rendered(t) {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("dashboards/%s is out of date; run `go run .` in dashboards/generate", name)
		}
	}
}

var fixedWindow = regexp.MustCompile(`\[\d`)

func TestPanelsAreComplete(t *testing.T) {
	for name, content := range rendered(t) {
		var parsed struct {
			Panels []struct {
				Type, Title, Description string
				FieldConfig              struct{ Defaults struct{ Unit string } }
				GridPos                  struct{ X, W int }
				Targets                  []struct{ Expr string }
			}
		}
		if err := json.Unmarshal(content, &parsed); err != nil || len(parsed.Panels) == 0 {
			t.Fatalf("%s has no panels (error: %v)", name, err)
		}
		for _, p := range parsed.Panels {
			if p.Type == "row" {
				continue
			}
			if p.Description == "" || p.FieldConfig.Defaults.Unit == "" || len(p.Targets) == 0 {
				t.Errorf("%s: panel %q needs a description, a unit and a query", name, p.Title)
			}
			if p.GridPos.X+p.GridPos.W > 24 {
				t.Errorf("%s: panel %q overflows the grid's 24 columns", name, p.Title)
			}
			for _, q := range p.Targets {
				if fixedWindow.MatchString(q.Expr) {
					t.Errorf("%s: panel %q has a fixed window; use $__rate_interval", name, p.Title)
				}
			}
		}
	}
}
