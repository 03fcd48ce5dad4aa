package history_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

var storyStart = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// A story feeds one monitor a document each step.
type story struct {
	*target.Target
	now  time.Time
	step time.Duration
}

func newStory(t *testing.T, budget *history.Budget, monitor string) *story {
	t.Helper()
	cfg, err := config.Parse("test.yml", []byte("targets: [{name: app, url: 'http://127.0.0.1/', monitors: [{name: m, "+monitor+"}]}]"))
	if err != nil {
		t.Fatal(err)
	}
	return &story{target.New("app", &cfg.Targets[0].Module, target.Hooks{History: budget}), storyStart, time.Second}
}

// tell polls once for each value of v. An empty one is a failed poll.
func (s *story) tell(values ...string) {
	for _, v := range values {
		var err error
		if v == "" {
			err = errors.New("down")
		}
		s.Observe(extract.Document{Bytes: []byte(`{"v":` + v + `}`)}, err, s.now, s.now)
		s.now = s.now.Add(s.step)
	}
}

// histories returns each instance's.
func (s *story) histories() (all [][]history.Point) {
	s.Inspect(func(i alarm.Instance) { all = append(all, history.Points(i)) })
	return all
}

func storyList(n int, value string) string { return "[" + strings.Repeat(value+",", n-1) + value + "]" }

func TestHistoryRecordsEachPoll(t *testing.T) {
	s := newStory(t, new(history.Budget), "path: v, gauge: {high: 10, low: 5}")
	s.step = 100 * 24 * time.Hour
	s.tell("7", "1.5", "12", "", "8")
	want := []string{
		"7  healthy=true firing=false event=false",
		"1.5 low healthy=true firing=false event=false",
		"12 high healthy=true firing=true event=true",
		" high healthy=false firing=true event=true",
		"8 high healthy=true firing=true event=false",
	}
	points := s.histories()[0]
	if len(points) != len(want) {
		t.Fatalf("%d points", len(points))
	}
	for n, p := range points {
		got := fmt.Sprintf("%s %s healthy=%t firing=%t event=%t", p.Value(), p.Level(), p.Healthy(), p.Firing(), p.Event())
		if got != want[n] || !p.Time().Equal(storyStart.Add(time.Duration(n)*s.step)) {
			t.Errorf("point %d at %s is %q, want %q", n, p.Time(), got, want[n])
		}
	}
}

func TestHistoryKeepsEveryDigit(t *testing.T) {
	values := []string{"18446744073709551615", "9007199254740993", "-9223372036854775807", "-9223372036854775808", "1e+300", "0"}
	s := newStory(t, new(history.Budget), "path: v, gauge: {high: 10}")
	s.tell(values...)
	for n, want := range values {
		if got := s.histories()[0][n].Value().String(); got != want {
			t.Errorf("%s came back as %s", want, got)
		}
	}

	s = newStory(t, new(history.Budget), "path: v, counter: {threshold: 9007199254740993, offset: 2}")
	s.tell("1", "9007199254740993")
	if points := s.histories()[0]; points[0].Next != 9007199254740993 || points[1].Next != 9007199254740995 {
		t.Errorf("thresholds %d and %d", points[0].Next, points[1].Next)
	}
}

func TestHistoryHoldsNoText(t *testing.T) {
	s := newStory(t, new(history.Budget), "path: v, string: {compare: UP}")
	s.tell(`"DOWN"`)
	if p := s.histories()[0][0]; p.Value() != (monitors.Value{}) || p.Level() != monitors.Differ {
		t.Errorf("value %q in state %q", p.Value(), p.Level())
	}
}

func TestHistoryForgetsTheOldest(t *testing.T) {
	s := newStory(t, new(history.Budget), "path: v, gauge: {high: 1000}")
	firedRecently := func() (fired bool) {
		s.Inspect(func(i alarm.Instance) { fired = history.FiredRecently(i) })
		return fired
	}
	if s.tell("0"); firedRecently() {
		t.Error("fired recently, before it ever did")
	}
	s.tell("1000")
	for n := range 300 {
		if want := n < 128; firedRecently() != want {
			t.Fatalf("%d polls after firing, FiredRecently is not %t", n, want)
		}
		s.tell(fmt.Sprint(n))
	}
	points := s.histories()[0]
	if len(points) != 128 {
		t.Fatalf("%d points", len(points))
	}
	for n, p := range points {
		if want := float64(300 - 128 + n); p.Value().Float64() != want {
			t.Fatalf("point %d is %s, want %v", n, p.Value(), want)
		}
	}
}

func (s *story) withHistory() (n int) {
	for _, h := range s.histories() {
		n += min(1, len(h))
	}
	return n
}

func TestHistoryStaysWithinItsBudget(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties sync.Pools
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	cost := func(budget *history.Budget) int64 {
		before := heap()
		s := newStory(t, budget, "path: 'v.{n}', gauge: {high: 10}")
		s.tell(storyList(20_000, "99"))
		defer runtime.KeepAlive(s)
		return heap() - before
	}
	cost(nil) // warms what outlives a target
	const noise = 256 << 10
	if used := cost(new(history.Budget)) - cost(nil); used > history.Bytes+noise || used < history.Bytes-noise {
		t.Errorf("a full budget of %d bytes takes %d of the heap", history.Bytes, used)
	}
}

func TestHistoryLendsItsReserveToThoseThatFire(t *testing.T) {
	budget := new(history.Budget)
	crowd := newStory(t, budget, "path: 'v.{n}', gauge: {high: 10}")
	crowd.tell(storyList(11_000, "1"))
	if n := crowd.withHistory(); n < 10_000 || n == 11_000 {
		t.Fatalf("%d of 11,000 instances have a history", n)
	}

	late := newStory(t, budget, "path: v, gauge: {high: 10}")
	expect := func(when string, want int) {
		t.Helper()
		if got := len(late.histories()[0]); got != want {
			t.Errorf("%s: %d points, want %d", when, got, want)
		}
	}
	late.tell("1")
	expect("with no room", 0)
	late.tell("99", "1")
	expect("after firing", 2)
	late.tell(strings.Fields(strings.Repeat("1 ", 23))...)
	expect("once the alarm has left the ring", 0)
	crowd.Close(storyStart)
	late.tell("1")
	expect("once others have gone", 1)
}

func TestHistoryReachesThousandsOfSmallTargets(t *testing.T) {
	budget, n := new(history.Budget), 0
	for range 20 {
		s := newStory(t, budget, "path: 'v.{n}', gauge: {high: 10}")
		s.tell(storyList(350, "1"))
		n += s.withHistory()
	}
	if n != 7000 {
		t.Errorf("%d of 7,000 instances have a history", n)
	}
}
