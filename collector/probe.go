package collector

import (
	"context"
	"net/http"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/probe"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

// ProbeHandler serves ?target=URL&module=NAME: it polls that URL once, if
// Options.ProbeAllow lets it, and answers with the module's series.
func (c *Collector) ProbeHandler() http.Handler { return c.prober }

// A probed is a poller that polls when Prometheus asks.
type probed struct{ *poller }

func (c *Collector) newProbed(module, redactedURL string, m *config.Module) probe.Poller {
	return probed{c.newPoller("", m, watch.Hooks{}, nil, c.logger.With("module", module, "url", redactedURL))}
}

func (p probed) Target() *watch.Target { return p.watch }

func (p probed) Start(open func() *source.Source, done func(error)) {
	p.dispatch.submit(p.suspect.Load(), probeJob{p.poller, open, done})
}

type probeJob struct {
	*poller
	open func() *source.Source
	done func(error)
}

func (j probeJob) run(ctx context.Context, budget *fetch.Budget) {
	defer j.done(nil)
	if from := j.open(); from != nil {
		j.poll(ctx, from, budget)
	}
}

func (j probeJob) rejected(err error) { j.done(err) }
