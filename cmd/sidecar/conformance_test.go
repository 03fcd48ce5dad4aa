package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

type rawObject map[string]json.RawMessage

// A conformanceCase either replays values through a monitor, or probes a document.
// The events of jdk-monitors.jsonl were recorded from javax.management.monitor.
type conformanceCase struct {
	Name string

	Monitor   rawObject
	Values    []json.RawMessage
	Documents []string
	Events    []rawObject

	Metrics            json.RawMessage
	Target             rawObject
	Document, Encoding string
	Samples            [][3]json.RawMessage
	Fails, Says        string
	Quiet              bool
}

func TestConformance(t *testing.T) {
	for _, file := range []string{"core", "documents", "jdk-monitors", "silence", "expressions", "jmx", "histograms"} {
		data, err := os.ReadFile("testdata/conformance/" + file + ".jsonl")
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(data) {
			c := decodeJSON[conformanceCase](t, line)
			t.Run(file+"/"+c.Name, func(t *testing.T) {
				if c.Target == nil {
					c.Target = rawObject{}
				}
				if c.Monitor != nil {
					c.replay(t)
				} else {
					c.probe(t)
				}
			})
		}
	}
}

func decodeJSON[T conformanceCase | rawObject | string | model.Metric](t *testing.T, data []byte) (v T) {
	t.Helper()
	if err := json.Unmarshal(data, &v); err != nil {
		t.Fatalf("%s: %v", data, err)
	}
	return v
}

// runOn runs a command, whose last argument is prefix and the name of a file with input.
func runOn(t *testing.T, target rawObject, input []byte, command, prefix string) (stdout, stderr string, err error) {
	target["name"], target["url"] = json.RawMessage(`"t"`), json.RawMessage(`"http://127.0.0.1:1/"`)
	settings, _ := json.Marshal(map[string][]rawObject{"targets": {target}})
	dir := t.TempDir()
	for name, data := range map[string][]byte{"sidecar.yml": settings, "input": input} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out, errs strings.Builder
	err = run(t.Context(), []string{command, "--config.file=" + filepath.Join(dir, "sidecar.yml"), prefix + filepath.Join(dir, "input")}, &out, &errs)
	return out.String(), errs.String(), err
}

func (c conformanceCase) replay(t *testing.T) {
	for _, v := range c.Values {
		c.Documents = append(c.Documents, fmt.Sprintf(`{"v":%s}`, v))
	}
	if c.Monitor["name"] = json.RawMessage(`"m"`); c.Monitor["path"] == nil {
		c.Monitor["path"] = json.RawMessage(`"v"`)
	} else if string(c.Monitor["path"]) == "null" {
		delete(c.Monitor, "path")
	}
	c.Target["monitors"], _ = json.Marshal([]rawObject{c.Monitor})
	stdout, _, err := runOn(t, c.Target, []byte(strings.Join(c.Documents, "\n")), "replay", "")
	if err != nil || strings.Count(stdout, "\n") != len(c.Events) {
		t.Fatalf("got %v and\n%swant %s", err, stdout, c.Events)
	}
	lines := strings.Split(stdout, "\n")
	// Comparing text keeps 64-bit integers apart; only the spelling may differ.
	spelling := regexp.MustCompile(`\.0$|(:|",) `)
	for i, event := range c.Events {
		got := decodeJSON[rawObject](t, []byte(lines[i]))
		for key, want := range event {
			if string(got[key]) != spelling.ReplaceAllString(string(want), "$1") {
				t.Errorf("%s: want %s = %s", lines[i], key, want)
			}
		}
	}
}

func (c conformanceCase) probe(t *testing.T) {
	document, err := map[string]encoding.Encoding{
		"": unicode.UTF8, "utf-8-sig": unicode.UTF8BOM, "latin-1": charmap.ISO8859_1, "cp1252": charmap.Windows1252,
		"utf-16":    unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"utf-16-le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"utf-16-be": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}[c.Encoding].NewEncoder().Bytes([]byte(c.Document))
	if err != nil {
		t.Fatal(err)
	}
	c.Target["metrics"] = c.Metrics
	stdout, stderr, err := runOn(t, c.Target, document, "probe", "--input=")
	if (err != nil) != (c.Fails != "") || !regexp.MustCompile("(?is)"+c.Fails+c.Says).MatchString(stderr) || c.Quiet && stderr != "" {
		t.Fatalf("got %v and %q, want %q", err, stderr, c.Fails+c.Says)
	}
	got := ownSamples(t, stdout)
	if len(got) != len(c.Samples) {
		t.Errorf("got %v, want %s", got, c.Samples)
	}
	for _, s := range c.Samples {
		series := decodeJSON[model.Metric](t, s[1])
		series[model.MetricNameLabel], series["target"] = model.LabelValue(decodeJSON[string](t, s[0])), "t"
		want, _ := strconv.ParseFloat(strings.Trim(string(s[2]), `"`), 64)
		if value, ok := got[series.String()]; !ok || value != want && (!math.IsNaN(value) || !math.IsNaN(want)) {
			t.Errorf("got %v, want %s %v", got, series, want)
		}
	}
}

// ownSamples returns an exposition's samples, less those about the sidecar.
func ownSamples(t *testing.T, exposition string) map[string]float64 {
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(exposition))
	if err != nil {
		t.Fatal(err)
	}
	samples := map[string]float64{}
	for name, family := range families {
		vector, err := expfmt.ExtractSamples(&expfmt.DecodeOptions{}, family)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range vector {
			if _, twice := samples[s.Metric.String()]; twice {
				t.Errorf("%s is there twice", s.Metric)
			}
			// The parser makes up a _sum for a histogram that has none.
			if !strings.HasPrefix(name, "sidecar_") && strings.Contains(exposition, "\n"+string(s.Metric[model.MetricNameLabel])) {
				samples[s.Metric.String()] = float64(s.Value)
			}
		}
	}
	return samples
}
