package configtest

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

func (r *run) checkFiring(e *expectation) {
	if e == nil {
		return
	}
	all := make([]series, 2*len(r.firing)) // each, and then its critical tier if that fires
	for n, i := range r.firing {
		if all[2*n] = i.series; i.above != nil {
			all[2*n+1] = series{name: i.name, labels: i.above}
		}
	}
	firing, listed, values := newSeriesIndex(all), make([]bool, len(all)), ""
	holds := true
	for _, want := range e.items {
		found := firing.selected(want.series)
		for _, at := range found {
			listed[at] = true
		}
		if len(found) == 0 {
			if holds = false; values == "" {
				values = r.valueOf(want)
			}
		}
	}
	var found, names []string
	for n, i := range r.firing {
		holds = holds && (listed[2*n] || listed[2*n+1])
		name, hidden := r.test.target.Name+"/"+i.name, []string{"monitor", "severity"}
		if i.critical {
			name, hidden = name+"/critical", hidden[:1]
		}
		found, names = append(found, r.brief(i.series, hidden...).String()), append(names, name)
	}
	if !holds {
		r.failf(e.line, "expected firing %s, found %s%s", e, list(found), values)
		return
	}
	names = slices.Compact(names)
	r.result.Fired = append(r.result.Fired, names...)
	r.result.Cleared = append(r.result.Cleared, slices.DeleteFunc(r.fired, func(name string) bool { return slices.Contains(names, name) })...)
	r.fired = names
}

// valueOf says what a monitor judged, if there is one such number.
func (r *run) valueOf(monitor item) string {
	values := slices.DeleteFunc(r.scrape(), func(s series) bool {
		return s.name != "sidecar_monitor_value" || !monitor.selects(series{name: s.labels["monitor"], labels: s.labels})
	})
	if len(values) != 1 {
		return ""
	}
	return fmt.Sprintf("; %s is at %s", monitor.text, strconv.FormatFloat(values[0].value, 'f', -1, 64))
}

// brief leaves out the labels that all of the target's series have, and others.
func (r *run) brief(s series, others ...string) series {
	s.labels = maps.Clone(s.labels)
	maps.DeleteFunc(s.labels, func(name, _ string) bool {
		return name == "target" || r.test.target.Labels[name] != "" || slices.Contains(others, name)
	})
	return s
}

func (r *run) checkSamples(e *expectation) {
	if e == nil {
		return
	}
	scraped := r.scrape()
	index := newSeriesIndex(scraped)
	for _, want := range e.items {
		var selected []series
		for _, at := range index.selected(want.series) {
			selected = append(selected, scraped[at])
		}
		// Of several, the one with no further labels is meant.
		if i := slices.IndexFunc(selected, func(s series) bool { return r.brief(s).selects(want.series) }); i >= 0 {
			selected = selected[i : i+1]
		}
		switch {
		case len(selected) > 1:
			r.failf(want.line, "expected %s, found %s; add the labels that tell them apart", want.text, r.spell(selected, want.name))
		case len(selected) == 0:
			r.failf(want.line, "expected %s, found %s", want.text, r.spell(scraped, want.name))
		case !sameValue(want.value, selected[0].value):
			r.failf(want.line, "expected %s, found %s", want.text, r.spell(selected, want.name))
		}
	}
}

// spell lists the samples of that name.
func (r *run) spell(samples []series, name string) string {
	var found []string
	for _, s := range samples {
		if s.name != name {
			continue
		}
		if found = append(found, ""); len(found) <= mostListed { // the rest are only counted
			found[len(found)-1] = r.brief(s).String() + " " + strconv.FormatFloat(s.value, 'f', -1, 64)
		}
	}
	switch len(found) {
	case 0:
		return "no sample of that name"
	case 1:
		return found[0]
	}
	return list(found)
}

// scrape returns what Prometheus would get.
func (r *run) scrape() []series {
	snapshot := r.target.Snapshot()
	defer snapshot.Release()
	var text strings.Builder
	_ = exposition.WriteText(&text, snapshot.Export) // a Builder takes it all
	r.result.Scrapes = append(r.result.Scrapes, text.String())
	var all []series
	for line := range strings.Lines(text.String()) {
		if s, err := parseSample(line); err == nil && line[0] != '#' {
			all = append(all, s)
		}
	}
	return all
}

func (r *run) checkProblems(e *expectation) {
	if e == nil {
		return
	}
	found, holds := r.problems(), true
	for _, p := range found {
		holds = holds && slices.ContainsFunc(e.items, func(want item) bool { return strings.Contains(p, want.text) })
	}
	for _, want := range e.items {
		holds = holds && slices.ContainsFunc(found, func(p string) bool { return strings.Contains(p, want.text) })
	}
	if !holds {
		r.failf(e.line, "expected problems %s, found %d", e, len(found))
	}
}

func (e *expectation) String() string {
	var texts []string
	for _, i := range e.items {
		texts = append(texts, i.text)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

const mostListed = 10

func list(texts []string) string {
	if len(texts) > mostListed {
		texts = append(texts[:mostListed:mostListed], fmt.Sprintf("and %d more", len(texts)-mostListed))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
