// Package explore lets a person try rules on a service's replies, in a page or at the command line.
package explore

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
)

// The polls that are kept for plots and for trying alarms: whichever limit comes first.
const (
	maxPolls = 300
	maxBytes = 128 << 20
)

//go:embed static
var static embed.FS

// A Session is one source's recent polls. It makes no request of its own, and is safe for concurrent use.
type Session struct {
	from  suggest.Source
	title string

	mu    sync.Mutex
	polls []draft.Poll
	count int        // with those that were dropped
	good  draft.Poll // the last that did not fail
}

// NewSession begins with a good poll. The rules that a person keeps are added to from's draft.
func NewSession(title string, from suggest.Source, first draft.Poll) *Session {
	return &Session{from: from, title: title, polls: []draft.Poll{first}, count: 1, good: first}
}

// Add takes in a poll, whose document must not change afterwards.
func (s *Session) Add(p draft.Poll) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count++; p.Err == nil {
		s.good = p
	}
	s.polls = slices.Clone(latest(append(s.polls, p), maxPolls, maxBytes))
}

// latest returns the last polls within both limits, but at least two.
func latest(polls []draft.Poll, most, size int) []draft.Poll {
	for i, p := range slices.Backward(polls) {
		if size -= len(p.Document.Bytes); len(polls)-i > most || size < 0 && len(polls)-i > 2 {
			return polls[i+1:]
		}
	}
	return polls
}

func (s *Session) recent() (polls []draft.Poll, good draft.Poll, count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.polls, s.good, s.count
}

// Handler serves the page.
func (s *Session) Handler() http.Handler {
	files, _ := fs.Sub(static, "static") // the name is valid
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(files))
	mux.Handle("POST /api/tree", api(s.tree))
	mux.Handle("POST /api/choices", api(s.choices))
	mux.Handle("POST /api/evaluate", api(s.evaluate))
	mux.Handle("POST /api/files", api(s.files))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case !IsLoopback(r.Host): // another site's name may have been pointed at this address
			http.Error(w, "this page answers only to localhost or a loopback address", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, site != "" && site != "none" && site != "same-origin":
			http.Error(w, "other sites may not use this page; type its address yourself", http.StatusForbidden)
		default:
			mux.ServeHTTP(w, r)
		}
	})
}

// IsLoopback reports whether a host, with or without a port, can only be this machine.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// api serves a function as JSON. An error is a text for the page to show.
func api[In, Out any](answer func(context.Context, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in In
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<20)).Decode(&in); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		var reply struct {
			Data  Out    `json:"data"`
			Error string `json:"error,omitempty"`
		}
		var err error
		if reply.Data, err = answer(r.Context(), in); err != nil {
			reply.Error = err.Error()
		}
		var text bytes.Buffer
		if err := json.NewEncoder(&text).Encode(reply); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = text.WriteTo(w) // the page may have moved on
	}
}

func (s *Session) choices(_ context.Context, keys []string) ([]suggest.Choice, error) {
	_, good, _ := s.recent()
	return suggest.Choices(s.from, good.Document.Bytes, keys)
}

func (s *Session) evaluate(ctx context.Context, q Query) (Answer, error) {
	polls, _, _ := s.recent()
	return Evaluate(ctx, s.from.Draft, q, polls)
}

// files are a configuration and its test, with the name by which the test knows it.
type files struct {
	Name   string `json:"name"`
	Config string `json:"config"`
	Test   string `json:"test"`
}

func (s *Session) files(ctx context.Context, rules []*draft.Rule) (f files, err error) {
	if len(rules) == 0 || slices.Contains(rules, nil) {
		return f, errors.New("there is no rule")
	}
	_, good, _ := s.recent()
	d := s.from.Draft
	d.Rules, f.Name = rules, "sidecar"
	if f.Test, err = d.Test(ctx, f.Name+".yml", good); err == nil {
		f.Config = d.YAML()
	}
	return f, plainly(err)
}
