package notify

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestOutageDelaysNoOtherReceiver(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		stuck := newFake()
		stuck.set(behaviour{hang: true})
		r.Configure([]Receiver{stuck.receiver("stuck"), r.am.receiver("am")}, nil)
		r.Fire("a", named("a"))
		pass(time.Second)
		r.Fire("b", named("b"))
		r.wantFiring("m=a", "m=b")
		r.wantPostsAt(0, time.Second)
	})
}

func TestBackoffAndLogging(t *testing.T) {
	const ms = time.Millisecond
	for cause, b := range map[string]behaviour{
		"unreachable": {down: true},
		"HTTP 401 Unauthorized: check the credentials in http_client_config": {status: 401},
		"HTTP 404 Not Found: check that the URL is Alertmanager's base URL":  {status: 404},
		"HTTP 429 Too Many Requests from Alertmanager":                       {status: 429},
		"HTTP 503 Service Unavailable from Alertmanager":                     {status: 503},
	} {
		t.Run(cause, func(t *testing.T) {
			withRig(t, func(_ *testing.T, r rig) {
				r.am.set(b)
				r.Fire("a", named("a"))
				pass(time.Second)
				r.Fire("b", named("b")) // does not cut the backoff short
				pass(14 * time.Second)
				r.wantStats(Stats{Failures: 7, Pending: 2, LastError: cause})
				r.am.set(behaviour{})
				pass(5 * time.Second)
				r.wantStats(Stats{Sent: 2, Failures: 7})
				r.wantLogs(cause, `again" alertmanager=am`)

				r.am.set(b)
				r.Fire("c", named("c"))
				pass(300 * ms)
				r.wantPostsAt(0, 250*ms, 750*ms, 1750*ms, 3750*ms, 7750*ms, 12750*ms, 17750*ms, 20000*ms, 20250*ms)
				r.wantLogs(cause, "again", cause)
			})
		})
	}
}

func TestReturningReceiverGetsWhatFiresAndWhatItMissed(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Fire("old", named("old"))
		r.Fire("ended", named("ended"))
		r.Fire("twice", named("twice"))
		pass(61 * time.Second)
		r.am.set(behaviour{down: true})
		r.am.pages()
		r.am.restart()
		r.Resolve("ended", time.Now())
		r.Resolve("twice", time.Now())
		r.episode("twice")
		r.episode("missed")
		pass(time.Second)
		r.episode("missed")
		r.Fire("new", named("new"))
		pass(10 * time.Second)

		r.am.set(behaviour{})
		pass(5 * time.Second) // long before the next resend
		r.wantFiring("m=missed", "m=new", "m=old", "m=twice")
		pass(hold)
		r.wantFiring("m=new", "m=old")
		r.wantPages(map[string]int{"m=ended": 1, "m=missed": 1, "m=new": 1, "m=old": 2, "m=twice": 2})
	})
}

func TestOutageKeepsTheNewestThousandEpisodes(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.am.set(behaviour{down: true})
		r.Fire("firing", named("firing"))
		pass(time.Second)
		for i := range 1500 {
			r.episode(strconv.Itoa(i))
		}
		r.wantStats(Stats{Failures: 3, Dropped: 500, Pending: 1001, LastError: "unreachable"})
		r.am.set(behaviour{})
		pass(time.Minute)
		want := map[string]int{"m=firing": 1}
		for i := 500; i < 1500; i++ {
			want["m="+strconv.Itoa(i)] = 1
		}
		r.wantPages(want)
		r.wantFiring("m=firing")
		if got := r.Stats()[0]; got.Dropped != 500 || got.Pending != 0 {
			t.Errorf("stats %+v, want 500 dropped and none pending", got)
		}
	})
}

func TestOutageKeepsEpisodesForAnHour(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.episode("unresolved")
		pass(time.Second)
		r.am.set(behaviour{down: true})
		r.Fire("firing", named("firing"))
		r.episode("stale")
		pass(2 * time.Minute)
		r.episode("recent")
		pass(59 * time.Minute)
		r.am.set(behaviour{})
		pass(5 * time.Second)
		r.wantFiring("m=firing", "m=recent")
		if got := r.Stats()[0].Dropped; got != 2 {
			t.Errorf("%d dropped, want 2", got)
		}
	})
}

