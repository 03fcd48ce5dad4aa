package probe

import (
	"cmp"
	"container/list"
	"net/url"
	"reflect"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

// Defaults for what a Prober remembers.
const (
	DefaultMaxTargets = 10_000
	DefaultExpiry     = 30 * time.Minute
	// seriesPerTarget times the most targets bounds the series of all of them.
	seriesPerTarget = 100
)

// A Poller polls one module and URL.
type Poller interface {
	Target() *watch.Target
	// Start queues a poll, which asks for its request when it begins and is
	// dropped if that is nil. done gets an error if it could not be queued.
	Start(client *fetch.Client, request func() *fetch.Request, done func(error))
}

// A Prober is the handler, and its memory of each module and URL.
type Prober struct {
	allow      AllowList
	maxTargets int
	expiry     time.Duration
	newPoller  func(module, redactedURL string, m *config.Module) Poller

	mu        sync.Mutex
	modules   map[string]*module
	entries   map[key]*list.Element
	recent    list.List // of *entry, the latest probed first
	series    int
	evictions uint64
	timer     *time.Timer // due when the oldest entry expires
}

// A module's targets share one client, and so its connections and its token.
type module struct {
	*config.Module
	client *fetch.Client
}

type key struct{ module, url string }

type entry struct {
	key
	poller Poller
	probed time.Time
	series int
	flight *flight
}

// A flight is one poll, and the probes that wait for it.
type flight struct {
	target  *watch.Target
	timeout time.Duration
	done    chan struct{}
	polled  bool // with err, set before done is closed
	err     error
}

// New returns a Prober with no modules. Zero limits mean the defaults.
func New(allow AllowList, maxTargets int, expiry time.Duration, newPoller func(module, redactedURL string, m *config.Module) Poller) *Prober {
	return &Prober{
		allow: allow, maxTargets: cmp.Or(maxTargets, DefaultMaxTargets), expiry: cmp.Or(expiry, DefaultExpiry),
		newPoller: newPoller, entries: map[key]*list.Element{},
	}
}

// Configure sets the modules. Unchanged monitors keep their state.
func (p *Prober) Configure(modules map[string]*config.Module) {
	p.mu.Lock()
	defer p.mu.Unlock()
	old := p.modules
	p.modules = map[string]*module{}
	for name, m := range modules {
		if before := old[name]; before != nil && reflect.DeepEqual(before.HTTPClient, m.HTTPClient) {
			p.modules[name] = &module{m, before.client}
			delete(old, name)
		} else {
			p.modules[name] = &module{m, fetch.NewClient(m.HTTPClient, 3*defaultTimeout, p.allow.admit)}
		}
	}
	for _, m := range old {
		m.client.Close()
	}
	for k, element := range p.entries {
		if m := modules[k.module]; m != nil {
			element.Value.(*entry).poller.Target().Configure(m, time.Now())
		} else {
			p.forget(element)
		}
	}
}

// Close forgets everything and ends all connections.
func (p *Prober) Close() {
	p.Configure(nil)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
}

// join returns the poll that is under way for that module and URL, or starts one.
func (p *Prober) join(name string, u *url.URL, patience time.Duration) (*flight, error) {
	p.mu.Lock()
	m := p.modules[name]
	if m == nil {
		p.mu.Unlock()
		return nil, errUnknownModule
	}
	e := p.touch(key{name, u.String()}, u, m)
	f, shared := e.flight, e.flight != nil
	if !shared {
		timeout := min(cmp.Or(m.Timeout, patience, defaultTimeout), cmp.Or(patience, longestTimeout))
		f = &flight{target: e.poller.Target(), timeout: timeout, done: make(chan struct{})}
		e.flight = f
	}
	p.mu.Unlock()
	if !shared {
		p.start(e, f, m, u, time.Now().Add(cmp.Or(patience, f.timeout)))
	}
	return f, nil
}

func (p *Prober) start(e *entry, f *flight, m *module, u *url.URL, deadline time.Time) {
	before := f.target.Inspect(nil).Polls
	e.poller.Start(m.client, func() *fetch.Request {
		if left := time.Until(deadline); left > 0 {
			return source.Request(m.Module, u, min(f.timeout, left))
		}
		return nil // it waited so long for a worker that nobody wants it any more
	}, func(err error) {
		status := f.target.Inspect(nil)
		f.polled, f.err = status.Polls > before, err
		p.land(e, status.Series)
		close(f.done)
	})
}

func (p *Prober) land(e *entry, series int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	e.flight = nil
	if element := p.entries[e.key]; element != nil && element.Value.(*entry) == e {
		p.series, e.series = p.series+series-e.series, series
		p.evict()
	}
}

func (p *Prober) touch(k key, u *url.URL, m *module) *entry {
	element := p.entries[k]
	if element == nil {
		element = p.recent.PushFront(&entry{key: k, poller: p.newPoller(k.module, fetch.Redact(u), m.Module)})
		p.entries[k] = element
	}
	p.recent.MoveToFront(element)
	e := element.Value.(*entry)
	e.probed = time.Now()
	p.evict()
	if p.timer == nil {
		p.timer = time.AfterFunc(p.expiry, p.expire)
	}
	return e
}

// evict makes room by forgetting what was probed longest ago.
func (p *Prober) evict() {
	for p.recent.Len() > p.maxTargets || p.recent.Len() > 1 && p.series > seriesPerTarget*max(p.maxTargets, DefaultMaxTargets) {
		p.forget(p.recent.Back())
		p.evictions++
	}
}

func (p *Prober) expire() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for oldest := p.recent.Back(); oldest != nil; oldest = p.recent.Back() {
		if left := p.expiry - time.Since(oldest.Value.(*entry).probed); left > 0 {
			p.timer.Reset(left)
			return
		}
		p.forget(oldest)
	}
	p.timer = nil
}

func (p *Prober) forget(element *list.Element) {
	e := p.recent.Remove(element).(*entry)
	delete(p.entries, e.key)
	p.series -= e.series
}

// Export gives s the prober's own series, if probing is on.
func (p *Prober) Export(s expo.Sink) {
	if len(p.allow) == 0 {
		return
	}
	p.mu.Lock()
	targets, evictions := p.recent.Len(), p.evictions
	p.mu.Unlock()
	expo.Single(s, "sidecar_probe_targets", expo.Gauge, "Pairs of module and URL whose monitors are remembered between probes.", float64(targets))
	expo.Single(s, "sidecar_probe_evictions_total", expo.Counter, "Pairs that were forgotten before they expired, to make room.", float64(evictions))
}
