package notify

import (
	"log/slog"
	"net/http"
	"testing"
	"time"
)

// restart stops r, and after that long starts another on what it saved, with those keys restored as firing.
func (r rig) restart(away time.Duration, firing ...string) rig {
	r.Close()
	saved, savedAt, alerts := r.Unresolved(), time.Now(), map[string]Alert{}
	for _, key := range firing {
		alerts[key] = named(key)
	}
	pass(away)
	r.am.set(behaviour{})
	r.Notifier = New(slog.New(slog.NewTextHandler(r.logs, nil)), func() {}, nil)
	r.t.Cleanup(r.Close)
	r.Configure([]Receiver{r.am.receiver("am")}, nil)
	r.Restore(saved, savedAt, alerts)
	return r
}

func TestAnUndeliveredEpisodeSurvivesARestart(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.am.set(behaviour{down: true})
		r.episode("ended")
		r.Fire("ends", named("ends"))
		r = r.restart(10*time.Minute, "ends")
		r.wantFiring("m=ended")
		r = r.restart(time.Second, "ends") // before any poll
		r.Resolve("ends", time.Now())
		pass(hold + time.Second)
		r.wantFiring()
		r.wantPages(map[string]int{"m=ended": 1, "m=ends": 1})
	})
}

func TestAHeldResolutionKeepsItsTime(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.episode("held")
		r.Fire("clears", named("clears"))
		pass(5 * time.Second)
		r = r.restart(5*time.Second, "clears")
		r.Resolve("clears", time.Now())
		pass(hold - 11*time.Second)
		r.wantFiring("m=clears", "m=held")
		pass(2 * time.Second)
		r.wantFiring()
		r.wantPages(map[string]int{"m=held": 1, "m=clears": 1})
	})
}

func TestWhatChangedWhileStoppedIsResolved(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		for _, key := range []string{"renamed", "relabelled", "same"} {
			r.Fire(key, named(key))
		}
		pass(70 * time.Second)
		r = r.restart(time.Second, "relabelled", "same")
		r.wantFiring("m=relabelled", "m=same")
		r.Fire("relabelled", named("other"))
		r.Fire("same", named("same"))
		pass(time.Hour)
		r.wantFiring("m=other", "m=same")
		r.wantPages(map[string]int{"m=renamed": 1, "m=relabelled": 1, "m=other": 1, "m=same": 1})
	})
}

func TestAnOldStateSendsNothing(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.am.set(behaviour{down: true})
		r.episode("ended")
		r.Fire("ends", named("ends"))
		r = r.restart(7*24*time.Hour, "ends")
		r.Resolve("ends", time.Now())
		pass(time.Hour)
		r.wantStats(Stats{Dropped: 1})
	})
}

func TestAStateWithoutAlertsStillResolves(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Restore(nil, time.Now().Add(-time.Minute), map[string]Alert{"a": named("a")})
		r.Resolve("a", time.Now())
		r.wantStats(Stats{Sent: 1})
		r.wantFiring()
	})
}

func TestWhatIsAbandonedIsLogged(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.Fire("delivered", named("delivered"))
		r.episode("held")
		pass(time.Second)
		r.am.set(behaviour{down: true})
		r.episode("missed")
		r.Close()
		r.LogAbandoned()
		r.wantLogs("Cannot deliver", "undelivered resolution", "undelivered alert")
	})
}

func TestWhatARemovedReceiverWasSavedIsLogged(t *testing.T) {
	withRig(t, func(_ *testing.T, r rig) {
		r.am.set(behaviour{down: true})
		r.episode("missed")
		pass(time.Second)
		saved := r.Unresolved()
		r.Configure([]Receiver{r.am.receiver("other")}, nil)
		r.Restore(saved, time.Now(), nil)
		r.wantLogs("Cannot deliver", "no longer in the configuration", "no longer in the configuration")
	})
}

func TestRetryAfterIsHonoured(t *testing.T) {
	for header, want := range map[string]time.Duration{
		"7": 7 * time.Second, "Sat, 01 Jan 2000 00:00:20 GMT": 20 * time.Second, "86400": maxRetryAfter, "soon": minBackoff, "-1": minBackoff,
	} {
		withRig(t, func(_ *testing.T, r rig) {
			r.am.set(behaviour{status: http.StatusTooManyRequests, retryAfter: header})
			r.Fire("a", named("a"))
			pass(time.Millisecond)
			r.am.set(behaviour{})
			r.Fire("b", named("b"))
			pass(want)
			r.wantPostsAt(0, want)
		})
	}
}
