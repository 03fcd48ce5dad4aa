package target

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// manyKeys returns an object whose n keys begin with prefix.
func manyKeys(prefix string, n int) string {
	members := make([]string, n)
	for i := range members {
		members[i] = fmt.Sprintf(`"%s%d":1`, prefix, i)
	}
	return "{" + strings.Join(members, ",") + "}"
}

var holders = []string{
	`metrics: [{name: app, path: '$.{q}'}]`,
	`metrics: [{name: app, path: '$.{q}', window: 1m}]`,
	`metrics: [{name: app, path: '$.{q}', expr: 'rate(@, "1m") + avg_over(@, "1m")'}]`,
	`monitors: [{name: m, path: '$.{q}', gauge: {high: 9}}]`,
	`monitors: [{name: m, path: '$.{q}', gauge: {high: 9}, critical: {high: 99}, window: 1m}]`,
}

func TestTheAccountFollowsTheHeap(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for _, module := range holders {
		for _, prefix := range []string{"queue-", strings.Repeat("x", 500)} {
			account, doc := memory.NewAccount(0), extract.Document{Bytes: []byte(manyKeys(prefix, 5000))}
			target := New("app", compile(t, module), Hooks{Memory: account})
			for n := range 4 {
				now := time.Unix(int64(1000+20*n), 0)
				target.Observe(doc, nil, now, now)
			}
			held, with := account.Stats().Held, heap()
			target.Close(time.Time{}) // its last use
			taken := with - heap()
			t.Logf("%d bytes a key are counted, and %d taken: %s", held/5000, taken/5000, module)
			if runtime.KeepAlive(doc); held < taken*8/10 || held > taken*2 || account.Stats().Held != 0 {
				t.Errorf("%s: %d bytes are counted, %d taken, and %d left after Close", module, held, taken, account.Stats().Held)
			}
		}
	}
}

func TestAPollThatDoesNotFitFailsAndWhatIsHeldStays(t *testing.T) {
	for _, module := range holders {
		account, firing := memory.NewAccount(32<<20), 0
		target := New("app", compile(t, "max_series: 1000000, "+strings.Replace(module, "high: 9}", "high: 1}", 1)), Hooks{Memory: account})
		b := &bench{Target: target, t: t, now: time.Unix(1000, 0)}
		b.poll(manyKeys("q", 10))
		b.poll(manyKeys("q", 10))
		before := account.Stats().Held
		for _, n := range []int{30_000, 90_000} {
			f := b.poll(manyKeys(strings.Repeat("q", 100), n)).Failure
			if f == nil || f.Reason != pollerr.Limit || !strings.Contains(f.Message, "not enough memory") || account.Stats().Held > before {
				t.Errorf("%s: %d keys give %v, and leave %d bytes held", module, n, f, account.Stats().Held)
			}
		}
		for _, row := range b.current.instances {
			if row.Firing {
				firing++
			}
		}
		if h := b.poll(manyKeys("q", 10)); !h.Up() || h.Series < 10 || strings.HasPrefix(module, "monitors") && firing != 10 {
			t.Errorf("%s: afterwards %+v, with %d alarms held", module, h, firing)
		}
	}
}

func TestWhatFitsIsNotRefused(t *testing.T) {
	target := New("app", compile(t, holders[0]+", "+holders[3]), Hooks{Memory: memory.NewAccount(64 << 20), AlertBytes: func() int { return 1024 }})
	b := &bench{Target: target, t: t, now: time.Unix(1000, 0)}
	for _, prefix := range []string{"orders.region-", "orders.region-", "all.new.keys-"} {
		if h := b.poll(manyKeys(prefix, 5000)); h.Series != 10_000 {
			t.Errorf("%+v", h)
		}
	}
}

// New keys at every poll must not pile up, and the largest flood that fits must not lock the usual reply out.
func TestATargetThatAFloodHasFilledRecovers(t *testing.T) {
	for _, module := range holders[1:] {
		account := memory.NewAccount(memory.MinLimit)
		b := &bench{Target: New("app", compile(t, "max_series: 1000000, "+module), Hooks{Memory: account}), t: t, now: time.Unix(1000, 0)}
		good := 0
		for n := 500; b.poll(manyKeys(fmt.Sprint("flood", n, "-"), n)).Failure == nil; n += n / 4 {
			if held := account.Stats().Held; held > int64(account.Capacity())/4*3 {
				t.Fatalf("%s: %d keys leave %d bytes held", module, n, held)
			}
			good++
		}
		if h := b.poll(manyKeys("usual", 100)); good < 3 || !h.Up() {
			t.Errorf("%s: after %d good polls: %v", module, good, h.Failure)
		}
	}
}
