package main

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/sidecar/sidecar/bench/workload"
)

// A service hands out documents whose numbers change at every poll, and notes when each poll came.
type service struct {
	*httptest.Server
	mu       sync.Mutex
	arrivals [][]time.Time // for each target
}

func newService(l load) *service {
	s := &service{arrivals: make([][]time.Time, l.targets)}
	var docs [][]byte
	for seed := range uint64(4) {
		docs = append(docs, workload.Document(l.queues, l.totals, seed))
	}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		target, _ := strconv.Atoi(r.URL.Path[1:])
		s.mu.Lock()
		s.arrivals[target] = append(s.arrivals[target], time.Now())
		doc := docs[len(s.arrivals[target])%len(docs)]
		s.mu.Unlock()
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Length", strconv.Itoa(len(doc)))
		_, _ = w.Write(doc)
	}))
	return s
}

// onTime is the share of the polls due from start on that reached the service
// within a tenth of an interval of their turn. One that never came is late.
func (s *service) onTime(start time.Time, turns int, interval time.Duration) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	turns-- // the last turn may not be over
	punctual := 0
	for _, all := range s.arrivals {
		first := slices.IndexFunc(all, start.Before)
		if first < 0 {
			continue
		}
		// A poll is never early, so the earliest in its turn marks the target's schedule.
		anchor, earliest := all[first], time.Duration(0)
		for _, at := range all[first:] {
			earliest = min(earliest, at.Sub(anchor)-at.Sub(anchor).Round(interval))
		}
		anchor = anchor.Add(earliest)
		anchor = anchor.Add(-anchor.Sub(start).Truncate(interval))
		for _, at := range all[first:] {
			if since := at.Sub(anchor); int(since/interval) < turns && since%interval <= interval/10 {
				punctual++
			}
		}
	}
	return float64(punctual) / float64(turns*len(s.arrivals))
}
