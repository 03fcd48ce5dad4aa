package series

import (
	"cmp"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

// A Layout groups the samples of many targets by family, as a scrape must. It
// fits their frames until one of them gets another shape.
type Layout []sharedFamily

type sharedFamily struct {
	name, help string
	kind       exposition.Type
	members    []member
	windowed   bool // in any member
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
			shared.windowed = shared.windowed || f.metrics[0].Window > 0
			for _, m := range f.metrics {
				shared.help = cmp.Or(shared.help, m.Help)
			}
		}
	}
	for i := range layout {
		if f := &layout[i]; f.help == "" {
			first := frames[f.members[0].frame].shape.families[f.members[0].family].metrics[0]
			f.help = "Read from " + first.Rule.Source() + "."
		}
	}
	return layout
}

func typeOf(m metric) exposition.Type {
	if m.Rule.Text {
		return exposition.Gauge
	}
	return exposition.Type(m.Type)
}

// Export gives sink every series of the targets that l was made for.
func (l Layout) Export(sink exposition.Sink, frames []*Frame) {
	for i := range l {
		f := &l[i]
		sink.Family(f.name, f.kind, f.help)
		for _, m := range f.members {
			s := frames[m.frame].family(int(m.family))
			if f.kind == exposition.Histogram || f.kind == exposition.Summary {
				for labels, d := range s.distributions {
					sink.Distribution(labels, d)
				}
				continue
			}
			for n, labels := range s.labels {
				sink.Sample(labels, s.values[n])
			}
		}
		if f.windowed {
			f.exportWindows(sink, frames)
		}
	}
}

func (f *sharedFamily) exportWindows(sink exposition.Sink, frames []*Frame) {
	for part, what := range [...]struct{ suffix, word string }{{"_min", "least"}, {"_max", "greatest"}, {"_avg", "mean"}} {
		sink.Family(f.name+what.suffix, exposition.Gauge, "The "+what.word+" value of "+f.name+" over the polls of its window.")
		for _, m := range f.members {
			s := frames[m.frame].family(int(m.family))
			for n := range len(s.extras) / 3 {
				sink.Sample(s.labels[n], s.extras[3*n+part])
			}
		}
	}
}
