package config

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite the messages in testdata")

// TestProblems pairs each faulty file with its exact messages.
func TestProblems(t *testing.T) {
	files, err := filepath.Glob("testdata/*problems.txtar")
	if err != nil || len(files) == 0 {
		t.Fatal(files, err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) { checkProblems(t, file) })
	}
}

func checkProblems(t *testing.T, file string) {
	archive, err := txtar.ParseFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(archive.Files); i += 2 {
		input, want := archive.Files[i], &archive.Files[i+1].Data
		cfg, err := Parse(input.Name, input.Data)
		var got string
		if err != nil {
			got = err.Error() + "\n"
		} else {
			got = "only warnings:\n" + cfg.Warnings.Error() + "\n"
		}
		if *update {
			*want = []byte(got)
		}
		if got != string(*want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s:\n%swant, with no secret:\n%s", input.Name, got, *want)
		}
	}
	if *update {
		if err := os.WriteFile(file, txtar.Format(archive), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFilesThatAreNotText(t *testing.T) {
	for data, want := range map[string]string{
		"targets: []\n# caf\xE9\n":           "f:2: this line is not UTF-8; save the file as UTF-8",
		"t\x00\x00\x00a\x00\x00\x00":         "f:1: the file is UTF-32 or not text; save it as UTF-8",
		"defaults:\n\u00A0\u00A0timeout: 1s": "f:2: this line has a no-break space where YAML needs a plain one; retype it",
	} {
		if _, err := Parse("f", []byte(data)); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzParse checks that any file is either loaded or refused with a line.
func FuzzParse(f *testing.F) {
	archive, err := txtar.ParseFile("testdata/problems.txtar")
	if err != nil {
		f.Fatal(err)
	}
	for i := 0; i < len(archive.Files); i += 2 {
		f.Add(archive.Files[i].Data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if strings.Contains(string(data), "_file") && strings.Contains(string(data), "/dev") {
			t.Skip("it could read a device for ever")
		}
		cfg, err := Parse("f", data)
		if (cfg == nil) == (err == nil) || err != nil && (!strings.HasPrefix(err.Error(), "f:") || strings.HasPrefix(err.Error(), "f:0")) {
			t.Errorf("got %v, %v", cfg, err)
		}
	})
}
