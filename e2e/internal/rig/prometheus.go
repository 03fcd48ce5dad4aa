package rig

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Prometheus is a running Prometheus server.
type Prometheus struct{ *Server }

// StartPrometheus runs Prometheus with the given configuration text and empty
// storage. It takes about five seconds more to begin scraping.
func StartPrometheus(t testing.TB, config string) *Prometheus {
	t.Helper()
	addr := FreeAddr(t)
	cmd := exec.Command(Tool(t, "prometheus"),
		"--config.file="+Write(t, "prometheus.yml", config),
		"--storage.tsdb.path="+t.TempDir(),
		"--web.listen-address="+addr)
	return &Prometheus{Serve(t, cmd, addr, "/-/ready")}
}

// Series is one series of a query's result.
type Series struct {
	Labels map[string]string `json:"metric"`
	Point  Point             `json:"value"`  // of an instant vector
	Points []Point           `json:"values"` // of a range vector, such as up[1m]
}

// Point is one sample.
type Point struct {
	Time  time.Time
	Value float64
}

// UnmarshalJSON reads the API's [seconds, "value"] pair.
func (p *Point) UnmarshalJSON(data []byte) error {
	var pair [2]json.RawMessage
	if err := json.Unmarshal(data, &pair); err != nil {
		return err
	}
	sinceEpoch, err := time.ParseDuration(string(pair[0]) + "s")
	if err != nil {
		return err
	}
	p.Time = time.Unix(0, 0).Add(sinceEpoch)
	p.Value, err = strconv.ParseFloat(strings.Trim(string(pair[1]), `"`), 64)
	return err
}

// Query evaluates expr now. Its result must be an instant or range vector.
func (p *Prometheus) Query(expr string) ([]Series, error) {
	type reply struct{ Data struct{ Result []Series } }
	r, err := GetJSON[reply](p.URL + "/api/v1/query?query=" + url.QueryEscape(expr))
	return r.Data.Result, err
}

// Await waits until expr returns something, and returns that. Put the condition
// in the expression: `sidecar_target_up == 1`.
func (p *Prometheus) Await(t testing.TB, expr string) []Series {
	t.Helper()
	var result []Series
	Eventually(t, "Prometheus to return data", func() (err error) {
		if result, err = p.Query(expr); err == nil && len(result) == 0 {
			err = fmt.Errorf("nothing matches %s", expr)
		}
		return err
	})
	return result
}

// CheckMetrics fails the test unless `promtool check metrics` is content with the exposition.
func CheckMetrics(t testing.TB, exposition string) {
	t.Helper()
	if exposition == "" {
		t.Fatal("the exposition is empty")
	}
	cmd := exec.Command(Tool(t, "promtool"), "check", "metrics")
	cmd.Stdin = strings.NewReader(exposition)
	Run(t, cmd)
}
