package importer_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/importer"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
)

var update = flag.Bool("update", false, "rewrite out.yml and notes in testdata")

func section(a *txtar.Archive, name string) *txtar.File {
	if i := slices.IndexFunc(a.Files, func(f txtar.File) bool { return f.Name == name }); i >= 0 {
		return &a.Files[i]
	}
	return nil
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// convert also holds the result to what is promised of every import.
func convert(t failer, in string) (importer.Result, *config.Config) {
	t.Helper()
	result, err := importer.Import("in.yml", []byte(in))
	if err != nil {
		t.Fatalf("%v, for:\n%s", err, in)
	}
	cfg, err := config.Parse("out.yml", []byte(result.YAML))
	if err != nil {
		t.Fatalf("check refuses the output: %v\n%s", err, result.YAML)
	}
	for _, note := range result.Notes {
		kind, _, _ := strings.Cut(note.Message, ":")
		if !strings.Contains(result.YAML, fmt.Sprintf("# %s (line %d):", strings.ToUpper(kind), note.Line)) {
			t.Fatalf("%s is not marked in:\n%s", note, result.YAML)
		}
	}
	return result, cfg
}

// series returns the module's own samples and types, sorted.
func series(t *testing.T, m *config.Module, document []byte) string {
	t.Helper()
	target := target.New("", m, target.Hooks{})
	target.Observe(extract.Document{Bytes: document}, nil, time.Now(), time.Now())
	var text strings.Builder
	if err := exposition.WriteText(&text, target.Snapshot().Export); err != nil {
		t.Fatal(err)
	}
	return strings.Join(slices.DeleteFunc(slices.Sorted(strings.Lines(text.String())), func(line string) bool {
		return strings.HasPrefix(line, "# HELP") || strings.Contains(line, "sidecar_")
	}), "")
}

func TestFiles(t *testing.T) {
	for _, name := range []string{"paths", "anchors", "request", "notes", "early", "searches"} {
		t.Run(name, func(t *testing.T) {
			file := filepath.Join("testdata", name+".txtar")
			archive, err := txtar.ParseFile(file)
			if err != nil {
				t.Fatal(err)
			}
			result, cfg := convert(t, string(section(archive, "in.yml").Data))
			got := map[string]string{"out.yml": result.YAML, "notes": strings.TrimPrefix(result.Notes.Error()+"\n", "\n")}
			if strings.Contains(got["notes"], "hunter2") {
				t.Errorf("a secret is in the notes:\n%s", got["notes"])
			}
			if *update {
				for name, text := range got {
					section(archive, name).Data = []byte(text)
				}
				if err := os.WriteFile(file, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if document := section(archive, "document.json"); document != nil {
				got["series"] = series(t, cfg.Modules["default"], document.Data)
			}
			for name, text := range got {
				if want := string(section(archive, name).Data); text != want {
					t.Errorf("%s is:\n%s\nwant:\n%s", name, text, want)
				}
			}
		})
	}
}

func TestFilesThatCannotBeImported(t *testing.T) {
	for in, want := range map[string]string{
		"":                                  "in.yml:1: the file is empty",
		"- name: a":                         "in.yml:1: this is not a json_exporter configuration",
		"modules: {a: {}}\ntargets: []":     "in.yml:1: this is not a json_exporter configuration",
		"modules:":                          "in.yml:1: there are no modules",
		"modules:\n  a: b: hunter2":         "in.yml:2: not valid YAML: mapping values",
		"headers: {A: *hunter2}":            "in.yml:1: not valid YAML: a value begins with *",
		"modules:\n\ta:":                    "in.yml:2: this line is indented with a tab",
		"modules: &m {a: *m}":               "in.yml:1: the file nests too deeply",
		"modules:\n  a:\n    body: hunter2": "in.yml:3: body must be a mapping",

		"metrics:\n- {name: a, path: {.a}}":                       "in.yml:2: path must be a text; put it in 'single quotes'",
		"metrics:\n- {name: a, path: 1, allow_missing_key: 3}":    "in.yml:2: allow_missing_key must be true or false",
		"metrics:\nvalid_status_codes: [2xx]":                     "in.yml:2: an item of valid_status_codes must be a whole number",
		"metrics:\nhttp_client_config: {enable_http2: hunter2}":   "in.yml:2: http_client_config: ",
		"metrics:\nhttp_client_config: {proxy_url: '//:hunter2'}": "in.yml:2: http_client_config: a URL in it cannot be parsed",
	} {
		_, err := importer.Import("in.yml", []byte(in))
		if !errors.As(err, new(config.Problems)) || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gave %v; want %s", in, err, want)
		}
	}
}

// Dropping it would change whom the sidecar trusts.
func TestAbsentCertificateIsKept(t *testing.T) {
	absent := filepath.Join(t.TempDir(), "ca.pem")
	result, err := importer.Import("in.yml", []byte("modules:\n  a:\n    http_client_config: {tls_config: {ca_file: "+absent+"}}"))
	if err != nil || !strings.Contains(result.YAML, "ca_file: "+absent) {
		t.Fatalf("%v\n%s", err, result.YAML)
	}
	if _, err := config.Parse("out.yml", []byte(result.YAML)); (err != nil) != (len(result.Notes) > 0) {
		t.Errorf("check says %v, but the notes say %v", err, result.Notes)
	}
}

func pieces(from ...string) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		return strings.Join(rapid.SliceOfN(rapid.SampledFrom(from), 1, 6).Draw(t, "pieces"), "")
	})
}

