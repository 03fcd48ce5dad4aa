package status

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"runtime"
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

	h.replies.Serve(r.Context(), w, 1, func(w http.ResponseWriter) { writeTargets(w, p, targets, withHistory) })
}

func writeTargets(w http.ResponseWriter, p Process, targets []*target.Target, withHistory bool) {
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
			writeTarget(s, t, n, withHistory)
		}
	}
	s.closeObject()
	s.flush()
}

// About what the copy of one instance takes, and a short history. Only a few instances have a long one.
const instanceBytes, historyBytes = 512, 640

func countInstances(t *target.Target) (n int) {
	t.Inspect(func(alarm.Instance) { n++ })
	return n
}

func writeTarget(s *stream, from *target.Target, count int, withHistory bool) {
	instances := make([]instance, 0, count) // growing would copy, and hold the lock for longer
	t := inspect(from, func(i alarm.Instance) { instances = append(instances, keep(i, withHistory)) })
	openObject(s, describeTarget(t), "monitors")
	for n := 0; n < len(instances) && s.err == nil; n++ {
		i := instances[n]
		m := describeMonitor(i)
		if withHistory {
			m.History = describeHistory(i.Monitor, i.history)
		}
		s.monitor(&m)
		runtime.Gosched() // or a poll would wait out a time slice of each reader, at each of its steps
	}
	s.closeObject()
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

// A stream writes nested objects whose last member is a long array, an element a line.
type stream struct {
	to      *bufio.Writer
	scratch bytes.Buffer
	encoder *json.Encoder // into scratch
	follows bool          // the next element needs a comma
	err     error
}

func newStream(w http.ResponseWriter) *stream {
	s := &stream{to: bufio.NewWriterSize(w, 32<<10)}
	s.encoder = json.NewEncoder(&s.scratch)
	return s
}

// openObject writes the members of head, and starts the array that follows them.
func openObject[Head processJSON | targetJSON](s *stream, head Head, array string) {
	s.write(s.encoder.Encode(head), "}\n", `,"`+array+"\":[\n")
	s.follows = false
}

func (s *stream) monitor(m *monitorJSON) {
	s.write(s.encoder.Encode(m), "\n", "")
	s.follows = true
}

// write sends what was just encoded, with its ending replaced.
func (s *stream) write(err error, ending, replacement string) {
	defer s.scratch.Reset()
	if err != nil {
		panic(err) // a bug; net/http then breaks the connection, so the reply cannot pass for whole
	}
	if s.follows {
		_, _ = s.to.WriteString(",\n") // a bufio.Writer repeats its first error
	}
	_, _ = s.to.Write(bytes.TrimSuffix(s.scratch.Bytes(), []byte(ending)))
	_, s.err = s.to.WriteString(replacement)
}

func (s *stream) closeObject() {
	_, s.err = s.to.WriteString("]}")
	s.follows = true
}

func (s *stream) flush() {
	_ = s.to.WriteByte('\n')
	s.err = s.to.Flush()
}
