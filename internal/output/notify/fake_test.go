package notify

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	groupWait   = 30 * time.Second
	hold        = 45 * time.Second
	postTimeout = 10 * time.Second
)

type posted struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

// name renders labels as "a=1,b=2".
func (p posted) name() string {
	var pairs []string
	for _, label := range slices.Sorted(maps.Keys(p.Labels)) {
		if p.Labels[label] != "" {
			pairs = append(pairs, label+"="+p.Labels[label])
		}
	}
	return strings.Join(pairs, ",")
}

type request struct {
	at     time.Time
	alerts []posted
}

// stored is an alert in the fake. It pages if it still fires at pageAt.
type stored struct {
	posted
	pageAt time.Time
}

// behaviour is how the fake answers. The zero value is healthy.
type behaviour struct {
	down, hang bool
	status     int
	retryAfter string
	latency    time.Duration
	clockLag   time.Duration
}

// fake models what matters of Alertmanager: validation, the merge of alerts
// with equal labels, expiry, and a page after group_wait.
type fake struct {
	mu sync.Mutex
	behaviour
	requests []request
	alerts   map[string]stored
	paged    map[string]int
}

func newFake() *fake { return &fake{alerts: map[string]stored{}, paged: map[string]int{}} }

func (f *fake) receiver(name string) Receiver { return Receiver{Name: name, Hold: hold, Post: f.post} }

func (f *fake) set(b behaviour) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.behaviour = b
}

func (f *fake) post(ctx context.Context, body []byte) (Answer, error) {
	status, err := f.take(ctx, body)
	f.mu.Lock()
	defer f.mu.Unlock()
	return Answer{status, f.retryAfter}, err
}

func (f *fake) take(ctx context.Context, body []byte) (int, error) {
	var alerts []posted
	if err := json.Unmarshal(body, &alerts); err != nil {
		return http.StatusBadRequest, nil
	}
	f.mu.Lock()
	f.requests = append(f.requests, request{time.Now(), alerts})
	b := f.behaviour
	f.mu.Unlock()

	if b.hang {
		b.latency = postTimeout
	}
	if b.latency > 0 {
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(b.latency):
		}
	}
	switch {
	case b.down, b.hang:
		return 0, errors.New("unreachable")
	case b.status != 0:
		return b.status, nil
	}

	f.mu.Lock()
	defer f.mu.Unlock()
	status := http.StatusOK
	for _, a := range alerts {
		if a.name() == "" || strings.Contains(a.name(), "in-valid=") || a.EndsAt.Before(a.StartsAt) {
			status = http.StatusBadRequest // the valid ones are still taken
			continue
		}
		f.put(a)
	}
	return status, nil
}

func (f *fake) now() time.Time { return time.Now().Add(-f.clockLag) }

func (f *fake) put(a posted) {
	now, name := f.now(), a.name()
	f.page(name)
	old := f.alerts[name]
	within := func(t time.Time) bool { return t.After(old.StartsAt) && t.Before(old.EndsAt) }
	wasFiring, isFiring := old.EndsAt.After(now), a.EndsAt.After(now)
	if within(a.StartsAt) || within(a.EndsAt) {
		if old.StartsAt.Before(a.StartsAt) {
			a.StartsAt = old.StartsAt
		}
		if (isFiring || !wasFiring) && old.EndsAt.After(a.EndsAt) {
			a.EndsAt = old.EndsAt
		}
	}
	next := stored{posted: a}
	switch {
	case isFiring && wasFiring:
		next.pageAt = old.pageAt
	case isFiring:
		next.pageAt = now.Add(groupWait)
	}
	f.alerts[name] = next
}

// page counts the notification of an alert that has outlived group_wait.
func (f *fake) page(name string) {
	if a := f.alerts[name]; !a.pageAt.IsZero() && !a.pageAt.After(f.now()) && a.EndsAt.After(a.pageAt) {
		f.paged[name]++
		f.alerts[name] = stored{posted: a.posted}
	}
}

func (f *fake) pages() map[string]int {
	f.mu.Lock()
	defer f.mu.Unlock()
	for name := range f.alerts {
		f.page(name)
	}
	return maps.Clone(f.paged)
}

func (f *fake) firing() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	var names []string
	for name, a := range f.alerts {
		if a.EndsAt.After(f.now()) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (f *fake) alert(name string) posted {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.alerts[name].posted
}

// restart loses the alerts, which Alertmanager keeps only in memory.
func (f *fake) restart() {
	f.mu.Lock()
	defer f.mu.Unlock()
	clear(f.alerts)
}

func (f *fake) log() []request {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.requests)
}

// rig is a Notifier with one fake, named "am".
type rig struct {
	*Notifier
	t     *testing.T
	am    *fake
	start time.Time
	logs  *logBuffer
}

func withRig(t *testing.T, test func(t *testing.T, r rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := rig{t: t, am: newFake(), start: time.Now(), logs: &logBuffer{}}
		r.Notifier = New(slog.New(slog.NewTextHandler(r.logs, nil)), func() {}, nil)
		defer r.Close()
		r.Configure([]Receiver{r.am.receiver("am")}, nil)
		test(t, r)
	})
}

func named(name string) Alert {
	return Alert{Labels: map[string]string{"m": name}, StartsAt: time.Now()}
}

// episode fires and resolves with no time between.
func (r rig) episode(name string) {
	r.Fire(name, named(name))
	r.Resolve(name, time.Now())
}

// pass lets virtual time go by, and the senders settle.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (r rig) wantFiring(names ...string) {
	r.t.Helper()
	synctest.Wait()
	if got := r.am.firing(); !slices.Equal(got, names) {
		r.t.Fatalf("at %v: firing %q, want %q", time.Since(r.start), got, names)
	}
}

func (r rig) wantPages(want map[string]int) {
	r.t.Helper()
	if got := r.am.pages(); !maps.Equal(got, want) {
		r.t.Fatalf("at %v: pages %v, want %v", time.Since(r.start), got, want)
	}
}

func (r rig) wantStats(want Stats) {
	r.t.Helper()
	synctest.Wait()
	want.Name = "am"
	if got := r.Stats()[0]; got != want {
		r.t.Fatalf("at %v: stats %+v, want %+v", time.Since(r.start), got, want)
	}
}

func (r rig) wantPostsAt(want ...time.Duration) {
	r.t.Helper()
	var got []time.Duration
	for _, req := range r.am.log() {
		got = append(got, req.at.Sub(r.start))
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("posts at %v, want %v", got, want)
	}
}

// kept returns how many entries the first queue holds.
func (r rig) kept() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	q := r.senders[0].queue
	return max(len(q.entries), len(q.schedule))
}

type logBuffer struct {
	mu    sync.Mutex
	lines []string
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.lines = append(b.lines, string(p))
	return len(p), nil
}

// wantLogs checks that there is one line for each text, in order.
func (r rig) wantLogs(texts ...string) {
	r.t.Helper()
	r.logs.mu.Lock()
	defer r.logs.mu.Unlock()
	if !slices.EqualFunc(r.logs.lines, texts, strings.Contains) {
		r.t.Fatalf("logged %q, want %q", r.logs.lines, texts)
	}
}
