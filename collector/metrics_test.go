package collector

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
)

const expositionConfig = `
alertmanagers: [{url: "SERVER"}]
modules:
  all:
    url: SERVER
    metrics:
      - {name: app_size, path: 'q.{queue}', help: "A back\\slash, \"quotes\"\nand a new line."}
      - {name: app_requests_total, path: n, type: counter}
      - {name: app_size, path: n, labels: {zone: "all \"of\" them"}}
      - {name: app_legacy, path: n, type: untyped}
      - {name: app_version_info, path: v, type: info}
      - {name: app_state, path: v, type: stateset, states: ["1.2", "é"]}
      - {name: app_absent, path: nothing}
      - {name: app_peak, path: n, window: 1m}
      - {name: app_doubtful, path: 'q.*[nothing>0]', aggregate: count}
    monitors:
      - {name: size, path: 'q.{queue}', gauge: {high: 1e301, low: -0.5, notify_low: false}}
      - {name: count, path: n, counter: {threshold: 18446744073709551615}, window: 1m}
      - {name: text, path: v, string: {compare: "1.2"}}
targets:
  - {name: "a \"b\"", module: all, labels: {team: x}}
  - {name: c, module: all}
  - {name: down, module: all}
  - {name: waiting, module: all}
`

const expositionDocument = `{"n":9007199254740993,"v":"1.2","q":{
	"a\"} 1\nup{b=\"\\":-0.25, "é\u0000😀\r":1e300, "":1e-7, "nan":NaN, "low":-Infinity, "whole":-123456789012}}`

// expositionCollector has every kind of series. It never runs, so they stand still.
func expositionCollector(t *testing.T) *Collector {
	server := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(server.Close)
	cfg, err := config.Parse("test", []byte(strings.ReplaceAll(expositionConfig, "SERVER", server.URL)))
	if err != nil {
		t.Fatal(err)
	}
	c, err := New(cfg, Options{StateFile: filepath.Join(t.TempDir(), "state"), ProbeAllow: []string{"none"}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		c.dispatch.shutdown(time.Minute)
		c.alarms.close()
	})
	now := time.Now()
	c.targets[0].target.Observe(extract.Document{Bytes: []byte(expositionDocument)}, nil, now, now)
	c.targets[1].target.Observe(extract.Document{Bytes: []byte(expositionDocument)}, nil, now, now.Add(time.Millisecond))
	c.targets[2].target.Observe(extract.Document{}, errors.New("down"), now, now)
	c.dispatch.waited(30 * time.Millisecond)
	return c
}

func expositionScrape(t *testing.T, c *Collector, accept, encoding string) (expfmt.Format, []*dto.MetricFamily) {
	request, reply := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
	request.Header.Set("Accept", accept)
	request.Header.Set("Accept-Encoding", encoding)
	c.MetricsHandler().ServeHTTP(reply, request)
	body := io.Reader(reply.Body)
	if zipped := reply.Header().Get("Content-Encoding") == "gzip"; zipped != (encoding == "gzip") {
		t.Fatalf("offered %q, got gzip = %t", encoding, zipped)
	} else if zipped {
		var err error
		if body, err = gzip.NewReader(body); err != nil {
			t.Fatal(err)
		}
	}
	format := expfmt.ResponseFormat(reply.Header())
	var families []*dto.MetricFamily
	for decoder := expfmt.NewDecoder(body, format); ; {
		family := new(dto.MetricFamily)
		if err := decoder.Decode(family); errors.Is(err, io.EOF) {
			return format, families
		} else if err != nil {
			t.Fatal(err)
		}
		families = append(families, family)
	}
}

// expositionLines spells families the same way, whatever their order.
func expositionLines(t *testing.T, families []*dto.MetricFamily) []string {
	var text bytes.Buffer
	for _, family := range families {
		if name := family.GetName(); strings.HasPrefix(name, "go_") || strings.HasPrefix(name, "process_") || name == "sidecar_build_info" {
			continue // Collect leaves these to the registry's owner
		} else if name == "sidecar_memory_held_bytes" {
			continue // which counts the scrape itself
		}
		if _, err := expfmt.MetricFamilyToText(&text, family); err != nil {
			t.Fatal(err)
		}
	}
	return slices.Sorted(strings.Lines(text.String()))
}

