package memory

import "testing"

// fill takes holds of that size until one is refused, and returns them.
func fill(t *testing.T, a *Account, use Use, size int) (holds []*Hold) {
	t.Helper()
	for range a.Capacity()/size + 1 {
		hold := new(a.Hold(use))
		if hold.Resize(size) != nil {
			return holds
		}
		holds = append(holds, hold)
	}
	t.Fatalf("%d holds of %d bytes passed the capacity", len(holds), size)
	return nil
}

func TestAFloodOfAnySizeLeavesRoomForATypicalPoll(t *testing.T) {
	for _, use := range []Use{Working, Kept} {
		for size := 16 << 10; size <= 4<<20; size *= 2 {
			a := NewAccount(48 << 20)
			fill(t, a, use, size)
			if typical := a.Hold(use); typical.Resize(smallestBuffer) != nil {
				t.Errorf("holds of %s for use %d left no room", Text(int64(size)), use)
			}
		}
	}
}

func TestAnOverdrawnAccountKeepsItsReserveForSmallHolds(t *testing.T) {
	a := NewAccount(48 << 20)
	reply, kept := a.Hold(Working), a.Hold(Kept)
	reply.Set(smallestBuffer)
	reply.Set(a.Capacity() + 1<<20)
	if err := kept.Resize(smallestBuffer); err != nil {
		t.Error(err)
	}
	for range 2 { // what is released can be had again
		holds := fill(t, a, Working, smallestBuffer)
		if taken, reserve := len(holds)*smallestBuffer, a.Capacity()/16; taken < reserve*9/10 || taken > reserve {
			t.Errorf("small holds took %d bytes; want nearly %d", taken, reserve)
		}
		for _, hold := range holds {
			hold.Release()
		}
	}
}
