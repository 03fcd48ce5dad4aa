package alarm

import (
	"cmp"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// A gap is where an observation should have been. If some of its labels are
// unknown, it stands for every instance that agrees with the others.
type gap struct {
	gapKey
	reason monitors.Reason
	since  uint64 // the poll at which the latest of its origins began to have a gap
	holds  bool   // an instance is held by it
}

// An origin is an element that has a gap with unknown labels.
type origin struct {
	id  uint64
	gap int
}

type gapKey struct {
	key     exposition.Labels
	unknown uint64
}

func (f *Findings) addGap(s *extract.Sample) {
	labels, into := f.pass.Spell(f.monitor.template, s.Labels), f.found
	n, known := into.gapAt[gapKey{exposition.Labels(labels), s.Unknown}]
	if !known {
		if into.gapAt == nil {
			into.gapAt = map[gapKey]int{}
		}
		g := gap{gapKey: gapKey{exposition.Labels(labels), s.Unknown}, reason: monitors.Missing}
		if s.Lost == extract.WrongType {
			g.reason = monitors.WrongType
		}
		n = len(into.gaps)
		into.gapAt[g.gapKey], into.gaps = n, append(into.gaps, g)
		f.pass.Spend(1)
	}
	if s.Unknown != 0 {
		into.origins = append(into.origins, origin{s.ElementHash, n})
	}
}

// holdGaps keeps the instances whose values are missing or unusable, as opposed to absent: a
// reply that lacks one node's list of queues does not end their alarms. But a gap that was
// already there when an instance was last seen cannot be hiding it, or changing keys would pile up.
func (s *Set) holdGaps(f *Findings, m *monitor, found *found, now time.Time) {
	hold := func(i *instance, g *gap) {
		if g.holds = true; i.kept != s.polls {
			s.keep(f, i)
			s.hold(m, i, g.reason, now)
		}
	}
	var masks []uint64
	observed := len(f.order)
	for n := range found.gaps {
		g := &found.gaps[n]
		if g.holds, g.since = false, 0; g.unknown == 0 { // the lower tier may have set them
			i := s.instance(m, g.key)
			hold(i, g)
			i.seen = s.polls
		} else if !slices.Contains(masks, g.unknown) {
			masks = append(masks, g.unknown)
		}
	}
	m.dateGaps(found, s.polls)
	for _, unknown := range masks {
		for _, i := range f.order[observed:] {
			if g := found.gapOver(m, i, unknown); g != nil {
				g.holds = true
			}
		}
		for _, i := range m.instances {
			if i.kept == s.polls || len(f.order) >= s.limit {
				continue
			}
			if g := found.gapOver(m, i, unknown); g != nil && g.since > i.seen {
				hold(i, g)
			}
		}
	}
	for n := range found.gaps {
		if g := &found.gaps[n]; !g.holds { // one with the labels that are known shows that the monitor is blind there
			hold(s.instance(m, g.key), g)
		}
	}
}

// gapOver returns the gap with those unknown labels that stands for i, if any.
func (f *found) gapOver(m *monitor, i *instance, unknown uint64) *gap {
	if n, ok := f.gapAt[gapKey{samples.Known(m.config.Rule, i.key, unknown), unknown}]; ok {
		return &f.gaps[n]
	}
	return nil
}

func (m *monitor) dateGaps(found *found, poll uint64) {
	var since map[uint64]uint64
	if len(found.origins) > 0 {
		since = make(map[uint64]uint64, len(m.gapSince))
	}
	for _, o := range found.origins {
		since[o.id] = cmp.Or(m.gapSince[o.id], poll)
		found.gaps[o.gap].since = max(found.gaps[o.gap].since, since[o.id])
	}
	m.gapSince = since
}
