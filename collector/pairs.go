package collector

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/server/lease"
	"github.com/sidecar/sidecar/internal/server/probe"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// seriesPerPair bounds the series of all pairs, on average over the most pairs, or over the default if that is more.
const seriesPerPair = 100

// pairs are the targets that Prometheus has named, each a module and a URL with a lease that probes renew.
type pairs struct {
	owner  *Collector
	gate   *probe.Gate
	expiry time.Duration
	closed chan struct{}
	open   func(*module, *url.URL) fetcher

	mu      sync.Mutex
	config  *config.Config
	modules map[string]*module // those that have been asked for; nil once closed
	leases  *lease.Table[pairKey, *pair]
	// saved has states by name, each until its pair's first probe or until savedUntil.
	saved      map[string][]alarm.Saved
	savedUntil time.Time
}

// A module's pairs that are polled on demand share one client, and so its connections and its token.
type module struct {
	*config.Module
	name   string
	permit func(*url.URL) error
	client *fetch.Client
}

type pairKey struct{ module, url string }

type pair struct {
	scheduledTarget
	key pairKey
	url *url.URL
}

func newPairs(c *Collector, gate *probe.Gate, opts Options) *pairs {
	p := &pairs{
		owner: c, gate: gate, expiry: cmp.Or(max(opts.ProbeExpiry, 0), probe.DefaultExpiry),
		closed: make(chan struct{}), open: (*module).open, saved: map[string][]alarm.Saved{},
	}
	most := cmp.Or(max(opts.ProbeMaxTargets, 0), probe.DefaultMaxTargets)
	p.leases = lease.New[pairKey, *pair](&p.mu, most, seriesPerPair*max(most, probe.DefaultMaxTargets))
	return p
}

func (m *module) open(u *url.URL) fetcher {
	if m.KeepPolling > 0 { // its connection must end with its lease, since the address may soon be another's
		return source.At(m.Module, u, m.permit)
	}
	return source.Through(m.client, m.Module, u, fetch.DefaultTimeout)
}

// configure sets the modules. Unchanged monitors keep their state.
func (p *pairs) configure(cfg *config.Config, now time.Time) {
	if !p.gate.Open() {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	old, patterns := p.modules, map[string][]string{}
	p.config, p.modules = cfg, map[string]*module{}
	for name, before := range old {
		if m := p.module(name); m != nil && m.KeepPolling == 0 && reflect.DeepEqual(before.HTTPClient, m.HTTPClient) {
			m.client = before.client
			delete(old, name)
		}
	}
	for name, settings := range cfg.Modules {
		patterns[name] = settings.Allow
	}
	p.gate.Configure(patterns, func(name string) bool { return cfg.ProbeModule(name) != nil })
	for t := range p.leases.Holders {
		p.reconfigure(t, p.modules[t.key.module], now)
	}
	for _, m := range old {
		m.client.Close()
	}
}

// module returns nil if there is none of that name.
func (p *pairs) module(name string) *module {
	if settings := p.config.ProbeModule(name); settings != nil && p.modules[name] == nil {
		m := &module{Module: settings, name: name, permit: func(u *url.URL) error { return p.gate.Permit(name, u) }}
		m.client, p.modules[name] = fetch.NewClient(m.HTTPClient, 3*fetch.DefaultTimeout, m.permit), m
	}
	return p.modules[name]
}

func (p *pairs) reconfigure(t *pair, m *module, now time.Time) {
	switch {
	case m == nil || m.permit(new(*t.url)) != nil:
		t.stop()
		p.leases.Revoke(t.key)
	case t.onDemand != (m.KeepPolling == 0): // the next probe makes it anew
		p.saved[t.target.Name()], p.savedUntil = t.target.Saved(), now.Add(p.expiry)
		t.journal.muted.Store(true)
		p.leases.Revoke(t.key)
	case t.configure(m.Module, func() fetcher { return p.open(m, t.url) }, now) && !t.onDemand:
		t.dispatch.schedule(&t.scheduledTarget)
	}
	if m != nil {
		p.leases.SetTerm(t.key, cmp.Or(m.KeepPolling, p.expiry))
	}
}

// join renews the pair's lease, and returns the poll to wait for, if any.
func (p *pairs) join(r probe.Request) (*scheduledTarget, *awaitedPoll, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.modules == nil {
		return nil, nil, errStopping
	}
	m := p.module(r.Module)
	if m == nil || m.Allow != nil && m.permit(new(*r.URL)) != nil {
		return nil, nil, fmt.Errorf("a reload has just changed module %q; try again", r.Module)
	}
	key := pairKey{m.name, r.URL.String()}
	t, known := p.leases.Holder(key)
	if !known {
		var err error
		if t, err = p.newPair(key, m, r.URL); err != nil {
			return nil, nil, err
		}
	}
	if p.leases.Renew(key, cmp.Or(m.KeepPolling, p.expiry), t); !known && !t.onDemand {
		t.dispatch.schedule(&t.scheduledTarget)
	}
	f, submit := t.demand(r)
	if submit {
		t.submit()
	}
	return &t.scheduledTarget, f, nil
}

func (p *pairs) newPair(key pairKey, m *module, u *url.URL) (*pair, error) {
	if own, err := url.Parse(key.url); err == nil { // or it would keep the whole request line alive
		u = own
	}
	c, t := p.owner, &pair{key: key, url: u}
	t.hold = c.memory.Hold(memory.Probed)
	if err := p.makeRoom(t); err != nil {
		return nil, err
	}
	t.settings, t.source, t.onDemand = m.Module, p.open(m, u), m.KeepPolling == 0
	t.dispatch, t.journal.logger = c.dispatch, c.logger.With("module", m.name, "url", secret.RedactURL(u))
	t.weigh = func(series int) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.leases.Weigh(key, t, series)
	}
	hooks := target.Hooks{Memory: c.memory} // with no Alarm: only Prometheus has the labels that say whose alarm it is
	if !t.onDemand {
		hooks.Changed, hooks.History, t.journal.events = c.changed, c.history, &c.events
	}
	name := pairName(m.name, u)
	t.target = target.NewProbed(name, u, m.Module, t.listen(hooks))
	if saved := p.waiting()[name]; saved != nil {
		t.target.Restore(saved, true)
		delete(p.saved, name)
	}
	return t, nil
}

