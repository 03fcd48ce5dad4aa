package series

import (
	"cmp"

	"github.com/sidecar/sidecar/internal/expo"
)

// A Layout groups the samples of many targets by family, as a scrape must. It
// fits their frames until one of them gets another shape.
type Layout []sharedFamily

type sharedFamily struct {
	name, help string
	kind       expo.Type
	members    []member
}

type member struct{ frame, family int32 }

// NewLayout lays out the families of frames, in their first order of appearance.
func NewLayout(frames []*Frame) Layout {
	var layout Layout
	positions := map[string]int{}
	for i, frame := range frames {
		for n, f := range frame.shape.families {
			if _, ok := positions[f.name]; !ok {
				positions[f.name] = len(layout)
				layout = append(layout, sharedFamily{name: f.name, kind: typeOf(f.metrics[0])})
			}
			shared := &layout[positions[f.name]]
			shared.members = append(shared.members, member{int32(i), int32(n)})
			for _, m := range f.metrics {
				shared.help = cmp.Or(shared.help, m.Help)
			}
		}
	}
	for i := range layout {
		if f := &layout[i]; f.help == "" {
			first := frames[f.members[0].frame].shape.families[f.members[0].family].metrics[0]
			f.help = "Read from " + first.Rule.Path.String() + "."
		}
	}
	return layout
}

func typeOf(m metric) expo.Type {
	if m.Rule.Text {
		return expo.Gauge
	}
	return expo.Type(m.Type)
}

// Export gives sink every series of the targets that l was made for.
func (l Layout) Export(sink expo.Sink, frames []*Frame) {
	for i := range l {
		f := &l[i]
		sink.Family(f.name, f.kind, f.help)
		for _, m := range f.members {
			labels, values := frames[m.frame].family(int(m.family))
			for n := range labels {
				sink.Sample(labels[n], values[n])
			}
		}
	}
}
