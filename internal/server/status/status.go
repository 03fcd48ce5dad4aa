// Package status shows the state of a running sidecar, as a page or as JSON.
//
// The page is rendered here, plots included, so its first response is complete;
// its script only fetches it again and patches what changed. Nothing is parsed
// or held until the first request, and no target is locked during a write.
package status

import (
	"bytes"
	"embed"
	"fmt"
	"hash/crc32"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/workerpool"
)

// A Process is the running sidecar at one moment.
type Process struct {
	Targets          []*target.Target
	Pool             workerpool.Stats
	Limits           workerpool.Limits
	Alertmanagers    []notify.Stats
	LoadedAt         time.Time
	ReloadErr        error
	StateFileFailing bool
	Memory           *memory.Account // may be nil
}

type handler struct {
	process   func() Process
	events    *history.EventLog
	replies   *memory.Replies
	rendering sync.Mutex // one reader computes at a time, which leaves the polls a processor
}

// Handler serves /, /static/ and /api/. It calls process once a request at most.
func Handler(process func() Process, events *history.EventLog) http.Handler {
	return &handler{process: process, events: events, replies: memory.NewReplies(readers)}
}

// readers is how many large replies are written at once, so that the polls keep their memory.
// It goes by number and not by size, since the targets may grow while a reply is written.
const readers = 2

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("Cache-Control", "no-store")
	switch route := strings.TrimPrefix(r.URL.Path, "/"); {
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		refuse(w, http.StatusMethodNotAllowed, "this route only reads; use GET")
	case route == "":
		h.servePage(w, r)
	case route == "api/v1/targets":
		h.serveTargets(w, r)
	case route == "api/v1/events":
		h.serveEvents(w, r)
	case route == "api/v1/series":
		h.serveSeries(w, r)
	case strings.HasPrefix(route, "api/"):
		refuse(w, http.StatusNotFound, "no such route; there are /api/v1/targets, /api/v1/events and /api/v1/series")
	default:
		serveStatic(w, r, route)
	}
}

//go:embed static
var static embed.FS

func serveStatic(w http.ResponseWriter, r *http.Request, name string) {
	content, err := static.ReadFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	// Package mime would load the system's whole table, and keep it.
	types := map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}
	w.Header().Set("Content-Type", types[path.Ext(name)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%08x"`, crc32.ChecksumIEEE(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
