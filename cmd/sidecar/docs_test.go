package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A manual runs one page's examples. A yaml block is a whole file or a target's
// keys, and json and jsonl blocks are input. The blocks that follow them are what
// must come out: prometheus (samples), text (problems) and "jsonl events".
type manual struct {
	t               *testing.T
	dir             string
	settings, input string
	examples        int
}

func TestTheManualsExamples(t *testing.T) {
	t.Setenv("POD_NAME", "orders-0")
	for page, least := range map[string]int{"README.md": 2, "docs/paths.md": 30, "docs/expressions.md": 15, "docs/testing.md": 2, "docs/monitors.md": 10, "docs/series.md": 6, "docs/configuration.md": 1, "docs/requests.md": 5, "docs/pages.md": 3, "docs/formats.md": 9, "docs/cookbook.md": 30} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile("../../" + page)
			if err != nil {
				t.Fatal(err)
			}
			m := &manual{t: t, dir: t.TempDir()}
			if err := os.WriteFile(m.file("password"), nil, 0o600); err != nil {
				t.Fatal(err)
			}
			if inline := regexp.MustCompile("answers `(.*?)`").FindSubmatch(text); inline != nil {
				m.input = string(inline[1]) // the README's document is within a sentence
			}
			for _, part := range regexp.MustCompile("(?ms)^```([a-z ]*)\n(.*?)^```$|^(\\|[^\n]*\n)+").FindAllStringSubmatch(string(text), -1) {
				if strings.HasPrefix(part[0], "|") {
					m.table(strings.Split(strings.TrimSpace(part[0]), "\n"))
				} else {
					m.block(part[1], part[2])
				}
			}
			if m.examples < least {
				t.Errorf("found %d examples, want at least %d", m.examples, least)
			}
		})
	}
}

func (m *manual) block(kind, text string) {
	switch kind {
	case "json", "jsonl", "prometheus reply", "text reply", "xml", "csv":
		m.input = text
	case "yaml":
		m.settings = text
		_, warnings := m.run(text, "", "check", m.file("sidecar.yml"))
		m.compare(warnings, "")
	case "yaml test":
		if err := os.WriteFile(m.file("test.yml"), []byte(text), 0o600); err != nil {
			m.t.Fatal(err)
		}
		_, failures := m.run(m.settings, "", "test", m.file("test.yml"))
		m.compare(failures, "")
	case "prometheus":
		stdout, _ := m.probe(m.settings, m.input, "--strict")
		lines := slices.DeleteFunc(strings.SplitAfter(stdout, "\n"), func(line string) bool {
			name, _, _ := strings.Cut(line, "{")
			return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "sidecar_") && !strings.Contains(text, name+"{")
		})
		m.compare(strings.Join(lines, ""), text)
	case "text":
		_, stderr := m.probe(m.settings, m.input, "--no-strict")
		m.compare(stderr, text)
	case "jsonl events":
		stdout, _ := m.run(m.settings, m.input, "replay", "--config.file="+m.file("sidecar.yml"), m.file("input"))
		m.compare(stdout, text)
	}
}

func (m *manual) table(rows []string) {
	for _, row := range rows[2:] {
		cells := strings.Split(strings.ReplaceAll(row, "`", ""), " | ")
		first := strings.TrimPrefix(cells[0], "| ")
		switch {
		case strings.HasPrefix(rows[0], "| path | gives |"):
			m.compare(m.values(fmt.Sprintf("path: '%s'", first), m.input), cells[1])
		case strings.HasPrefix(rows[0], "| expr | gives |"):
			m.compare(m.values(fmt.Sprintf("expr: '%s'", first), m.input), cells[1])
		case strings.HasPrefix(rows[0], "| job | rule | gives |"):
			m.compare(m.values(cells[1], m.input), strings.TrimSuffix(cells[2], " |"))
		case strings.HasPrefix(rows[0], "| parse | reads | as |"):
			m.compare(m.values("path: $, parse: "+first, `"`+cells[1]+`"`), cells[2])
		}
	}
}

// values returns one metric's samples on one line, without its name and target.
func (m *manual) values(rule, doc string) string {
	stdout, _ := m.probe("metrics: [{name: x, "+rule+"}]", doc, "--strict")
	samples := strings.Join(regexp.MustCompile(`(?m)^x\{.*`).FindAllString(stdout, -1), " ")
	return strings.NewReplacer(`x{target="app"} `, "", `x{`, "{", `,target="app"`, "", `target="app",`, "").Replace(samples)
}

func (m *manual) probe(settings, doc, strictness string) (stdout, stderr string) {
	return m.run(settings, doc, "probe", "--config.file="+m.file("sidecar.yml"), "--input="+m.file("input"), strictness)
}

func (m *manual) file(name string) string { return filepath.Join(m.dir, name) }

func (m *manual) run(settings, input string, args ...string) (stdout, stderr string) {
	if !strings.Contains(settings, "targets:") {
		settings = "targets:\n- name: app\n  url: http://127.0.0.1:1/\n  " + strings.ReplaceAll(settings, "\n", "\n  ")
	}
	for name, text := range map[string]string{"sidecar.yml": settings, "input": input} {
		if err := os.WriteFile(m.file(name), []byte(text), 0o600); err != nil {
			m.t.Fatal(err)
		}
	}
	var out, errs strings.Builder
	if err := run(m.t.Context(), args, &out, &errs); err != nil {
		m.t.Errorf("%s\n%s: %v\n%s", settings, args[0], err, &errs)
	}
	return out.String(), errs.String()
}

func (m *manual) compare(got, want string) {
	if m.examples++; got != want {
		m.t.Errorf("the page says\n%s\nbut the program gives\n%s", want, got)
	}
}
