package notify

import (
	"maps"
	"strconv"
	"testing"
	"time"
)

func TestPostsAtOnceAndResendsEachMinute(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		a := named("a")
		a.Annotations = map[string]string{"value": "1"}
		r.Fire("a", a)
		r.wantFiring("m=a")

		a.Annotations = map[string]string{"value": "\"2\"\n<b>"}
		a.StartsAt = r.start.Add(-time.Hour)
		r.Fire("a", a)
		pass(3 * time.Minute)
		r.wantPostsAt(0, time.Minute, 2*time.Minute, 3*time.Minute)
		for _, req := range r.am.log() {
			if got := req.alerts[0]; !got.StartsAt.Equal(r.start) || got.EndsAt.Sub(req.at) != 4*time.Minute {
				t.Errorf("at %v: posted %+v", req.at, got)
			}
		}
		if got := r.am.alert("m=a").Annotations; !maps.Equal(got, a.Annotations) {
			t.Errorf("annotations %q, want %q", got, a.Annotations)
		}
		r.wantPages(map[string]int{"m=a": 1})
		r.wantStats(Stats{Sent: 4})
	})
}

func TestResendsShareAPost(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		for _, name := range []string{"a", "b", "c"} {
			r.Fire(name, named(name))
			pass(20 * time.Second)
		}
		r.wantPostsAt(0, 20*time.Second, 40*time.Second, time.Minute)
		r.wantStats(Stats{Sent: 6})
	})
}

func TestNewAlertOvertakesBoundedBatchesOfResends(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		for i := range 1000 {
			r.Fire(strconv.Itoa(i), named(strconv.Itoa(i)))
		}
		pass(time.Second)
		r.am.set(behaviour{latency: time.Second})
		pass(time.Minute + time.Second/2)
		r.Fire("new", named("new"))
		pass(2 * time.Second)
		if got := len(r.am.firing()); got != 1001 {
			t.Errorf("%d firing, want 1001", got)
		}
		for _, req := range r.am.log() {
			if len(req.alerts) > 64 {
				t.Fatalf("a batch of %d", len(req.alerts))
			}
		}
	})
}

func TestResolutionIsResentAndThenForgotten(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.Resolve("unknown", time.Now())
		r.Fire("a", named("a"))
		pass(50 * time.Second)
		at := time.Now().Add(-time.Second)
		r.Resolve("a", at)
		r.Resolve("a", at)
		r.wantFiring()
		if got := r.am.alert("m=a").EndsAt; !got.Equal(at) {
			t.Errorf("ends at %v, want %v", got, at)
		}
		pass(time.Hour)
		r.wantPostsAt(0, 50*time.Second, 55*time.Second, time.Minute, 2*time.Minute, 3*time.Minute, 4*time.Minute, 5*time.Minute)
		if got := r.kept(); got != 0 {
			t.Errorf("%d entries keep a timer running", got)
		}
	})
}

func TestResolutionReachesAReceiverWhoseClockIsBehind(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.am.set(behaviour{clockLag: time.Second})
		r.Fire("a", named("a"))
		pass(61 * time.Second)
		r.Resolve("a", time.Now())
		pass(4 * time.Second)
		r.wantFiring("m=a")
		pass(time.Second)
		r.wantFiring()
	})
}

func TestOddTimesStillResolve(t *testing.T) {
	for name, offsets := range map[string]struct{ start, end time.Duration }{
		"start in the future": {start: time.Hour},
		"end in the future":   {end: time.Hour},
		"end before start":    {end: -time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(_ *testing.T, r rig) {
				a := named("a")
				a.StartsAt = a.StartsAt.Add(offsets.start)
				r.Fire("a", a)
				r.Resolve("a", time.Now().Add(offsets.end))
				pass(hold)
				r.wantFiring()
				r.wantPages(map[string]int{"m=a": 1})
				r.wantStats(Stats{Sent: 2})
			})
		})
	}
}

func TestShortEpisodeIsHeldUntilItPages(t *testing.T) {
	for _, tc := range []struct {
		hold  time.Duration
		pages map[string]int
	}{
		{time.Second, nil}, // shorter than group_wait: what the hold is there to prevent
		{hold, map[string]int{"m=a": 1}},
		{10 * time.Minute, map[string]int{"m=a": 1}}, // needs resends on the way
		{2 * time.Hour, map[string]int{"m=a": 1}},
	} {
		t.Run(tc.hold.String(), func(t *testing.T) {
			withRig(t, func(t *testing.T, r rig) {
				r.Configure([]Receiver{{Name: "am", Hold: tc.hold, Post: r.am.post}}, nil)
				r.episode("a")
				pass(tc.hold - time.Millisecond)
				r.wantFiring("m=a")
				if got := r.Stats()[0].Pending; got != 1 {
					t.Errorf("%d pending, want 1", got)
				}
				pass(time.Millisecond)
				r.wantFiring()
				pass(time.Hour)
				r.wantPages(tc.pages)
			})
		})
	}
}

