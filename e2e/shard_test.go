package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A minute of the rules is three seconds here.
func TestKilledShardNeitherResolvesNorRepeatsAnAlarm(t *testing.T) {
	t.Parallel()
	const size = 20
	var load atomic.Int64
	load.Store(95)
	var groups []fleetGroup
	var flags []string
	for range size {
		target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, `{"load": %d}`, load.Load()) }))
		t.Cleanup(target.Close)
		flags = append(flags, "--probe.allow="+regexp.QuoteMeta(target.URL+"/status"))
		// A namespace gives each alarm a group of its own, so that none is sent again for another's sake.
		addr := target.Listener.Addr().String()
		groups = append(groups, fleetGroup{[]string{addr}, map[string]string{"namespace": addr}})
	}
	discovery := filepath.Join(t.TempDir(), "orders.json")
	discover := func(groups []fleetGroup) {
		data, _ := json.Marshal(groups) // only strings
		if err := os.WriteFile(discovery, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	discover(groups)
	flags = append(flags, "--config.file="+rig.Write(t, "sidecar.yml", fleetExample(t, "modules:")))
	start := func(addr, volume string) *rig.Server {
		return rig.Serve(t, exec.Command(rig.Binary(t), append([]string{"--web.listen-address=" + addr, "--state.file=" + volume + "/state.json"}, flags...)...), addr, "/-/ready")
	}
	volume := t.TempDir()
	shards := []*rig.Server{start(rig.FreeAddr(t), volume), start(rig.FreeAddr(t), t.TempDir())}
	prometheus, webhook := startAlerting(t, shardedJob(t, discovery, shards))
	awaitNthNotice(t, webhook, "load", size)
	lost := prometheus.Await(t, `up{shard="0"}`)
	rig.Eventually(t, "the shard to save its alarms", func() error {
		state, err := os.ReadFile(volume + "/state.json")
		if n := strings.Count(string(state), "firing_since"); err == nil && n != len(lost) {
			err = fmt.Errorf("it has %d of %d", n, len(lost))
		}
		return err
	})

	// Between the thresholds, a shard that had lost its state would clear the alarms.
	shards[0].Kill()
	load.Store(80)
	// That is past every window of the monitors' rules.
	prometheus.Await(t, `count_over_time(ALERTS{alertname="SidecarProbesFailing", alertstate="firing"}[1m]) >= 3`)
	awaitNthNotice(t, webhook, "load", size)

	// A pod that is really gone takes its alarm with it, though its shard is still away.
	gone := lost[0].Labels["instance"]
	discover(slices.DeleteFunc(groups, func(g fleetGroup) bool { return g.Targets[0] == gone }))
	if last := awaitNthNotice(t, webhook, "load", size+1)[size]; last.Status != "resolved" || last.Labels["instance"] != gone {
		t.Fatalf("want the alarm of %s resolved, got %+v", gone, last)
	}

	start(shards[0].Addr, volume)
	prometheus.Await(t, fmt.Sprintf(`count(count_over_time((orders_load{shard="0"} == 80)[1m:1s]) >= 9) == %d`, len(lost)-1))
	awaitNthNotice(t, webhook, "load", size+1)

	load.Store(10)
	for _, notice := range awaitNthNotice(t, webhook, "load", 2*size)[size:] {
		if notice.Status != "resolved" {
			t.Errorf("an alarm was repeated: %+v", notice)
		}
	}
}
