package alarm

import (
	"cmp"
	"iter"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// A gap is where an observation should have been. If some of its labels are
// unknown, it stands for every instance that agrees with the others.
type gap struct {
	key     exposition.Labels // those that are known
	unknown bool              // some are not
	reason  monitors.Reason
	since   uint32 // the poll at which the latest of its elements began to have a gap
	holds   bool   // an instance is held by it
}

// A gapElement is an element of the document that has a gap with unknown labels.
type gapElement struct {
	hash uint64
	gap  int
}

func (f *Findings) addGap(s *extract.Sample) {
	labels, into := f.pass.Spell(f.monitor.template, s.Labels), f.found
	n, fresh := into.gapSet.Add(labels, s.Unknown)
	if fresh {
		g := gap{key: exposition.Labels(labels), unknown: s.Unknown != 0, reason: monitors.Missing}
		if s.Lost == extract.WrongType {
			g.reason = monitors.WrongType
		}
		into.gaps = append(into.gaps, g)
		f.pass.Spend(1)
		f.pass.Copied(2 * len(labels))
	}
	if s.Unknown != 0 {
		into.elements = append(into.elements, gapElement{s.ElementHash, n})
		f.pass.Copied(64)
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
	observed := len(f.order)
	for n := range found.gaps {
		g := &found.gaps[n]
		if g.holds, g.since = false, 0; !g.unknown { // the lower tier may have set them
			i := m.instance(0, g.key)
			hold(i, g)
			i.seen = s.polls
		}
	}
	if m.dateGaps(found, s.polls); len(found.elements) == 0 {
		return
	}
	for _, i := range f.order[observed:] {
		for n := range found.covering(m, i) {
			found.gaps[n].holds = true
		}
	}
	for _, i := range m.instances {
		if i.kept == s.polls || len(f.order) >= s.limit {
			continue
		}
		for n := range found.covering(m, i) {
			if g := &found.gaps[n]; g.since > i.seen {
				hold(i, g)
			}
		}
	}
	for n := range found.gaps {
		if g := &found.gaps[n]; !g.holds { // one with the labels that are known reports the error
			hold(m.instance(0, g.key), g)
		}
	}
}

// covering yields the gaps that may stand for i.
func (f *found) covering(m *monitor, i *instance) iter.Seq[int] {
	return f.gapSet.Covering(func(unknown uint64) []byte { return samples.Known(m.config.Rule, i.key, unknown) })
}

func (m *monitor) dateGaps(found *found, poll uint32) {
	var since map[uint64]uint32
	if len(found.elements) > 0 {
		since = make(map[uint64]uint32, len(m.gapSince))
	}
	for _, e := range found.elements {
		since[e.hash] = cmp.Or(m.gapSince[e.hash], poll)
		found.gaps[e.gap].since = max(found.gaps[e.gap].since, since[e.hash])
	}
	m.gapSince = since
}