func TestFiringAgainWithinTheHoldIsOnePage(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		for range 40 {
			r.episode("a")
			pass(time.Second)
		}
		r.Fire("a", named("a"))
		pass(time.Minute)
		r.wantFiring("m=a")
		r.wantPostsAt(0, time.Minute)
		r.wantPages(map[string]int{"m=a": 1})
	})
}

func TestFiringAgainAfterTheResolutionIsAnotherPage(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.episode("a")
		r.wantFiring("m=a")
		r.am.set(behaviour{latency: time.Second})
		pass(hold + time.Second/2) // the resolution is in flight
		again := time.Now()
		r.Fire("a", named("a"))
		pass(10 * time.Minute)
		r.wantFiring("m=a")
		r.wantPages(map[string]int{"m=a": 2})
		if got := r.am.alert("m=a").StartsAt; !got.Equal(again) {
			t.Errorf("starts at %v, want %v", got, again)
		}
	})
}

func TestNewLabelsResolveTheOldAlert(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Fire("key", named("a"))
		pass(time.Minute)
		r.Fire("key", named("b"))
		r.wantFiring("m=b")
	})
}

func TestKeysWithTheSameFinalLabelsShareAnAlert(t *testing.T) {
	for name, labels := range map[string]map[string]string{
		"equal":          {"m": "a"},
		"empty label":    {"m": "a", "x": ""},
		"external label": {"m": "a", "pod": "p"},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r rig) {
				r.Configure([]Receiver{r.am.receiver("am")}, map[string]string{"pod": "p"})
				r.Fire("first", named("a"))
				pass(time.Minute)
				r.Fire("second", Alert{Labels: labels, Annotations: map[string]string{"from": "second"}})
				r.Fire("third", Alert{Labels: labels, Annotations: map[string]string{"from": "third"}})
				r.Resolve("first", time.Now())
				r.Resolve("third", time.Now())
				pass(10 * time.Minute)
				r.wantFiring("m=a,pod=p")
				r.wantPages(map[string]int{"m=a,pod=p": 1})
				if got := r.am.alert("m=a,pod=p").Annotations["from"]; got != "second" {
					t.Errorf("annotations are from %q, want the live key's", got)
				}
				r.Resolve("second", time.Now())
				r.wantFiring()
			})
		})
	}
}

func TestExternalLabels(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		receivers := []Receiver{r.am.receiver("am")}
		r.Configure(receivers, map[string]string{"pod": "1"})
		r.Fire("a", named("a"))
		r.Fire("b", Alert{Labels: map[string]string{"m": "b", "pod": "own"}})
		r.wantFiring("m=a,pod=1", "m=b,pod=own")
		pass(time.Minute)
		r.Configure(receivers, map[string]string{"pod": "2"})
		r.wantFiring("m=a,pod=2", "m=b,pod=own")
		pass(time.Minute)
		r.wantPages(map[string]int{"m=a,pod=1": 1, "m=a,pod=2": 1, "m=b,pod=own": 1})
		r.Resolve("a", time.Now())
		r.wantFiring("m=b,pod=own")
	})
}

func TestReloadKeepsAQueueAndItsCounts(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		broken := newFake()
		broken.set(behaviour{down: true})
		r.Configure([]Receiver{broken.receiver("am")}, nil)
		r.episode("a")
		r.wantStats(Stats{Failures: 1, Pending: 1, LastError: "unreachable"})
		r.Configure([]Receiver{r.am.receiver("am")}, nil)
		pass(time.Second)
		r.wantFiring("m=a")
		r.wantStats(Stats{Sent: 1, Failures: 1, Pending: 1})
	})
}

func TestRemovedReceiverStopsAndANewOneGetsWhatFires(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.am.set(behaviour{hang: true})
		r.Fire("a", named("a"))
		pass(time.Second)
		r.Configure(nil, nil)
		r.Fire("b", named("b"))
		r.episode("c")
		pass(time.Hour)
		r.wantPostsAt(0)
		r.wantLogs("no longer in the configuration")
		if got := r.Stats(); len(got) != 0 {
			t.Errorf("stats %+v, want none", got)
		}

		r.am.set(behaviour{})
		r.Configure([]Receiver{r.am.receiver("am")}, nil)
		r.wantFiring("m=a", "m=b")
		r.wantStats(Stats{Sent: 2})
	})
}
