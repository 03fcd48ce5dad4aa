package alarm

import (
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/monitors"
)

// A gap is where an observation should have been. If some of its labels are
// unknown, it stands for every instance that agrees with the others.
type gap struct {
	gapKey
	reason monitors.Reason
	// live: an instance that it stands for was observed anyway. holds: one is held by it.
	live, holds bool
}

type gapKey struct {
	key     expo.Labels
	unknown uint64
}

func (f *Findings) addGap(s *extract.Sample) {
	labels, into := f.pass.Spell(f.monitor.template, s.Labels), f.found
	if _, known := into.gapAt[gapKey{expo.Labels(labels), s.Unknown}]; known {
		return
	}
	if into.gapAt == nil {
		into.gapAt = map[gapKey]int{}
	}
	g := gap{gapKey: gapKey{expo.Labels(labels), s.Unknown}, reason: monitors.Missing}
	if s.Lost == extract.WrongType {
		g.reason = monitors.WrongType
	}
	into.gapAt[g.gapKey], into.gaps = len(into.gaps), append(into.gaps, g)
	f.pass.Spend(1)
}

// holdGaps keeps the instances whose values are missing or unusable, as opposed
// to absent: a reply that lacks the whole list of queues does not end their alarms.
func (s *Set) holdGaps(f *Findings, m *monitor, found *found, now time.Time) {
	hold := func(i *instance, g *gap) {
		if g.holds = true; i.kept != s.polls {
			s.keep(f, i)
			s.emit(m, i, i.state.Fail(g.reason), now)
		}
	}
	var masks []uint64
	for _, g := range found.gaps {
		if g.unknown != 0 && !slices.Contains(masks, g.unknown) {
			masks = append(masks, g.unknown)
		}
	}
	observed := f.order
	for _, unknown := range masks {
		// Were a gap to hold instances beside live ones, changing keys would pile up.
		for _, i := range observed {
			if g := found.gapOver(m.config.Rule, i, unknown); g != nil {
				g.live = true
			}
		}
		for _, i := range m.instances {
			if i.kept == s.polls || len(f.order) >= s.limit {
				continue
			}
			if g := found.gapOver(m.config.Rule, i, unknown); g != nil && !g.live {
				hold(i, g)
			}
		}
	}
	for n := range found.gaps {
		if g := &found.gaps[n]; !g.holds {
			hold(s.instance(m, g.key), g)
		}
	}
}

// gapOver returns the gap with those unknown labels that stands for i, if any.
func (f *found) gapOver(rule *extract.Rule, i *instance, unknown uint64) *gap {
	known := i.key.Without(func(name string) bool {
		return unknown>>slices.IndexFunc(rule.Labels, func(l extract.Label) bool { return l.Name == name })&1 == 1
	})
	if n, ok := f.gapAt[gapKey{known, unknown}]; ok {
		return &f.gaps[n]
	}
	return nil
}
