// Package collector runs a configuration's targets on their schedules.
//
// A [Collector] is a prometheus.Collector. Its MetricsHandler gives the same
// series for a fraction of the cost. Either way a scrape reads finished
// snapshots: it never waits for a target, and never delays a poll.
package collector

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/state"
	"github.com/sidecar/sidecar/internal/server/probe"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/workerpool"
)

// Options are the settings that a reload does not change. All are optional.
type Options struct {
	Logger *slog.Logger
	// StateFile keeps the monitors' states across restarts.
	StateFile string
	// ProbeAllow lists regular expressions, one of which must match the whole of
	// any URL that ProbeHandler is to fetch. With none, it refuses every request.
	ProbeAllow []string
	// ProbeMaxTargets bounds the pairs of module and URL whose monitors are
	// remembered between probes (default 10,000), and ProbeExpiry for how long
	// after their last one (default 30 minutes), unless their module keeps polling.
	ProbeMaxTargets int
	ProbeExpiry     time.Duration
	// MemoryLimit is how many bytes a process that ran only this Collector could have, or 0
	// for no limit. A poll that does not fit fails. Steering the garbage collector is the caller's job.
	MemoryLimit int64
}

// A Collector is safe for concurrent use.
type Collector struct {
	logger     *slog.Logger
	dispatch   *dispatcher
	alarms     *alarms
	pairs      *pairs
	state      *state.File // nil without a state file
	events     history.EventLog
	memory     *memory.Account
	history    *history.Budget
	scrapes    *exposition.Scrapes
	configured chan struct{} // closed by the first configuration

	// mu makes a reload one step for a scrape. No poll takes it.
	mu         sync.RWMutex
	targets    []*scheduledTarget
	layout     target.Layout
	reloadErr  error
	loadedAt   time.Time      // zero until there is a configuration
	unrestored state.Contents // what the state file had, until then
	started    bool
	stopped    bool
}

// New returns a Collector that polls nothing until Run, which must follow to
// release its workers. With a nil cfg it has no targets until a Reload succeeds,
// and leaves the state file as it is until then.
func New(cfg *config.Config, opts Options) (*Collector, error) {
	c := &Collector{logger: opts.Logger, memory: memory.NewAccount(opts.MemoryLimit), configured: make(chan struct{})}
	c.history, c.scrapes = history.NewBudget(c.memory), exposition.NewScrapes(c.memory)
	if c.logger == nil {
		c.logger = slog.New(slog.DiscardHandler)
	}
	gate, err := probe.NewGate(opts.ProbeAllow)
	if err != nil {
		return nil, err
	}
	limits := workerpool.DefaultLimits()
	if cfg != nil {
		limits = cfg.Pool
	}
	if c.dispatch, err = newDispatcher(limits, c.logger); err != nil {
		return nil, err
	}
	c.dispatch.healthyBudget.Account, c.dispatch.suspectBudget.Account = c.memory, c.memory
	c.alarms = newAlarms(c.logger, c.changed, c.memory)
	c.pairs = newPairs(c, gate, opts)
	if opts.StateFile != "" {
		c.state, c.unrestored = state.Open(opts.StateFile, c.logger)
	}
	if cfg != nil {
		c.apply(cfg)
	}
	return c, nil
}

// Run polls until ctx ends. It then cancels the polls in flight, saves the
// state, and returns within a second. It may be called once.
func (c *Collector) Run(ctx context.Context) error {
	if err := c.start(); err != nil {
		return err
	}
	saving, stopSaving := context.WithCancel(context.Background())
	saved := make(chan struct{})
	go func() {
		defer close(saved)
		select {
		case <-c.configured:
		case <-saving.Done():
		}
		if c.state != nil && c.hasConfig() {
			c.state.Run(saving, c.saved)
		}
	}()
	<-ctx.Done()

	c.stop()
	c.dispatch.shutdown(300 * time.Millisecond)
	c.alarms.close()
	if c.alarms.delivery.Load() != nil {
		c.changed() // the next start needs to know how long ago the receivers last heard from this one
	}
	stopSaving()
	select {
	case <-saved:
	case <-time.After(350 * time.Millisecond):
		c.logger.Warn("Stopping before the last write of the state file has finished")
	}
	if c.state == nil || !c.state.OK() {
		c.alarms.notifier.LogAbandoned()
	}
	return nil
}

func (c *Collector) hasConfig() bool {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return !c.loadedAt.IsZero()
}

func (c *Collector) start() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.started {
		return errors.New("collector: Run was called twice")
	}
	c.started = true
	c.dispatch.schedule(c.targets...)
	return nil
}

func (c *Collector) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped = true
	for _, t := range c.targets {
		t.stop()
	}
	c.pairs.close()
}
