package notify

import (
	"log/slog"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// Whatever the order of changes, reloads and outages, every alert pages, and
// the receiver ends up with exactly what is firing.
func TestReceiverConverges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			am, n := newFake(), New(slog.New(slog.DiscardHandler), func() {}, nil)
			defer n.Close()
			receivers := []Receiver{am.receiver("am")}
			pod := "1"
			n.Configure(receivers, map[string]string{"pod": pod})

			letter := rapid.SampledFrom([]string{"a", "b", "c"})
			keys, raised := map[string]string{}, map[string]bool{}
			firing := func() []string {
				names := map[string]bool{}
				for _, name := range keys {
					names["m="+name+",pod="+pod] = true
				}
				return slices.Sorted(maps.Keys(names))
			}

			for range rapid.IntRange(1, 50).Draw(t, "steps") {
				switch rapid.SampledFrom([]string{"fire", "fire", "resolve", "reload", "health", "wait", "wait"}).Draw(t, "step") {
				case "fire":
					key := letter.Draw(t, "key")
					keys[key] = letter.Draw(t, "name")
					n.Fire(key, named(keys[key]))
				case "resolve":
					key := letter.Draw(t, "key")
					delete(keys, key)
					n.Resolve(key, time.Now())
				case "reload":
					pod = rapid.SampledFrom([]string{"1", "2"}).Draw(t, "pod")
					n.Configure(receivers, map[string]string{"pod": pod})
				case "health":
					am.set(rapid.SampledFrom([]behaviour{{}, {down: true}, {hang: true}, {latency: 2 * time.Second}}).Draw(t, "health"))
				case "wait":
					pass(rapid.SampledFrom([]time.Duration{0, time.Second, hold, time.Minute}).Draw(t, "wait"))
				}
				for _, name := range firing() {
					raised[name] = true
				}
			}

			am.set(behaviour{})
			pass(postTimeout + maxBackoff + hold)
			for range 10 {
				if got := am.firing(); !slices.Equal(got, firing()) {
					t.Fatalf("firing %q, want %q", got, firing())
				}
				pass(40 * time.Second)
			}
			if pages := am.pages(); len(pages) != len(raised) {
				t.Fatalf("paged %v, want each of %v", pages, raised)
			}
			if got := n.Stats()[0]; got.Pending != 0 || got.Dropped != 0 {
				t.Fatalf("stats %+v, want none pending or dropped", got)
			}
		})
	})
}
