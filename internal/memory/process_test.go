package memory

import (
	"runtime"
	"testing"
)

func TestOnlyAFloodWaitsForACollection(t *testing.T) {
	collections := func() uint32 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return stats.NumForcedGC
	}
	for _, c := range []struct {
		name           string
		use            Use
		size           int
		waits, refused bool
	}{
		{"a typical poll", Working, smallHold, false, false},
		{"a probe's pair", Probed, smallHold, true, false},
		{"a large reply", Working, smallHold + 1, true, true},
	} {
		a := NewAccount(64 << 20)
		a.process = &process{goLimit: 1} // so the heap is always full
		a.process.unchecked.Store(checkEvery)
		before, hold := collections(), a.Hold(c.use)
		if err := hold.Resize(c.size); (err != nil) != c.refused || (collections() > before) != c.waits {
			t.Errorf("%s: got %v, after %d collections", c.name, err, collections()-before)
		}
	}
}
