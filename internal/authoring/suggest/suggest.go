// Package suggest proposes a configuration for a service's reply.
//
// A reply that a built-in module knows gets that module. For any other, a walk over
// the document finds its maps, lists and records, which become labels. Each rule is
// then tried as a poll would try it, so what is printed works.
package suggest

import (
	"context"
	"slices"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/format"
)

// Rules proposes some for one or more good polls of a source, and returns them with
// their file. Unless all is set, that keeps to two screens.
func Rules(ctx context.Context, from Source, polls []draft.Poll, all bool) (draft.Draft, string, error) {
	w, p, err := from.start(polls[0].Document.Bytes)
	if err != nil {
		return w.Draft, "", err
	}
	switch root := p.values[0]; {
	case from.HasBeans():
		w.usePlatformModule(ctx, polls)
		w.beans(root.children())
	case from.Format == format.Prometheus:
		w.exposed(p)
	case from.Format == format.NDJSON && !w.areThings(p): // a log, whose last line is the news
		lines := slices.Collect(root.raw.Elements())
		w.leave(p, needless)
		p.key = nil
		w.visit(p.step("-1", nil, nodes{newNode("", lines[len(lines)-1], new(int))}))
	default:
		// An API's envelope says whether the rest can be trusted.
		if root.find("status").text == "success" && !root.find("data").isNull() {
			w.Require = `status == "success"`
		}
		w.visit(p)
	}
	if err := w.verify(ctx, polls); err != nil {
		return w.Draft, "", err
	}
	text := w.layOut(all)
	return w.Draft, text, nil
}

// areThings reports whether something identifies each element at p.
func (w *walker) areThings(p place) bool {
	_, identified := w.identify(p)
	return identified && !p.values[0].partial
}

// usePlatformModule leaves the JVM's own beans to their module, unless the reply has only a few of them.
func (w *walker) usePlatformModule(ctx context.Context, polls []draft.Poll) {
	trial := draft.Draft{Format: w.Format, Modules: []string{"builtin/jvm"}}
	if settings, _, err := trial.Load(); err == nil {
		if results := draft.Run(ctx, settings, polls[:1]); len(results) > 0 && results[0].Up() && len(results[0].Problems) == 0 {
			w.Modules = trial.Modules
			w.Remarks = append(slices.Clip(w.Remarks), "For alarms on the JVM too, write builtin/jvm-alarms.")
		}
	}
}
