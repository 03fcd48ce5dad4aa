package notify

import (
	"log/slog"
	"testing"
	"time"
)

func TestCloseDeliversChangesAndResolvesNothingElse(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Fire("firing", named("firing"))
		r.Fire("resolved", named("resolved"))
		pass(70 * time.Second)
		r.episode("held")
		pass(time.Second)
		r.am.set(behaviour{down: true})
		r.Resolve("resolved", time.Now())
		r.Fire("new", named("new"))
		pass(20 * time.Second)
		r.am.set(behaviour{})
		r.Close() // during a backoff
		r.wantFiring("m=firing", "m=held", "m=new")
	})
}

func TestCloseGivesUp(t *testing.T) {
	for name, tc := range map[string]struct {
		behaviour
		takes time.Duration
	}{
		"refusing": {behaviour{down: true}, 0},
		"hanging":  {behaviour{hang: true}, 300 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r rig) {
				r.am.set(tc.behaviour)
				r.Configure([]Receiver{r.am.receiver("am"), r.am.receiver("other")}, nil)
				r.Fire("a", named("a"))
				r.Close()
				if got := time.Since(r.start); got != tc.takes {
					t.Errorf("took %v of virtual time, want %v", got, tc.takes)
				}
			})
		})
	}
}

func TestCallsAfterCloseDoNothing(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Fire("a", named("a"))
		r.Close()
		r.Configure([]Receiver{r.am.receiver("other")}, nil)
		r.Fire("b", named("b"))
		r.Resolve("a", time.Now())
		pass(time.Hour)
		r.wantPostsAt(0)
		r.wantStats(Stats{Sent: 1})
	})
}

func TestRestartDoesNotPageAgain(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		a := named("a")
		r.Fire("a", a)
		pass(110 * time.Second)
		r.Close()
		pass(3 * time.Minute)

		next := New(slog.New(slog.DiscardHandler), func() {}, nil)
		defer next.Close()
		next.Fire("a", a)
		next.Configure([]Receiver{r.am.receiver("am")}, nil)
		pass(time.Hour)
		r.wantFiring("m=a")
		r.wantPages(map[string]int{"m=a": 1})
	})
}
