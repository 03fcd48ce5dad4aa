package window

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A sum is that of the increases since one of the polls: one between a window ago and a quarter more, if there is such a poll and polls are frequent.
func TestASumCoversTheWindow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := time.Duration(rapid.IntRange(0, 25).Draw(t, "quarter")) * 4 * time.Second
		longest, total := rapid.SampledFrom([]int{1, 3, 10, 130}).Draw(t, "longest gap"), rapid.Bool().Draw(t, "total")
		clock := NewClock(width)
		var g Growth
		var polls []Count
		for now, count, matches := time.Duration(0), 0, uint64(3); len(polls) < 150; {
			now += time.Duration(rapid.IntRange(1, longest).Draw(t, "gap")) * time.Second
			switch step := rapid.IntRange(-2, 40).Draw(t, "step"); step {
			case -2:
				matches++
			case -1:
				count /= 3
			default:
				count += step
			}
			polls = append(polls, Count{Value: number.Int(int64(count)), At: now, Total: total, Matches: matches})
			g.Add(&clock, polls[len(polls)-1])

			gotIncrease, gotKnown := g.Sum()
			fits, increase, known := len(polls) == 1 && gotKnown == 0, 0.0, time.Duration(0)
			for i := len(polls) - 2; i >= 0 && (i == len(polls)-2 || now-polls[i].At <= width+width/4); i-- {
				a, b := polls[i], polls[i+1]
				if step := b.Value.Float() - a.Value.Float(); step >= 0 && (!total || a.Matches == b.Matches) {
					increase, known = increase+step, known+b.At-a.At
				} else if !total {
					increase, known = increase+b.Value.Float(), known+b.At-a.At
				}
				whole := i == 0 || now-a.At >= width || now-polls[i-1].At > width+width/4
				fits = fits || whole && increase == gotIncrease && known == gotKnown
			}
			if !fits || cap(g.older) > maxOlder {
				t.Fatalf("got %v in %v, with %d spans, of %v", gotIncrease, gotKnown, cap(g.older), polls)
			}
		}
	})
}

func TestALargeCountLosesNoIncrease(t *testing.T) {
	var g Growth
	clock := NewClock(time.Minute)
	g.Add(&clock, Count{Value: number.Uint(1 << 63)})
	g.Add(&clock, Count{Value: number.Uint(1<<63 + 3), At: time.Second})
	if increase, _ := g.Sum(); increase != 3 {
		t.Error(increase)
	}
}

// A Table does what a plain map would, whatever the order of each poll.
func TestATableKeepsWhatMayComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var table Table[int]
		keep := rapid.IntRange(0, 3).Draw(t, "keep")
		counts, left := map[string]int{}, map[string]int{}
		for poll := range 30 {
			good, seen := rapid.IntRange(0, 4).Draw(t, "good") > 0, map[string]bool{}
			for _, n := range rapid.SliceOfN(rapid.IntRange(0, 8), 0, 8).Draw(t, "keys") {
				key := fmt.Sprint(n)
				count, again := Find(&table, []byte(key))
				if *count != counts[key] || again != seen[key] {
					t.Fatalf("%s has %d, again %t; want %d, %t", key, *count, again, counts[key], seen[key])
				}
				if seen[key] = true; good {
					*count++
					counts[key]++
				}
				delete(left, key)
			}
			table.EndPoll(good, time.Unix(int64(poll), 0), time.Duration(keep)*time.Second, 100)
			for key := range counts {
				if _, away := left[key]; good && !seen[key] && !away {
					left[key] = poll
				}
				if since, away := left[key]; away && poll-since >= keep {
					delete(counts, key)
					delete(left, key)
				}
			}
			if len(table.byKey) != len(counts) || table.away != len(left) || table.keyBytes != len(counts) {
				t.Fatalf("it has %d rows, %d away; want %v, %v", len(table.byKey), table.away, counts, left)
			}
		}
	})
}
