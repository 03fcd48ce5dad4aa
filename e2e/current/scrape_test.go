package current

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/textparse"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// acceptHeaders returns what Prometheus sends by default, with native histograms,
// and with each of its scrape_protocols alone. The protocols are read from the
// source of its config package, which is too heavy to import.
func acceptHeaders(t *testing.T) map[string]string {
	t.Helper()
	dir := rig.Run(t, exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/prometheus/prometheus"))
	source, err := os.ReadFile(filepath.Join(strings.TrimSpace(dir), "config/config.go"))
	if err != nil {
		t.Fatal(err)
	}
	entries := func(variable string) [][]string {
		_, rest, _ := strings.Cut(string(source), "\t"+variable+" = ")
		literal, _, _ := strings.Cut(rest, "}")
		found := regexp.MustCompile(`(?m)^\t\t(\w+)(?:: +"(.+)")?,$`).FindAllStringSubmatch(literal, -1)
		if len(found) < 2 {
			t.Fatalf("Prometheus's config.go no longer lists %s", variable)
		}
		return found
	}
	mediaTypes := map[string]string{}
	for _, entry := range entries("ScrapeProtocolsHeaders") {
		mediaTypes[entry[1]] = entry[2]
	}
	header := func(protocols ...[]string) string {
		text, weight := "", len(mediaTypes)+1
		for _, protocol := range protocols {
			text += mediaTypes[protocol[1]]
			if strings.HasSuffix(text, ".0.0") { // version 1 and later
				text += ";escaping=" + model.AllowUTF8
			}
			text += fmt.Sprintf(";q=0.%d,", weight)
			weight--
		}
		return text + fmt.Sprintf("*/*;q=0.%d", weight)
	}
	headers := map[string]string{
		"default":           header(entries("DefaultScrapeProtocols")...),
		"native histograms": header(entries("DefaultProtoFirstScrapeProtocols")...),
	}
	for _, entry := range entries("ScrapeProtocolsHeaders") {
		headers[entry[1]] = header(entry)
	}
	return headers
}

// scrape returns the type and value of each series. Like Prometheus 3, it refuses
// a reply whose Content-Type it does not know.
func scrape(t *testing.T, url, accept string) map[string]string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Accept", accept) // Go's client asks for gzip, as Prometheus does.
	request.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", "10")
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if err != nil || reply.StatusCode != http.StatusOK {
		t.Fatalf("%s (error: %v): %s", reply.Status, err, body)
	}
	parser, err := textparse.New(body, reply.Header.Get("Content-Type"), labels.NewSymbolTable(), textparse.ParserOptions{})
	if err != nil {
		t.Fatal(err)
	}

	samples := map[string]string{}
	var kind model.MetricType
	for {
		switch entry, err := parser.Next(); {
		case errors.Is(err, io.EOF):
			return samples
		case err != nil:
			t.Fatalf("%v in:\n%s", err, body)
		case entry == textparse.EntryType:
			_, kind = parser.Type()
		case entry == textparse.EntrySeries:
			var metric labels.Labels
			parser.Labels(&metric)
			_, timestamp, value := parser.Series()
			if _, twice := samples[metric.String()]; twice || timestamp != nil {
				t.Errorf("%s comes twice, or with a timestamp", metric)
			}
			samples[metric.String()] = fmt.Sprint(kind, " ", value)
		}
	}
}

func TestScrapeParses(t *testing.T) {
	t.Parallel()
	service := serve(t, func() string {
		return `{"jobs": 9007199254740992, "queues": {"Zürich \"a\"\\\n": 0.25}, "took": {"1": 4, "2.5": 9}, "total": 7.5}`
	}) + "/"
	sidecar := rig.StartSidecar(t, fmt.Sprintf(`
modules:
  default:
    metrics:
      - {name: jobs_total, path: jobs, type: counter, help: "A \"quote\", a \\ and\na line."}
      - {name: "queue:depth", path: "queues.{queue}"}
      - {name: took_seconds, type: histogram, path: "took.{__le}", buckets: {le: "{__le}", sum: $.total}}
      - {name: sumless_seconds, type: histogram, path: "took.{__le}", buckets: {le: "{__le}"}}
      - {name: job_seconds, type: summary, path: jobs, sum: total}
    monitors:
      - {name: jobs, path: jobs, gauge: {high: 1}}
targets: [{name: shop, url: %q, module: default}]`, service), "--probe.allow="+regexp.QuoteMeta(service))
	sidecar.AwaitMetric(t, `sidecar_target_up\{.*\} 1`)

	for name, accept := range acceptHeaders(t) {
		t.Run(name, func(t *testing.T) {
			t.Log(accept)
			for route, target := range map[string]string{"/metrics": `, target="shop"}`, "/probe?target=" + service: "}"} {
				got := scrape(t, sidecar.URL+route, accept)
				for series, want := range map[string]string{
					`{__name__="jobs_total"`:                                                 "counter 9.007199254740992e+15",
					`{__name__="queue:depth", queue="Zürich \"a\"\\\n"`:                      "gauge 0.25",
					`{__name__="sidecar_monitor_firing", monitor="jobs", severity="warning"`: "gauge 1",
					`{__name__="took_seconds_bucket", le="1.0"`:                              "histogram 4",
					`{__name__="took_seconds_bucket", le="+Inf"`:                             "histogram 9",
					`{__name__="took_seconds_sum"`:                                           "histogram 7.5",
					`{__name__="sumless_seconds_count"`:                                      "histogram 9",
					`{__name__="sumless_seconds_sum"`:                                        "", // absent, and not 0
					`{__name__="job_seconds_sum"`:                                            "summary 7.5",
					`{__name__="sidecar_target_up"`:                                          "gauge 1",
				} {
					if got[series+target] != want {
						t.Errorf("%s: %s%s is %q, want %q", route, series, target, got[series+target], want)
					}
				}
			}
		})
	}
}
