package status

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
)

// serveTargets streams, so that it holds a copy of only one target at a time.
func (h *handler) serveTargets(w http.ResponseWriter, r *http.Request) {
	params, err := parameters(r, "target", "history")
	if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	withHistory := params.Get("history") == "true"
	if params.Has("history") && !withHistory && params.Get("history") != "false" {
		refuse(w, http.StatusBadRequest, "history must be true or false")
		return
	}
	p := h.process()
	targets, err := named(p.Targets, params["target"])
	if err != nil {
		refuse(w, http.StatusNotFound, err.Error())
		return
	}

	h.replies.Serve(r.Context(), w, 1, func(w http.ResponseWriter) { h.writeTargets(w, p, targets, withHistory) })
}

func (h *handler) writeTargets(w http.ResponseWriter, p Process, targets []*target.Target, withHistory bool) {
	// It holds what the largest target takes before it begins, since a reply cannot be refused halfway.
	most, each := 0, instanceBytes
	for _, t := range targets {
		most = max(most, countInstances(t))
	}
	if withHistory {
		each += historyBytes
	}
	hold := p.Memory.Hold(memory.Working)
	defer hold.Release()
	if err := hold.Resize(most * each); err != nil {
		refuse(w, http.StatusServiceUnavailable, pollerr.From(err, pollerr.Limit, pollerr.Parsing).Message)
		return
	}

	w.Header().Set("Content-Type", "application/json")
	s := newStream(w)
	openObject(s, describeProcess(p, time.Now()), "targets")
	for _, t := range targets {
		if s.err == nil {
			n := countInstances(t)
			hold.Set(max(n, most) * each) // it may have grown
			h.writeTarget(s, t, n, withHistory)
		}
	}
	s.closeObject()
	s.end()
}

// About what the copy of one instance takes, and a short history. Only a few instances have a long one.
const instanceBytes, historyBytes = 512, 640

func countInstances(t *target.Target) (n int) {
	t.Inspect(func(alarm.Instance) { n++ })
	return n
}

func (h *handler) writeTarget(s *stream, from *target.Target, count int, withHistory bool) {
	instances := make([]instance, 0, count) // growing would copy, and hold the lock for longer
	t := inspect(from, func(i alarm.Instance) { instances = append(instances, keep(i, withHistory)) })
	openObject(s, describeTarget(t), "monitors")
	for some := range slices.Chunk(instances, 32) {
		if s.err == nil {
			h.encode(s, some, withHistory)
			s.flush()
		}
	}
	s.closeObject()
}

func (h *handler) encode(s *stream, instances []instance, withHistory bool) {
	h.rendering.Lock()
	defer h.rendering.Unlock()
	for _, i := range instances {
		m := describeMonitor(i)
		if withHistory {
			m.History = describeHistory(i.Monitor, i.history)
		}
		s.monitor(&m)
	}
}

// named returns the targets with those names, or all if there are none.
func named(all []*target.Target, names []string) ([]*target.Target, error) {
	if len(names) == 0 {
		return all, nil
	}
	found := map[string]bool{}
	for _, name := range names {
		found[name] = false
	}
	var targets []*target.Target
	for _, t := range all {
		if _, wanted := found[t.Name()]; wanted {
			targets, found[t.Name()] = append(targets, t), true
		}
	}
	for _, name := range names {
		if !found[name] {
			return nil, fmt.Errorf("no target is named %q; /api/v1/targets lists them all", name)
		}
	}
	return targets, nil
}

type eventsJSON struct {
	Time   time.Time         `json:"time"`
	Events []alarm.EventJSON `json:"events"`
}

// serveEvents takes any target's name, since a removed target's events remain.
func (h *handler) serveEvents(w http.ResponseWriter, r *http.Request) {
	params, err := parameters(r, "target")
	if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	reply := eventsJSON{Time: time.Now().UTC(), Events: []alarm.EventJSON{}}
	for _, e := range h.events.Recent() {
		if e.Kind == history.Cleared {
			continue // the API has what replay prints
		}
		if !params.Has("target") || slices.Contains(params["target"], e.Target) {
			reply.Events = append(reply.Events, e.JSON())
		}
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(reply) // it fails only when the client has gone
}

// serveSeries gives one target's share of /metrics.
func (h *handler) serveSeries(w http.ResponseWriter, r *http.Request) {
	params, err := parameters(r, "target")
	if err != nil || len(params["target"]) != 1 {
		refuse(w, http.StatusBadRequest, "name one target, as in /api/v1/series?target=shop")
		return
	}
	targets, err := named(h.process().Targets, params["target"])
	if err != nil {
		refuse(w, http.StatusNotFound, err.Error())
		return
	}
	snapshot := targets[0].Snapshot()
	defer snapshot.Release()
	exposition.Serve(w, r, snapshot.Export)
}

// parameters refuses unknown ones, which would otherwise look like a filter that matched everything.
func parameters(r *http.Request, known ...string) (url.Values, error) {
	params, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, fmt.Errorf("cannot read the query: %w; percent-encode its values", err)
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown parameter %q; this route takes %s", name, strings.Join(known, " and "))
		}
	}
	return params, nil
}

func refuse(w http.ResponseWriter, code int, message string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": message})
}

// A stream writes nested objects whose last member is a long array, an element a line. Only flush and end wait for the client.
type stream struct {
	to      io.Writer
	pending bytes.Buffer
	encoder *json.Encoder // into pending
	follows bool          // the next element needs a comma
	err     error
}

func newStream(w io.Writer) *stream {
	s := &stream{to: w}
	s.encoder = json.NewEncoder(&s.pending)
	return s
}

// openObject writes the members of head, and starts the array that follows them.
func openObject[Head processJSON | targetJSON](s *stream, head Head, array string) {
	write(s, &head, "}\n")
	s.pending.WriteString(`,"` + array + "\":[\n")
	s.follows = false
}

func (s *stream) monitor(m *monitorJSON) {
	write(s, m, "\n")
	s.follows = true
}

// write adds an element, without its ending.
func write[Element processJSON | targetJSON | monitorJSON](s *stream, e *Element, ending string) {
	if s.follows {
		s.pending.WriteString(",\n")
	}
	if err := s.encoder.Encode(e); err != nil {
		panic(err) // a bug; net/http then breaks the connection, so the reply cannot pass for whole
	}
	s.pending.Truncate(s.pending.Len() - len(ending))
}

func (s *stream) closeObject() {
	s.pending.WriteString("]}")
	s.follows = true
	s.flush()
}

// flush sends what is pending, once that is worth a write.
func (s *stream) flush() {
	if s.err == nil && s.pending.Len() >= 32<<10 {
		_, s.err = s.pending.WriteTo(s.to)
	}
}

func (s *stream) end() {
	s.pending.WriteByte('\n')
	if s.err == nil {
		_, s.err = s.pending.WriteTo(s.to)
	}
}
