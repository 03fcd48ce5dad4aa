package state

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/alarm"
	"github.com/sidecar/sidecar/internal/watch"
	"github.com/sidecar/sidecar/monitors"
)

// If this fails, an upgrade loses users' alarms. Fix the code, never the fixture.
func TestVersion1RestoresWhole(t *testing.T) {
	cfg, err := config.Load("testdata/v1.yml")
	check(t, err)
	data, err := os.ReadFile("testdata/v1.json")
	check(t, err)
	saved, err := decode(data)
	check(t, err)

	var again []alarm.Saved
	var firing []string
	for _, settings := range cfg.Targets {
		target := watch.New(settings.Name, &settings.Module, watch.Hooks{Alarm: func(i alarm.Instance, _ bool, _ time.Time) {
			firing = append(firing, i.Monitor.Name)
		}})
		own := slices.DeleteFunc(slices.Clone(saved), func(s alarm.Saved) bool { return s.Target != settings.Name })
		if n := target.Restore(own, time.Now()); n != len(settings.Monitors) {
			t.Errorf("%s: %d of %d monitors were restored; has a fingerprint changed?", settings.Name, n, len(settings.Monitors))
		}
		again = append(again, target.Saved()...)
	}
	const want = "raised silent burst heap cold rise endless lingering queue total colour pause absent health mode schema"
	if got := strings.Join(firing, " "); got != want {
		t.Errorf("firing: %s\nwant:   %s", got, want)
	}
	written, err := encode(again)
	if check(t, err); string(written) != string(data) {
		t.Errorf("it is written back as\n%s", written)
	}
}

func TestValuesStayExact(t *testing.T) {
	for _, v := range []monitors.Value{
		{}, monitors.Text(""), monitors.Text("12"), monitors.Uint(0), monitors.Uint(math.MaxUint64), monitors.Int(math.MinInt64),
		monitors.Float(0.1), monitors.Float(1e300), monitors.Float(math.Inf(-1)),
	} {
		if got, err := encodeValue(v).decode(); got != v || err != nil {
			t.Errorf("%#v comes back as %#v, %v", v, got, err)
		}
	}
}
