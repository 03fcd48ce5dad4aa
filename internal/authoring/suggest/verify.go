package suggest

import (
	"context"
	"fmt"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// maxSeries is half of a target's default limit, which leaves room to grow.
const maxSeries = 50_000

// verify polls a real target with the proposals. It drops those that do not work, and notes how the rest behaved.
func (w *walker) verify(ctx context.Context, polls []draft.Poll) error {
	trial, byName, spare := w.Draft, map[string]*proposal{}, maxSeries
	failed, last := map[*proposal]string{}, map[draft.Sample]float64{}
	nameRules(w.proposals, w.Name)
	for _, r := range w.proposals {
		if len(r.at.values) > spare {
			failed[r] = tooMany
			continue
		} else if r.Alarm == nil {
			failed[r] = "No path reaches these; check the document's charset" // until it gives a sample
		}
		rule := r.Rule
		rule.Disabled, rule.Window, byName[r.Name], spare = false, "", r, spare-len(r.at.values)
		trial.Rules = append(trial.Rules, &rule)
	}
	settings, _, err := trial.Load()
	if err != nil {
		return err
	}
	results := draft.Run(ctx, settings, polls)
	if len(results) > 0 && !results[0].Up() {
		return fmt.Errorf("%s; to choose what to read, use sidecar explore", results[0].Messages()[0])
	}
	for _, result := range results {
		for _, s := range result.Samples {
			if r, series := byName[s.Name], (draft.Sample{Name: s.Name, Labels: s.Labels}); r != nil {
				before, known := last[series]
				r.fell = r.fell || known && s.Value < before
				r.moved = r.moved || r.fell || known && s.Value > before
				last[series], failed[r] = s.Value, ""
			}
		}
	}
	for _, result := range results {
		for _, p := range result.Problems {
			if r := byName[p.Name]; r != nil && p.Reason == samples.Missing {
				r.Optional = true
			} else if r != nil {
				failed[r] = "Not all of one kind, or with no label that tells them apart"
			}
		}
		for _, f := range result.Firing {
			if r := byName[f.Name]; r != nil && r.down {
				r.Comment = "fires now"
			} else if r != nil {
				r.Disabled, r.Comment = true, "would have fired just now"
			}
		}
	}
	w.proposals = filter(w.proposals, func(r *proposal) bool {
		switch {
		case failed[r] != "" && r.Alarm == nil:
			w.leave(r.at, failed[r])
		case r.fell && r.Type == "counter":
			r.Type, r.Comment = "", "named like a counter, but it fell"
		case r.likeCounter && !r.fell && r.Type != "counter":
			r.Comment = strings.TrimSpace("counter? " + r.Comment)
		}
		return failed[r] == ""
	})
	nameRules(w.proposals, w.Name)
	return ctx.Err()
}
