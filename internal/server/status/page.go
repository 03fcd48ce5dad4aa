package status

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/prometheus/common/version"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

const (
	defaultLimit = 50 // rows in each list
	maxLimit     = 500
	rowBytes     = 10 << 10 // about what a row takes, with its history, plot and HTML
	maxQuery     = 500      // characters
)

//go:embed page.html
var pageSource string

var (
	parsePage    sync.Once
	pageTemplate *template.Template
)

type page struct {
	processJSON
	tally
	Host, Version string
	Query         string
	Limit         int // 0 for the default
	Clock, Loaded moment
	Verdict       []finding
	Memory        *memory.Stats // nil without a limit

	FiringList, QuietList    list[monitorRow]
	FailingList, HealthyList list[targetRow]
	EventList                list[eventRow]
}

// A list is a section of the page.
type list[Row monitorRow | targetRow | eventRow] struct {
	ID, Title     string
	Rows          []Row
	Total, Hidden int
	More          string // a link to more rows, if the limit can rise
}

// A finding is one part of the headline.
type finding struct{ Text, Tone, Section string }

func (h *handler) servePage(w http.ResponseWriter, r *http.Request) {
	params, limit := r.URL.Query(), defaultLimit
	query := strings.ToValidUTF8(params.Get("q"), "\uFFFD")
	if params.Has("limit") {
		limit, _ = strconv.Atoi(params.Get("limit")) // what is no number is out of range too
	}
	if limit < 1 || limit > maxLimit {
		http.Error(w, fmt.Sprintf("limit must be a number from 1 to %d; /api/v1/targets has no limit", maxLimit), http.StatusBadRequest)
		return
	}
	if utf8.RuneCountInString(query) > maxQuery {
		http.Error(w, fmt.Sprintf("q is longer than %d characters; shorten it", maxQuery), http.StatusBadRequest)
		return
	}

	parsePage.Do(func() {
		pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"count": count[int], "total": count[uint64], "size": memory.Text}).Parse(pageSource))
	})
	process := h.process()
	write := func(w http.ResponseWriter) { h.writePage(w, process, query, limit) }
	// The plain page neither waits nor is refused, since it is where a refusal is explained.
	if limit <= defaultLimit {
		write(w)
	} else {
		h.replies.Serve(r.Context(), w, 1, write)
	}
}

func (h *handler) writePage(w http.ResponseWriter, process Process, query string, limit int) {
	rows := 0
	for _, t := range process.Targets {
		if rows < 2*limit { // a list of those that fire, and one of the rest
			rows += countInstances(t)
		}
	}
	hold := process.Memory.Hold(memory.Working)
	defer hold.Release()
	if err := hold.Resize(min(rows, 2*limit) * rowBytes); err != nil && limit > defaultLimit {
		http.Error(w, "not enough memory for so many rows; lower limit, and use the filter", http.StatusServiceUnavailable)
		return
	}
	var html bytes.Buffer
	if err := h.render(&html, process, query, limit); err != nil {
		http.Error(w, "a bug in sidecar, please report it: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = html.WriteTo(w) // it fails only when the client has gone
}

func (h *handler) render(html *bytes.Buffer, process Process, query string, limit int) error {
	h.rendering.Lock()
	defer h.rendering.Unlock()
	runtime.Gosched() // so that other readers queue at the lock: on one processor, they would all go before a poll
	return pageTemplate.Execute(html, newPage(process, h.events.Recent(), query, limit))
}

func newPage(process Process, events []alarm.Event, query string, limit int) *page {
	s := newOverview(process.Targets, events, newFilter(query), limit, time.Now())
	now := time.Now() // no poll in the overview is later
	host, _ := os.Hostname()
	more := ""
	if limit < maxLimit {
		more = "?" + url.Values{"q": {query}, "limit": {strconv.Itoa(min(4*limit, maxLimit))}}.Encode()
	}
	p := &page{
		processJSON: describeProcess(process, now), tally: s.tally, Verdict: s.verdict(),
		Host: host, Version: version.Version, Query: query, Clock: moment{now, now}, Loaded: moment{process.LoadedAt, now},
		FiringList:  newList("firing", "Firing", &s.firing, newMonitorRow, more, now),
		FailingList: newList("failing", "Failing targets", &s.failing, newTargetRow, more, now),
		QuietList:   newList("monitors", "Monitors not firing", &s.quiet, newMonitorRow, more, now),
		HealthyList: newList("targets", "Targets", &s.healthy, newTargetRow, more, now),
		EventList:   newList("events", "Recent events", &s.events, newEventRow, more, now),
	}
	if account := process.Memory; account != nil && account.Stats().Limit > 0 {
		p.Memory = new(account.Stats())
	}
	if limit != defaultLimit {
		p.Limit = limit
	}
	return p
}

func newList[From instance | targetView | event, Row monitorRow | targetRow | eventRow](
	id, title string, from *shortlist[From], row func(From, time.Time) Row, more string, now time.Time,
) list[Row] {
	l := list[Row]{ID: id, Title: title, Total: from.total, More: more}
	for _, item := range from.rows() {
		l.Rows = append(l.Rows, row(item, now))
	}
	l.Hidden = l.Total - len(l.Rows)
	return l
}

func (t tally) verdict() []finding {
	var findings []finding
	add := func(n int, noun, state, tone, section string) {
		if n > 1 {
			noun += "s"
		}
		if n > 0 {
			findings = append(findings, finding{count(n) + " " + noun + " " + state, tone, section})
		}
	}
	add(t.Firing, "monitor", "firing", "bad", "firing")
	add(t.Down, "target", "down", "bad", "failing")
	add(t.Late, "target", "late", "warn", "failing")
	add(t.Troubled, "target", "with problems", "warn", "failing")
	add(t.Pending, "target", "not polled yet", "idle", "targets")
	switch {
	case t.Targets == 0:
		return []finding{{"No targets are configured", "idle", "process"}}
	case findings == nil:
		return []finding{{"Nothing is firing, and every target is up", "good", "targets"}}
	}
	return findings
}
