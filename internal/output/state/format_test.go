package state

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// If these fail, an upgrade loses users' alarms. Fix the code, never the fixture.
func TestVersion1RestoresWhole(t *testing.T) {
	data, again := roundTrip(t, "v1", "raised silent burst heap cold rise endless lingering queue total colour pause absent health mode schema")
	if want := strings.Replace(data, `"version":1`, `"version":3`, 1); again != want {
		t.Errorf("it is written back as\n%s", again)
	}
}

func TestVersion2RestoresWhole(t *testing.T) {
	data, again := roundTrip(t, "v2", "stuck errors lag heap owner")
	if want := strings.Replace(data, `"version":2`, `"version":3`, 1); again != want {
		t.Errorf("it is written back as\n%s", again)
	}
}

func TestVersion3RestoresWhole(t *testing.T) {
	if data, again := roundTrip(t, "v3", "heap heap heap room room errors patient patient"); again != data {
		t.Errorf("it is written back as\n%s", again)
	}
}

// roundTrip restores a fixture into the targets of its configuration, checks what then fires, and saves them.
func roundTrip(t *testing.T, version, wantFiring string) (fixture, again string) {
	cfg, err := config.Load("testdata/" + version + ".yml")
	check(t, err)
	fixture = read(t, "testdata/"+version+".json")
	contents, err := decode([]byte(fixture))
	check(t, err)

	var firing []string
	through := func(name string, m *config.Module, saved []alarm.Saved) []alarm.Saved {
		target := target.New(name, m, target.Hooks{})
		own := slices.DeleteFunc(slices.Clone(saved), func(s alarm.Saved) bool { return s.Target != name })
		if n := target.Restore(own, true); n != len(own) {
			t.Errorf("%s: %d of %d monitors were restored; has a fingerprint changed?", name, n, len(own))
		}
		target.Inspect(func(i alarm.Instance) {
			if i.State.Firing() {
				firing = append(firing, i.Monitor.Name)
			}
		})
		return target.Saved()
	}
	next := Contents{Alerts: contents.Alerts}
	for _, settings := range cfg.Targets {
		next.Monitors = append(next.Monitors, through(settings.Name, &settings.Module, contents.Monitors)...)
	}
	if m := cfg.Modules["kept"]; m != nil {
		next.Probed = through(contents.Probed[0].Target, m, contents.Probed)
	}
	if got := strings.Join(firing, " "); got != wantFiring {
		t.Errorf("firing: %s\nwant:   %s", got, wantFiring)
	}
	var written strings.Builder
	check(t, encode(&written, next, contents.SavedAt))
	return fixture, written.String()
}

func TestValuesStayExact(t *testing.T) {
	for _, v := range []monitors.Value{
		{}, monitors.Text(""), monitors.Text("12"), monitors.Uint(0), monitors.Uint(math.MaxUint64), monitors.Int(math.MinInt64),
		monitors.Float(0.1), monitors.Float(1e20), monitors.Float(1e300), monitors.Float(math.Inf(1)), monitors.Float(math.Inf(-1)),
	} {
		if got, err := encodeValue(v).decode(); got != v || err != nil {
			t.Errorf("%#v comes back as %#v, %v", v, got, err)
		}
	}
}
