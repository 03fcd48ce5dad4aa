package status

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
)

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

	reply := &targetsReply{handler: h, ctx: r.Context(), history: withHistory, hold: p.Memory.Hold(memory.Working)}
	if mostInstances(targets) <= fewInstances {
		reply.write(w, p, targets)
	} else {
		reply.takeTurn(w, func(w http.ResponseWriter) { reply.write(w, p, targets) })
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
