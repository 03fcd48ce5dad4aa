// Package probe serves /probe, where Prometheus names the target and the scrape
// triggers the poll.
package probe

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/watch"
)

const (
	defaultTimeout = 10 * time.Second
	// longestTimeout leaves a probe time to answer within the server's own limit.
	longestTimeout = 110 * time.Second
	margin         = 500 * time.Millisecond
)

func (p *Prober) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if len(p.allow) == 0 {
		http.Error(w, "probing is off; say which targets may be asked for with --probe.allow=REGEX", http.StatusForbidden)
		return
	}
	query := r.URL.Query()
	target, err := url.Parse(query.Get("target"))
	if err != nil || len(query["target"]) != 1 || query.Get("target") == "" {
		http.Error(w, "the parameter target must be one URL, as in /probe?target=http://10.0.0.5:8080/status", http.StatusBadRequest)
		return
	}
	patience, grace, err := scrapeTimeout(r.Header.Get("X-Prometheus-Scrape-Timeout-Seconds"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if err := p.allow.admit(target); err != nil {
		http.Error(w, err.Error(), http.StatusForbidden)
		return
	}
	module := cmp.Or(query.Get("module"), "default")
	result, polled, err := p.await(r.Context(), module, target, patience, grace)
	switch {
	case errors.Is(err, errUnknownModule):
		http.Error(w, fmt.Sprintf("%v %.100q; define it under modules in the configuration", err, module), http.StatusBadRequest)
	case err != nil: // which says nothing about the target
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		serve(w, r, result, polled)
	}
}

func serve(w http.ResponseWriter, r *http.Request, target *watch.Target, polled bool) {
	snapshot := target.Snapshot()
	defer snapshot.Release()
	if polled {
		expo.Serve(w, r, snapshot.Export)
	} else {
		expo.Serve(w, r, snapshot.Overdue().Export)
	}
}

// scrapeTimeout returns how long a poll may take (zero if the header does not
// say), and how much longer to wait for it to report its own timeout.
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
