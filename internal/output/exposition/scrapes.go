package exposition

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
)

const (
	// A scrape takes a compressor, and keeps its series in memory while later polls make new ones.
	compressorBytes = 1200 << 10
	pinnedBytes     = 128
	// gatheredBytes is what client_golang takes for each series.
	gatheredBytes = 1536
	// A reply of up to fewSeries fits a socket's buffer, so no scraper can hold it up.
	fewSeries = 100

	// Once a scrape is older than grace and another waits, its scraper must take each write within writePatience.
	grace         = 3 * time.Second
	writePatience = 50 * time.Millisecond
)

// Scrapes bounds the memory of the scrapes under way, so that slow scrapers cannot use it all.
type Scrapes struct {
	account *memory.Account
	turn    chan struct{} // held by the first in line
	ended   chan struct{} // wakes it

	mu      sync.Mutex
	running []*scrape // oldest first
	bytes   int
}

// NewScrapes returns a bound of an eighth of the account's capacity, or else of one scrape.
func NewScrapes(account *memory.Account) *Scrapes {
	return &Scrapes{account: account, turn: make(chan struct{}, 1), ended: make(chan struct{}, 1)}
}

// Serve answers a scrape of about that many series, once there is room for it.
func (s *Scrapes) Serve(w http.ResponseWriter, r *http.Request, series int, export func(Sink)) {
	if series > fewSeries {
		own := &scrape{ResponseWriter: w, arrived: time.Now(), bytes: compressorBytes + series*pinnedBytes}
		if !s.admit(r.Context(), own) {
			return
		}
		defer s.end(own)
		w = own
	}
	if needsProtobuf(r) {
		hold := s.account.Hold(memory.Working)
		defer hold.Release()
		if err := hold.Resize(series * gatheredBytes); err != nil {
			http.Error(w, err.Error()+", or accept the text format", http.StatusServiceUnavailable)
			return
		}
	}
	Serve(w, r, export)
}

func (s *Scrapes) admit(ctx context.Context, own *scrape) bool {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	for !s.start(own) {
		select {
		case <-ctx.Done():
			return false
		case <-s.ended:
		case <-time.After(writePatience):
		}
	}
	return true
}

// start adds own if it fits, or else hurries those that have had their time.
func (s *Scrapes) start(own *scrape) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.running) == 0 || s.bytes+own.bytes <= s.account.Capacity()/8 {
		s.running, s.bytes = append(s.running, own), s.bytes+own.bytes
		return true
	}
	for _, other := range s.running {
		if time.Since(other.arrived) > grace && !other.hurried.Swap(true) {
			other.setDeadline()
		}
	}
	return false
}

func (s *Scrapes) end(own *scrape) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running, s.bytes = slices.DeleteFunc(s.running, func(other *scrape) bool { return other == own }), s.bytes-own.bytes
	select {
	case s.ended <- struct{}{}:
	default:
	}
}

type scrape struct {
	http.ResponseWriter
	arrived time.Time
	bytes   int
	hurried atomic.Bool
}

func (s *scrape) Write(p []byte) (int, error) {
	if s.hurried.Load() {
		s.setDeadline()
	}
	return s.ResponseWriter.Write(p)
}

func (s *scrape) setDeadline() {
	_ = http.NewResponseController(s.ResponseWriter).SetWriteDeadline(time.Now().Add(writePatience)) // an embedder's writer may have none
}
