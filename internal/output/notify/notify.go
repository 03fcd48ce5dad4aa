// Package notify delivers alerts straight to Alertmanagers, over API v2.
//
// A Notifier knows what is firing, by key. Each receiver has a queue, which
// knows what that Alertmanager has been told, and a goroutine, which tells it
// the rest. One mutex guards all of it and is never held across I/O.
package notify

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
)

// closeTimeout bounds the last try at shutdown.
const closeTimeout = 300 * time.Millisecond

// AlertBytes is about what one alert takes for each receiver, without its labels' values.
const AlertBytes = 1280

// Receiver is one Alertmanager.
type Receiver struct {
	// Name is the URL with secrets removed, the only form that appears in logs
	// and Stats. It is unique.
	Name string
	// Hold is the least time between this receiver accepting an alert and being
	// sent its resolution. An alert resolved within Alertmanager's group_wait
	// notifies nobody, so Hold should be longer than that.
	Hold time.Duration
	// DownAfter is how long an outage must last before this receiver is told; zero for never.
	DownAfter time.Duration
	// Post sends JSON to /api/v2/alerts, with its own timeout, and returns when
	// ctx ends. It gives an error, free of secrets, only if no status came back.
	Post func(ctx context.Context, body []byte) (Answer, error)
}

// Answer is what came back from a POST.
type Answer struct {
	Status     int
	RetryAfter string // the header
}

// Alert is what a key reports while it fires.
type Alert struct {
	Labels, Annotations map[string]string
	StartsAt            time.Time
}

// Stats describes delivery to one receiver.
type Stats struct {
	Name      string
	Sent      uint64 // alerts accepted, resends and resolutions included
	Failures  uint64 // failed POSTs
	Dropped   uint64 // alerts given up
	Pending   int    // alerts whose first delivery or resolution is still to come
	DownAfter time.Duration
	LastError string // empty again once a whole batch is accepted
}

// Notifier sends alerts to every configured receiver. It is safe for
// concurrent use, and only Close waits for I/O.
type Notifier struct {
	logger  *slog.Logger
	changed func()
	account *memory.Account
	running sync.WaitGroup

	mu       sync.Mutex
	firing   map[string]*source
	dormant  map[string][]unresolved // by key: what was firing at the last stop, until the key is heard of
	external map[string]string
	senders  []*sender
	closed   bool
}

// New returns a Notifier with no receivers. It starts no goroutine. It calls
// changed, which must not block, when a delivery has changed what Saved gives.
func New(logger *slog.Logger, changed func(), account *memory.Account) *Notifier {
	return &Notifier{logger: logger, changed: changed, account: account, firing: map[string]*source{}}
}

// Configure sets the receivers and the external labels. A receiver whose Name
// is known keeps its queue and counts, a new one gets what is firing, and one
// left out is stopped. External labels are added to alerts that lack them; when
// they change, alerts are resolved under the old labels and raised under the new.
func (n *Notifier) Configure(receivers []Receiver, external map[string]string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return
	}
	now := time.Now()

	if !maps.Equal(n.external, external) {
		n.external = maps.Clone(external)
		for key, src := range n.firing {
			n.replace(key, Alert{src.labels.asMap(), src.annotations.asMap(), src.startsAt}, src.outage, now)
		}
	}

	previous := n.senders
	n.senders = make([]*sender, 0, len(receivers))
	for _, r := range receivers {
		i := slices.IndexFunc(previous, func(s *sender) bool { return s.receiver.Name == r.Name })
		if i < 0 {
			n.senders = append(n.senders, n.start(r, now))
			continue
		}
		previous[i].receiver = r
		for _, src := range n.firing {
			previous[i].offer(src, now)
		}
		n.senders = append(n.senders, previous[i])
		previous = slices.Delete(previous, i, i+1)
	}
	for _, s := range previous {
		n.abandon(expand(s.unresolved()), removed)
		s.cancel()
	}
}

