package exposition

import (
	"net/http"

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
)

// Scrapes bounds the memory of the scrapes under way, so that slow scrapers cannot use it all.
type Scrapes struct {
	account *memory.Account
	replies *memory.Replies
}

// NewScrapes returns a bound of an eighth of the account's capacity, or else of one scrape.
func NewScrapes(account *memory.Account) *Scrapes {
	return &Scrapes{account, memory.NewReplies(account.Capacity() / 8)}
}

// Serve answers a scrape of about that many series, once there is room for it.
func (s *Scrapes) Serve(w http.ResponseWriter, r *http.Request, series int, export func(Sink)) {
	if series <= fewSeries {
		s.write(w, r, series, export)
		return
	}
	s.replies.Serve(r.Context(), w, compressorBytes+series*pinnedBytes, func(w http.ResponseWriter) { s.write(w, r, series, export) })
}

func (s *Scrapes) write(w http.ResponseWriter, r *http.Request, series int, export func(Sink)) {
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