func TestTextsArriveUnchanged(t *testing.T) {
	texts := pieces("a", "1", " ", "\n", "\t", "\r", "#", ": ", "- ", "'", `"`, "$", "${", "}", "|", "*", "!", "<<", "~", "“", "\u00a0", "\u2028", "\x00", `\`)
	rapid.Check(t, func(t *rapid.T) {
		text := texts.Draw(t, "text")
		_, cfg := convert(t, fmt.Sprintf("modules:\n  %q:\n    body: {content: %[1]q}\n    metrics: [{name: a, path: 1, help: %[1]q, %[1]q: 1}]\n  last:", text))
		if m := cfg.Modules[text]; m == nil || string(m.Body) != text || len(m.Metrics) != 1 || m.Metrics[0].Help != strings.TrimSpace(text) {
			t.Fatalf("it became %+v", m)
		}
	})
}

func TestEveryPathIsImportedOrNoted(t *testing.T) {
	paths := pieces(".a", ".b-c", ".length", ".0", ".true", `.x\ y`, ".é", ".*", "[*]", "[0]", "[-2:]", "['a']", "['a-1.0:2']", "['a b']", "[1:]", "[0:40:2]", ".", "[0,1]", "..", "$", " ", "}-{", "'", "[", `\`,
		"[?(@.a)]", `[?(@.null=="a)]")]`, "[?(@<1.5)]", "[?(@.1a!=@.b)]", "[?(true==@[0])]", `[?(@.a\.b>='\'')]`)
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) string { return strconv.Quote("{" + paths.Draw(t, name) + "}") }
		result, cfg := convert(t, fmt.Sprintf("modules: {m: {metrics: [{name: a, type: object, path: %s, values: {v: %s}, labels: {l: %s}}]}}", draw("path"), draw("value"), draw("label")))
		metrics, notes := cfg.Modules["m"].Metrics, result.Notes.Error()
		whole := len(metrics) > 0 && len(metrics[0].Rule.Labels)+len(metrics[0].Labels) == 1
		if !whole && !strings.Contains(notes, "not imported") || strings.Contains(result.YAML, "# - name") {
			t.Fatalf("something is lost in silence, or badly spelt:\n%s", result.YAML)
		}
	})
}

func TestBodyTemplates(t *testing.T) {
	t.Setenv("TOKEN", "x")
	for template, want := range map[string]string{
		`{{ now | unixEpoch }}`:                                       "${time:unix}",
		`from={{ now | dateModify "-5m" | unixEpoch }}&${x}`:          "from=${time-5m:unix}&$${x}",
		`{{ mul (now | date_modify "-1h" | unixEpoch) 1000 }}`:        "${time-1h:unix_ms}",
		`{{ now | dateModify "90s" | date "2006-01-02" }}`:            "${time+1m30s:date}",
		`{{ dateInZone "2006-01-02T15:04:05Z07:00" (now) "UTC" }}`:    "${time:rfc3339}",
		`{{ now.UTC.Format "2006-01-02T15:04:05Z" }} {{ now.Unix }}`:  "${time:rfc3339} ${time:unix}",
		"a {{- /* why */ -}} b{{ duration `95` }}{{ env \"TOKEN\" }}": "ab1m35s${TOKEN}",

		`{{ .hunter2 | first }}`:        "reads a parameter of the probe",
		`{{ randInt 12 30 }}`:           "uses randInt, which the sidecar lacks",
		`{{ now | date "15:04" }}`:      "uses more than the time",
		`{{ now }}`:                     "uses more than the time",
		`{{ (now | unixEpoch "hunter2"`: "uses more than the time",
	} {
		result, _ := convert(t, fmt.Sprintf("modules: {m: {body: {content: %q, templatize: true}}}", template))
		var file struct {
			Modules map[string]struct{ Body string }
		}
		if err := yaml.Unmarshal([]byte(result.YAML), &file); err != nil {
			t.Fatal(err)
		}
		got, notes := file.Modules["m"].Body, result.Notes.Error()
		if got != want && (got != "" || !strings.Contains(notes, want)) || strings.Contains(notes, "hunter2") {
			t.Errorf("%s became %q, want %s; the notes:\n%s", template, got, want, notes)
		}
	}
}

func TestANoteIsPrintedOnce(t *testing.T) {
	in := "modules:\n  m:\n    metrics:\n"
	for i := range 45 {
		in += fmt.Sprintf("    - {name: m%d, path: '{.a}', valueType: gauge, epochtimestamp: '{.t}'}\n", i)
	}
	result, _ := convert(t, in)
	if len(result.Notes) != 2 || strings.Count(result.Notes.Error(), "(45 times: line 4, 5, 6, 7, 8, 9, 10, ..., 48)") != 2 ||
		strings.Count(result.YAML, "IGNORED") != 1 || result.Metrics != 45 {
		t.Errorf("%v\n%s", result.Notes, result.YAML)
	}
}
