// Package probe admits the requests to /probe, where Prometheus names the target.
package probe

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// Defaults for the pairs of module and URL that are remembered.
const (
	DefaultMaxTargets = 10_000
	DefaultExpiry     = 30 * time.Minute
)

const (
	// longestTimeout leaves a probe time to answer within the server's own limit.
	longestTimeout = 110 * time.Second
	margin         = 500 * time.Millisecond
)

// A Gate says which URLs may be fetched with which module. It is safe for concurrent use.
type Gate struct {
	allow   AllowList
	modules atomic.Pointer[modules]
}

type modules struct {
	lists  map[string]AllowList
	exists func(name string) bool
}

// NewGate returns a Gate for the patterns of --probe.allow, with no modules.
func NewGate(patterns []string) (*Gate, error) {
	allow, err := NewAllowList(patterns)
	if err != nil {
		return nil, fmt.Errorf("--probe.allow: %w", err)
	}
	g := &Gate{allow: allow}
	g.Configure(nil, func(string) bool { return false })
	return g, nil
}

// Open reports whether probing is on.
func (g *Gate) Open() bool { return len(g.allow) > 0 }

// Configure sets which modules exist, and the patterns of those that have their own.
func (g *Gate) Configure(own map[string][]string, exists func(module string) bool) {
	lists := map[string]AllowList{}
	for name, patterns := range own {
		list, err := NewAllowList(patterns)
		if lists[name] = list; err != nil { // which no loaded configuration gives
			lists[name] = AllowList{}
		}
	}
	g.modules.Store(&modules{lists, exists})
}

var errUnknownModule = errors.New("unknown module")

// Permit says why u may not be fetched with module. It normalises u in place.
func (g *Gate) Permit(module string, u *url.URL) error {
	if err := g.allow.admit(u); err != nil {
		return err
	}
	modules := g.modules.Load()
	switch own := modules.lists[module]; {
	case !modules.exists(module):
		return fmt.Errorf("%w %.100q; define it under modules in the configuration", errUnknownModule, module)
	case own != nil && !own.matches(u.String()):
		return fmt.Errorf("%s matches no allow of module %q", secret.RedactURL(u), module)
	}
	return nil
}

// A Request is a probe that was admitted.
type Request struct {
	Module string
	URL    *url.URL
	// Patience is how long a poll may take, or zero if the caller does not say.
	// Grace is how much longer to wait for the poll to report its own timeout.
	Patience, Grace time.Duration
}

// Timeout returns how long the poll may take, given the module's, which may be zero.
func (r Request) Timeout(module time.Duration) time.Duration {
	return min(cmp.Or(module, r.Patience, fetch.DefaultTimeout), cmp.Or(r.Patience, longestTimeout))
}

// Admit reads a probe. If it returns false, it has written the refusal.
func (g *Gate) Admit(w http.ResponseWriter, r *http.Request) (Request, bool) {
	refuse := func(status int, text string) (Request, bool) {
		http.Error(w, text, status)
		return Request{}, false
	}
	if !g.Open() {
		return refuse(http.StatusForbidden, "probing is off; say which targets may be asked for with --probe.allow=REGEX")
	}
	query := r.URL.Query()
	target, err := url.Parse(query.Get("target"))
	if err != nil || len(query["target"]) != 1 || query.Get("target") == "" {
		return refuse(http.StatusBadRequest, "the parameter target must be one URL, as in /probe?target=http://10.0.0.5:8080/status")
	}
	probe := Request{Module: cmp.Or(query.Get("module"), "default"), URL: target}
	if probe.Patience, probe.Grace, err = scrapeTimeout(r.Header.Get("X-Prometheus-Scrape-Timeout-Seconds")); err != nil {
		return refuse(http.StatusBadRequest, err.Error())
	}
	if err := g.Permit(probe.Module, target); errors.Is(err, errUnknownModule) {
		return refuse(http.StatusBadRequest, err.Error())
	} else if err != nil {
		return refuse(http.StatusForbidden, err.Error())
	}
	return probe, true
}

func scrapeTimeout(header string) (patience, grace time.Duration, err error) {
	if header == "" {
		return 0, margin / 2, nil
	}
	seconds, err := strconv.ParseFloat(header, 64)
	if err != nil || !(seconds >= 0.001) {
		return 0, 0, errors.New("X-Prometheus-Scrape-Timeout-Seconds must be a positive number of seconds")
	}
	whole := time.Duration(min(seconds, longestTimeout.Seconds()) * float64(time.Second))
	spare := min(margin, whole/4)
	return whole - spare, spare / 2, nil
}