// makeRoom pays for a new pair, if that leaves the pairs room for their series. Those polled on
// demand make way, as they do past the most pairs. One that is kept polled has alarms to lose, and stays.
func (p *pairs) makeRoom(t *pair) error {
	size, reserve := baseBytes(t.url)+4*len(t.key.url), p.owner.memory.Capacity()/16
	for !t.hold.Fits(size + reserve) {
		if !p.leases.Evict(func(old *pair) bool { return old.onDemand }) {
			return p.owner.memory.Refuse(size, 0)
		}
	}
	t.hold.Set(size)
	return nil
}

// End implements lease.Holder. A pair that is polled on demand is only forgotten, which clears no alarm.
func (t *pair) End() {
	if t.onDemand {
		t.journal.muted.Store(true)
	}
	t.scheduledTarget.End()
}

// pairName is on the page and in state files, so it holds no secret and must stay as it is.
func pairName(module string, u *url.URL) string {
	redacted := secret.RedactURL(u)
	if whole := u.String(); whole != redacted {
		sum := sha256.Sum256([]byte(whole))
		redacted += fmt.Sprintf("#%x", sum[:6])
	}
	return module + "@" + redacted
}

func (p *pairs) waiting() map[string][]alarm.Saved {
	if len(p.saved) > 0 && time.Now().After(p.savedUntil) {
		p.saved = map[string][]alarm.Saved{}
	}
	return p.saved
}

// restore keeps states for the first probes, for as long as a pair is remembered.
func (p *pairs) restore(saved []alarm.Saved) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.saved, p.savedUntil = byTarget(saved), time.Now().Add(p.expiry)
}

// kept returns the pairs that are polled between probes, by name, and the states that still wait for theirs.
func (p *pairs) kept() (targets []*target.Target, waiting []alarm.Saved) {
	p.mu.Lock()
	for t := range p.leases.Holders {
		if !t.onDemand {
			targets = append(targets, t.target)
		}
	}
	for _, saved := range p.waiting() {
		waiting = append(waiting, saved...)
	}
	p.mu.Unlock()
	slices.SortFunc(targets, func(a, b *target.Target) int { return strings.Compare(a.Name(), b.Name()) })
	return targets, waiting
}

// close ends all probes, polls and connections, and leaves the states to be saved. Call it once.
func (p *pairs) close() {
	close(p.closed)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.leases.Freeze()
	for t := range p.leases.Holders {
		t.stop()
	}
	for _, m := range p.modules {
		m.client.Close()
	}
	p.modules = nil
}

func (p *pairs) export(s exposition.Sink) {
	if !p.gate.Open() {
		return
	}
	p.mu.Lock()
	targets, evictions := p.leases.Len(), p.leases.Evictions()
	p.mu.Unlock()
	exposition.Single(s, "sidecar_probe_targets", exposition.Gauge, "Pairs of module and URL that are remembered, or kept polled, between probes.", float64(targets))
	exposition.Single(s, "sidecar_probe_evictions_total", exposition.Counter, "Pairs that were forgotten before they expired, to make room.", float64(evictions))
}
