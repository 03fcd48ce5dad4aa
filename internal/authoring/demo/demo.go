// Package demo is a small JSON service whose values move on a script, with a configuration that watches it.
package demo

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/sidecar/sidecar/config"
)

// Cycle is how long the script takes at its usual speed.
const Cycle = time.Minute

//go:embed demo.yml
var configuration []byte

// Config returns the configuration for a service at that URL.
func Config(serviceURL string) (*config.Config, error) {
	return config.Parse("demo.yml", bytes.ReplaceAll(configuration, []byte("${DEMO_URL}"), []byte(serviceURL)))
}

// Service plays the script from now on, once in each cycle.
func Service(cycle time.Duration) http.Handler {
	start := time.Now()
	now := func() moment { return moment(time.Since(start).Seconds() / cycle.Seconds() * Cycle.Seconds()) }
	mux := http.NewServeMux()
	mux.HandleFunc("GET /status", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(now().status())
	})
	mux.HandleFunc("GET /payments", func(w http.ResponseWriter, _ *http.Request) {
		t := now()
		if t.within(9, 14) {
			http.Error(w, "restarting", http.StatusBadGateway)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"latency":"%.0f ms"}`+"\n", 90+30*t.wave(7)+12*t.wave(1.7))
	})
	return mux
}

// A moment is the script's seconds since the start.
type moment float64

func (t moment) inCycle() float64             { return math.Mod(float64(t), Cycle.Seconds()) }
func (t moment) within(from, to float64) bool { return t.inCycle() >= from && t.inCycle() < to }
func (t moment) wave(period float64) float64  { return math.Sin(2 * math.Pi * float64(t) / period) }

type status struct {
	Status        string `json:"status"`
	SchemaVersion string `json:"schemaVersion"`
	Heap          struct {
		Used int `json:"used"`
		Max  int `json:"max"`
	} `json:"heap"`
	Errors struct {
		Total int `json:"total"`
	} `json:"errors"`
	Pool struct {
		Connections []string `json:"connections"`
	} `json:"pool"`
	Queues []queue `json:"queues"`
}

type queue struct {
	Name     string `json:"name"`
	Messages int    `json:"messages"`
}

func (t moment) status() status {
	s := status{Status: "UP", SchemaVersion: "4.10.1"}
	if t.within(7, 12) {
		s.Status = "DOWN"
	}
	if t.within(14, 18) {
		s.SchemaVersion = "4.1.7"
	}
	s.Heap.Max = 1_000_000_000
	s.Heap.Used = int(math.Round(t.heap()*1000)) * 1_000_000
	s.Errors.Total = t.errors()
	for i := range 4 + int(2*t.wave(11)) {
		s.Pool.Connections = append(s.Pool.Connections, fmt.Sprint("db-", i))
	}
	s.Queues = []queue{{"orders", int(50 + 25*t.wave(5))}, {"emails", int(30 + 20*t.wave(8))}}
	if t.within(5, 6) {
		s.Queues[0].Messages += 800
	}
	return s
}

// errors grows through the first part of each cycle, so that the last is quiet.
func (t moment) errors() int {
	const burst = 28
	failing := moment(burst*math.Floor(float64(t)/Cycle.Seconds()) + min(t.inCycle(), burst))
	return int(20*float64(failing) + 10*failing.wave(4))
}

// heap rises to its threshold, hovers there, and is collected.
func (t moment) heap() float64 {
	switch s := t.inCycle(); {
	case s < 3:
		return 0.59 + 0.1*s
	case s < 40:
		return 0.9 + 0.03*t.wave(3) + 0.015*t.wave(1.1)
	}
	return 0.58 + 0.03*t.wave(5)
}
