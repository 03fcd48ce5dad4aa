package probe

import (
	"cmp"
	"container/list"
	"net/url"
	"reflect"
	"strings"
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
	// seriesPerTarget bounds the series that are remembered, on average over the
	// most targets, or over the default if that is more.
	seriesPerTarget = 100
)

// A Poller polls one module and URL.
type Poller interface {
	Target() *watch.Target
	// Start queues a poll, which asks for its source when it begins and is
	// dropped if that is nil. done gets an error if it could not be queued.
	Start(open func() *source.Source, done func(error))
}

// A Prober is the handler, and its memory of each module and URL.
type Prober struct {
	allow      AllowList
	maxTargets int
	expiry     time.Duration
	newPoller  func(module, redactedURL string, m *config.Module) Poller
	closed     chan struct{}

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

// New returns a Prober with no modules. A limit that is not above zero means the default.
func New(allow AllowList, maxTargets int, expiry time.Duration, newPoller func(module, redactedURL string, m *config.Module) Poller) *Prober {
	return &Prober{
		allow: allow, maxTargets: cmp.Or(max(maxTargets, 0), DefaultMaxTargets), expiry: cmp.Or(max(expiry, 0), DefaultExpiry),
		newPoller: newPoller, entries: map[key]*list.Element{}, closed: make(chan struct{}),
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

// Close forgets everything, and ends all probes and connections. Call it once.
func (p *Prober) Close() {
	close(p.closed)
	p.Configure(nil)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
}

// land ends the poll of e, which may have been forgotten meanwhile.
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
		k.module = strings.Clone(k.module) // or it would keep the whole request line alive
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