// start runs a sender for r, queued with everything that is firing.
func (n *Notifier) start(r Receiver, now time.Time) *sender {
	ctx, cancel := context.WithCancel(context.Background())
	s := &sender{
		logger:   n.logger.With("alertmanager", r.Name),
		cancel:   cancel,
		changed:  n.changed,
		wakeup:   make(chan struct{}, 1),
		closing:  make(chan struct{}),
		mu:       &n.mu,
		receiver: r,
		queue:    newQueue(n.account, now),
	}
	for _, src := range n.firing {
		s.offer(src, now)
	}
	n.running.Go(func() {
		defer cancel()
		defer s.queue.hold.Release()
		s.run(ctx)
	})
	return s
}

// Fire starts the alert of key, or updates it: new annotations go out with the
// next resend, and new labels resolve the old alert and start another.
func (n *Notifier) Fire(key string, a Alert) { n.fire(key, a, false) }

// FireOutage is Fire for an alert that a receiver gets only once it has lasted for its
// DownAfter, from a.StartsAt. That is checked at each call, so repeat it while the outage lasts.
func (n *Notifier) FireOutage(key string, a Alert) { n.fire(key, a, true) }

func (n *Notifier) fire(key string, a Alert, outage bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return
	}
	now := time.Now()
	n.wake(key, now)
	if src := n.firing[key]; src != nil && maps.Equal(src.labels.asMap(), a.Labels) {
		src.annotations = pairsOf(a.Annotations)
		for _, s := range n.senders {
			s.offer(src, now)
		}
		return
	}
	n.replace(key, a, outage, now)
}

// replace makes a the alert of key. It raises before it clears, so that an
// alert whose final labels stay the same goes on unbroken.
func (n *Notifier) replace(key string, a Alert, outage bool, now time.Time) {
	if a.StartsAt.IsZero() || a.StartsAt.After(now) {
		a.StartsAt = now
	}
	old, src := n.firing[key], newSource(key, a, n.external)
	n.firing[key], src.outage = src, outage
	for _, s := range n.senders {
		if s.offer(src, now); old != nil {
			s.queue.clear(old, now, now)
		}
		s.wake()
	}
}

// Resolve ends the alert of key at the given time. An unknown key is ignored.
func (n *Notifier) Resolve(key string, at time.Time) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return
	}
	// Alertmanager takes an end in the future to mean "still firing".
	now := time.Now()
	if at.IsZero() || at.After(now) {
		at = now
	}
	n.wake(key, at)
	src := n.firing[key]
	if src == nil {
		return
	}
	delete(n.firing, key)
	for _, s := range n.senders {
		s.queue.clear(src, at, now)
		s.wake()
	}
}

// Stats returns one element a receiver, in the order configured.
func (n *Notifier) Stats() []Stats {
	n.mu.Lock()
	defer n.mu.Unlock()
	stats := make([]Stats, len(n.senders))
	for i, s := range n.senders {
		stats[i] = Stats{
			Name:      s.receiver.Name,
			Sent:      s.sent,
			Failures:  s.failures,
			Dropped:   s.queue.dropped,
			Pending:   s.queue.pending(),
			DownAfter: s.receiver.DownAfter,
			LastError: s.lastError,
		}
	}
	return stats
}

// Close gives undelivered changes one last try, of 300 ms at most, and waits
// for the goroutines. It leaves firing alerts alone, so that a restart does not
// page again, and held ones too, so that they do page: Alertmanager expires both
// unless they are sent again.
func (n *Notifier) Close() {
	n.mu.Lock()
	senders := n.senders
	if !n.closed {
		n.closed = true
		for _, s := range senders {
			close(s.closing)
		}
	}
	n.mu.Unlock()

	deadline := time.AfterFunc(closeTimeout, func() {
		for _, s := range senders {
			s.cancel()
		}
	})
	defer deadline.Stop()
	n.running.Wait()
}