func TestHealthyReceiverLosesNothingOfABurst(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.am.set(behaviour{latency: 10 * time.Millisecond})
		for i := range 2000 {
			r.episode(strconv.Itoa(i))
		}
		pass(hold + time.Second)
		r.wantFiring()
		if got := len(r.am.pages()); got != 2000 {
			t.Errorf("%d pages, want 2000", got)
		}
	})
}

func TestMemoryIsBoundedUnderChangingKeys(t *testing.T) {
	const episodes = 12000
	for name, tc := range map[string]struct {
		behaviour
		hold    time.Duration
		kept    int
		dropped uint64
	}{
		"resolved": {behaviour{}, 0, maxResolved, 0},
		"held":     {behaviour{}, hold, maxBacklog, episodes - maxBacklog},
		"down":     {behaviour{down: true}, hold, maxMissed, episodes - maxMissed},
		"hanging":  {behaviour{hang: true}, hold, maxBacklog, episodes - maxBacklog},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r rig) {
				r.am.set(tc.behaviour)
				r.Configure([]Receiver{{Name: "am", Hold: tc.hold, Post: r.am.post}}, nil)
				for i := range episodes {
					r.episode(strconv.Itoa(i))
					if i%500 == 0 {
						pass(0)
					}
				}
				pass(time.Second)
				if kept, dropped := r.kept(), r.Stats()[0].Dropped; kept != tc.kept || dropped != tc.dropped {
					t.Errorf("kept %d and dropped %d, want %d and %d", kept, dropped, tc.kept, tc.dropped)
				}
				if len(r.firing) != 0 {
					t.Errorf("%d keys remembered", len(r.firing))
				}
			})
		})
	}
}

func TestInvalidAlertCostsOnlyItself(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.am.set(behaviour{down: true}) // so that they share a batch
		for i := range 40 {
			if i == 17 {
				r.Fire("bad", Alert{Labels: map[string]string{"in-valid": "x"}})
			}
			r.episode(strconv.Itoa(i))
		}
		pass(time.Second)
		r.am.set(behaviour{})
		pass(time.Minute)
		r.wantFiring()
		if got := len(r.am.pages()); got != 40 {
			t.Errorf("%d pages, want 40", got)
		}
		pass(10 * time.Minute)
		if got := r.Stats()[0]; got.Dropped != 1 || got.Pending != 0 || !strings.HasPrefix(got.LastError, "HTTP 400") {
			t.Errorf("stats %+v, want one drop, none pending and HTTP 400", got)
		}
		r.wantLogs("unreachable", "again", "in-valid")

		r.Fire("good", named("good"))
		r.wantFiring("m=good")
		r.Resolve("bad", time.Now())
		if got := r.kept(); got != 1 {
			t.Errorf("%d entries, want 1", got)
		}
	})
}

func TestReceiverThatRefusesEverythingForAWhile(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.Configure(nil, nil)
		for i := range 3 * maxBatch {
			r.Fire(strconv.Itoa(i), named(strconv.Itoa(i)))
		}
		r.am.set(behaviour{status: http.StatusBadRequest})
		r.Configure([]Receiver{r.am.receiver("am")}, nil)
		pass(0)
		if got := len(r.am.log()); got != 2*maxBatch-1 {
			t.Errorf("%d posts before a pause, want those of one batch", got)
		}
		pass(30 * time.Second)
		r.wantLogs("HTTP 400")
		r.am.set(behaviour{})
		pass(30 * time.Second)
		r.wantStats(Stats{Sent: 3 * maxBatch, Failures: 3 * (2*maxBatch - 1), Dropped: 3 * maxBatch})
	})
}

func TestRefusedResolutionIsDropped(t *testing.T) {
	withRig(t, func(t *testing.T, r rig) {
		r.episode("a")
		pass(time.Second)
		r.am.set(behaviour{status: http.StatusRequestEntityTooLarge})
		pass(time.Hour)
		r.wantPostsAt(0, hold)
		if got := r.Stats()[0]; got.Dropped != 1 || got.Pending != 0 {
			t.Errorf("stats %+v, want one drop and none pending", got)
		}
	})
}