func TestEveryFormatGivesClientGolangsFamilies(t *testing.T) {
	c := expositionCollector(t)
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(c)
	gathered, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	want := expositionLines(t, gathered)
	if hostile := `app_size{queue="a\"} 1\nup{b=\"\\",target="a \"b\"",team="x"} -0.25` + "\n"; !slices.Contains(want, hostile) {
		t.Fatalf("no %sin\n%s", hostile, want)
	}

	const protobuf = "application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited"
	for _, client := range []struct {
		name, accept, encoding string
		format                 expfmt.FormatType
	}{
		{"curl", "*/*", "", expfmt.TypeTextPlain},
		{"no gzip", "", "gzip;q=0, identity", expfmt.TypeTextPlain},
		{"Prometheus 2", "application/openmetrics-text;version=1.0.0,application/openmetrics-text;version=0.0.1;q=0.75,text/plain;version=0.0.4;q=0.5,*/*;q=0.1", "gzip", expfmt.TypeTextPlain},
		{"Prometheus 3", "application/openmetrics-text;version=1.0.0;escaping=allow-utf-8;q=0.6,application/openmetrics-text;version=0.0.1;q=0.5," +
			"text/plain;version=1.0.0;escaping=allow-utf-8;q=0.4,text/plain;version=0.0.4;q=0.3,*/*;q=0.2", "gzip", expfmt.TypeTextPlain},
		{"native histograms", protobuf + ";q=0.6,application/openmetrics-text;version=1.0.0;q=0.5,text/plain;version=0.0.4;q=0.2,*/*;q=0.1", "gzip", expfmt.TypeTextPlain},
		{"only protobuf", protobuf, "", expfmt.TypeProtoDelim},
	} {
		t.Run(client.name, func(t *testing.T) {
			format, families := expositionScrape(t, c, client.accept, client.encoding)
			if got := expositionLines(t, families); format.FormatType() != client.format || !slices.Equal(got, want) {
				t.Errorf("got %s:\n%s\nwant:\n%s", format, got, want)
			}
		})
	}
}

func TestAScrapePassesPromlint(t *testing.T) {
	_, families := expositionScrape(t, expositionCollector(t), "", "")
	if problems, err := promlint.NewWithMetricFamilies(families).Lint(); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
}

func TestTheMetricsReferenceIsWhatIsExported(t *testing.T) {
	page, err := os.ReadFile("../docs/metrics.md")
	if err != nil {
		t.Fatal(err)
	}
	documented := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)` \\| (\\w+) \\|([^|]*)\\|").FindAllStringSubmatch(string(page), -1) {
		documented[row[1]] = strings.TrimSpace(row[2] + strings.ReplaceAll(row[3], "`", ""))
	}

	_, families := expositionScrape(t, expositionCollector(t), "", "")
	for _, family := range families {
		name := family.GetName()
		if strings.HasPrefix(name, "app_") {
			continue
		}
		labels := map[string]bool{}
		for _, metric := range family.Metric {
			for _, label := range metric.Label {
				labels[label.GetName()] = true
			}
		}
		if name == "sidecar_build_info" { // a test binary has no stamp
			labels["version"], labels["branch"] = true, true
		}
		maps.DeleteFunc(labels, func(label string, _ bool) bool { return label == "target" || label == "team" || label == "queue" })
		exported := strings.Join(append([]string{strings.ToLower(family.GetType().String())}, slices.Sorted(maps.Keys(labels))...), " ")
		if documented[name] != exported {
			t.Errorf("%s is %q, but the page says %q", name, exported, documented[name])
		}
		delete(documented, name)
	}
	if len(documented) > 0 && runtime.GOOS == "linux" {
		t.Errorf("documented, but not exported: %v", documented)
	}
}
