package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const (
	crashRounds = 200
	crashQueues = 500
)

// The queues all change state at every poll, so there is always something to
// write. The latched value stays between its thresholds after the first run:
// only the state file can keep that alarm on.
const crashConfig = `
targets:
  - name: app
    url: %s
    interval: 10ms
    timeout: 1m
    monitors:
      - {name: latched, path: latched, gauge: {high: 90, low: 70}}
      - {name: queues, path: 'queues.{queue}', gauge: {high: 1, low: 0}}
`

func TestKill9NeverLeavesAnUnreadableStateFile(t *testing.T) {
	t.Parallel()
	var polls, latched atomic.Int64
	latched.Store(95)
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		depth := fmt.Sprint(polls.Add(1) % 2)
		fmt.Fprintf(w, `{"latched":%d,"queues":[%s%s]}`, latched.Load(), strings.Repeat(depth+",", crashQueues-1), depth)
	}))
	t.Cleanup(service.Close)
	dir := t.TempDir()
	config, file := fmt.Sprintf(crashConfig, service.URL), filepath.Join(dir, "state.json")
	flag := "--state.file=" + file

	first := rig.StartSidecar(t, config, flag)
	first.AwaitMetric(t, `sidecar_monitor_firing\{monitor="latched".* 1`)
	first.Stop()
	since := readCrashState(t, file)
	latched.Store(80)

	// A draft beside the file shows that a write is under way.
	writing := func() bool { entries, _ := os.ReadDir(dir); return len(entries) > 1 }
	configFlag, interrupted := "--config.file="+rig.Write(t, "sidecar.yml", config), 0
	for round := 0; round < crashRounds && !t.Failed(); round++ {
		t.Run(fmt.Sprint(round), func(t *testing.T) {
			before := polls.Load()
			cmd := exec.Command(rig.Binary(t), configFlag, flag, "--web.listen-address=127.0.0.1:0", "--log.level=warn")
			process := rig.Start(t, cmd)
			if round%2 == 0 {
				time.Sleep(rand.N(250 * time.Millisecond))
			} else { // few moments fall within a write, so aim at one
				spinUntil(t, func() bool { return polls.Load() > before })
				spinUntil(t, writing)
				time.Sleep(rand.N(500 * time.Microsecond))
			}
			if err := cmd.Process.Kill(); err != nil {
				t.Fatal(err)
			}
			if code := process.Stop(); code != -1 || process.Log() != "" {
				t.Fatalf("it exited with %d, or complained", code)
			}
			if writing() {
				interrupted++
			}
			if got := readCrashState(t, file); got != since {
				t.Fatalf("the latched alarm is firing since %q, want %q", got, since)
			}
		})
	}
	t.Logf("%d of %d kills left a write unfinished", interrupted, crashRounds)
	if interrupted == 0 {
		t.Error("no kill fell within a write")
	}

	last := rig.StartSidecar(t, config, flag)
	last.AwaitMetric(t, `sidecar_monitor_value\{monitor="latched".* 80`)
	last.AwaitMetric(t, `sidecar_monitor_firing\{monitor="latched".* 1`)
	last.AwaitMetric(t, `sidecar_monitor_events_total\{event="high",monitor="latched".* 0`)
	if last.Stop(); writing() {
		t.Error("files were left beside the state file")
	}
}

func spinUntil(t *testing.T, done func() bool) {
	for deadline := time.Now().Add(rig.Patience); !done(); time.Sleep(50 * time.Microsecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting")
		}
	}
}

// readCrashState checks that file holds one whole poll, and returns since when
// the latched alarm is firing.
func readCrashState(t *testing.T, file string) string {
	t.Helper()
	var state struct {
		Version  int
		Monitors []struct {
			Instances []struct {
				Level       string
				FiringSince string `json:"firing_since"`
			}
		}
	}
	data, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(data, &state)
	}
	if err != nil || state.Version != 3 || len(state.Monitors) != 2 || len(state.Monitors[1].Instances) != crashQueues {
		t.Fatalf("%v, in %d bytes: %.200s", err, len(data), data)
	}
	for _, queue := range state.Monitors[1].Instances {
		if queue != state.Monitors[1].Instances[0] {
			t.Fatal("the file mixes two polls")
		}
	}
	return state.Monitors[0].Instances[0].FiringSince
}
