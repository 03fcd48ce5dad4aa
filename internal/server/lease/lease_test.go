package lease

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

type guest struct {
	name  string
	house *house
}

func (g *guest) End() { g.house.left += g.name }

type house struct {
	sync.Mutex
	*Table[string, *guest]
	left string
}

func newHouse(most, heaviest int) *house {
	h := new(house)
	h.Table = New[string, *guest](h, most, heaviest)
	return h
}

func (h *house) renew(name string, term time.Duration, weight int) *guest {
	h.Lock()
	defer h.Unlock()
	g, known := h.Holder(name)
	if !known {
		g = &guest{name, h}
	}
	h.Renew(name, term, g)
	h.Weigh(name, g, weight)
	return g
}

func (h *house) after(t *testing.T, d time.Duration, left string) {
	t.Helper()
	time.Sleep(d)
	synctest.Wait()
	h.Lock()
	defer h.Unlock()
	if h.left != left {
		t.Errorf("%q have left, want %q", h.left, left)
	}
}

func TestALeaseRunsFromItsLastRenewal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHouse(10, 10)
		first := h.renew("a", time.Minute, 1)
		h.renew("b", time.Minute, 1)
		h.after(t, 59*time.Second, "")
		if h.renew("a", time.Minute, 1) != first {
			t.Error("a renewal made another holder")
		}
		h.after(t, time.Second, "b")
		h.after(t, time.Minute, "ba")
		h.renew("c", time.Minute, 1)
		h.Freeze()
		if h.after(t, 2*time.Hour, "ba"); h.weight != 1 || h.Evictions() != 0 {
			t.Errorf("a weight of %d, after %d evictions", h.weight, h.Evictions())
		}
	})
}

func TestTheOldestMakesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHouse(3, 10)
		for _, name := range []string{"a", "b", "c", "a", "d"} {
			h.renew(name, time.Minute, 3)
		}
		h.after(t, 0, "b")
		h.Weigh("a", new(guest), 100) // not its holder
		h.after(t, 0, "b")
		h.renew("d", time.Minute, 100)
		if h.after(t, 0, "bca"); h.Len() != 1 || h.Evictions() != 3 {
			t.Errorf("%d are left, after %d evictions", h.Len(), h.Evictions())
		}
	})
}
