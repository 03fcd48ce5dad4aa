package status

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

// A plot's x runs from 0 at its oldest poll to 100 at now, so it stretches to any
// width. Its y is in pixels, from the top.
const (
	plotTop, plotBottom = 6, 42
	labelHeight         = 11
)

// A plot is the geometry of one instance's history.
type plot struct {
	Span     string // from the oldest poll to now
	Polls    int
	Strip    bool   // of states, for a monitor of text
	Line     string // SVG path of the values
	Limits   string // SVG path of the thresholds
	Critical string // SVG path of the critical tier's thresholds
	Band     *band  // between a gauge's low and high
	Labels   []label
	Runs     []run
	Marks    []mark
}

type band struct{ Y, Height float64 }

type label struct {
	Y    float64
	Text string
}

// A run is a stretch of polls in one state.
type run struct {
	X, Width        float64
	Firing, NoValue bool
	Word            string // only in a strip, and only where it fits
}

// A mark is an event.
type mark struct {
	X, Y  float64
	Error bool
}

// newPlot returns nil if there is no history.
func newPlot(i instance, now time.Time) *plot {
	if len(i.history) == 0 {
		return nil
	}
	judge := &i.Monitor.Judge
	s := newScale(i, now)
	p := &plot{Span: span(s.span), Polls: len(i.history), Strip: judge.Gauge == nil && judge.Range == nil && judge.Counter == nil}
	p.addRuns(i.history, s)
	p.addMarks(i.history, s)
	switch {
	case judge.Gauge != nil, judge.Range != nil:
		p.addLine(i.history, s)
		p.addBounds(i.tiers, s)
	case judge.Counter != nil:
		p.addLine(i.history, s)
		p.addSteps(i.history, s)
	}
	return p
}

type scale struct {
	start     time.Time
	span      time.Duration
	low, high float64
}

// newScale takes in every finite value and threshold.
func newScale(i instance, now time.Time) scale {
	start := i.history[0].Time()
	s := scale{start: start, span: max(time.Millisecond, now.Sub(start)), low: math.Inf(1), high: math.Inf(-1)}
	include := func(v float64) {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
	for _, judge := range i.tiers {
		for _, bound := range judge.Bounds {
			include(bound.Float64())
		}
	}
	for _, p := range i.history {
		if include(p.Value().Float64()); i.Monitor.Judge.Counter != nil {
			include(float64(p.Next))
		}
	}
	return s
}

func (s scale) x(p history.Point) float64 {
	return tenths(100 * min(1, max(0, float64(p.Time().Sub(s.start))/float64(s.span))))
}

func (s scale) y(v float64) float64 {
	share := (v/2 - s.low/2) / (s.high/2 - s.low/2) // halved, so that no difference overflows
	if math.IsNaN(share) {
		share = 0.5
	}
	return tenths(plotBottom - (plotBottom-plotTop)*min(1, max(0, share)))
}

func tenths(v float64) float64 { return math.Round(v*10) / 10 }

func (p *plot) addRuns(points []history.Point, s scale) {
	var runs []run
	for _, point := range points {
		r := run{X: s.x(point), Firing: point.Firing(), NoValue: !point.Healthy()}
		if p.Strip && !r.NoValue {
			r.Word = map[bool]string{true: "firing", false: "OK"}[r.Firing]
		}
		if n := len(runs) - 1; n < 0 || r.Firing != runs[n].Firing || r.NoValue != runs[n].NoValue {
			runs = append(runs, r)
		}
	}
	end := 100.0
	for n := len(runs) - 1; n >= 0; n-- {
		r := runs[n]
		r.Width, end = tenths(max(0.4, end-r.X)), r.X
		if r.Width < 2.4*float64(len(r.Word)+1) {
			r.Word = ""
		}
		if p.Strip || r.Firing || r.NoValue {
			p.Runs = append(p.Runs, r)
		}
	}
}

func (p *plot) addMarks(points []history.Point, s scale) {
	for _, point := range points {
		if !point.Event() {
			continue
		}
		m := mark{X: s.x(point), Y: plotTop, Error: !point.Healthy()}
		if v := point.Value(); v.IsNumber() && !p.Strip {
			m.Y = s.y(v.Float64())
		}
		p.Marks = append(p.Marks, m)
	}
}

// addLine breaks the line at a poll without a value.
func (p *plot) addLine(points []history.Point, s scale) {
	var line pen
	joined := false
	for _, point := range points {
		v := point.Value()
		switch x, y := s.x(point), s.y(v.Float64()); {
		case v.IsNumber() && joined:
			line.draw('L', x, y)
		case v.IsNumber():
			line.draw('M', x, y)
			line.draw('h', 0) // so that a value on its own shows as a dot
		}
		joined = v.IsNumber()
	}
	p.Line = string(line)
}

// addBounds draws the lower tier's bounds, and those at which the critical tier fires.
func (p *plot) addBounds(tiers []*monitors.Monitor, s scale) {
	var lines [2]pen
	var drawn []monitors.Value
	for n, judge := range tiers {
		for name, bound := range judge.Bounds {
			y := s.y(bound.Float64())
			if n > 0 && judge.Gauge != nil && !judge.Notifies(monitors.Kind(name)) || slices.Contains(drawn, bound) {
				continue
			}
			drawn = append(drawn, bound)
			lines[n].draw('M', 0, y)
			lines[n].draw('H', 100)
			p.Labels = append(p.Labels, label{y, shortLabel(bound, name)})
		}
		if n == 0 && judge.Gauge != nil && len(p.Labels) == 2 {
			p.Band = &band{p.Labels[0].Y, tenths(p.Labels[1].Y - p.Labels[0].Y)}
		}
	}
	p.Limits, p.Critical = string(lines[0]), string(lines[1])
	spread(p.Labels)
}

// spread moves labels apart until none overlaps, about where they were.
func spread(labels []label) {
	slices.SortStableFunc(labels, func(a, b label) int { return cmp.Compare(a.Y, b.Y) })
	moved := 0.0
	for n := 1; n < len(labels); n++ {
		push := max(0, labels[n-1].Y+labelHeight-labels[n].Y)
		labels[n].Y, moved = labels[n].Y+push, moved+push
	}
	for n := range labels {
		labels[n].Y = tenths(labels[n].Y - moved/float64(len(labels)))
	}
}

func (p *plot) addSteps(points []history.Point, s scale) {
	var limits pen
	next := points[0].Next
	limits.draw('M', 0, s.y(float64(next)))
	for _, point := range points {
		if point.Next != next {
			next = point.Next
			limits.draw('H', s.x(point))
			limits.draw('V', s.y(float64(next)))
		}
	}
	limits.draw('H', 100)
	p.Limits, p.Labels = string(limits), []label{{s.y(float64(next)), shortLabel(monitors.Uint(next), "next")}}
}

// shortLabel spells v exactly if there is room. Otherwise it gives v's name, never a rounded number.
func shortLabel(v monitors.Value, name string) string {
	const room = 7
	text := v.String()
	if digits := strings.TrimRight(text, "0"); len(text) > room && len(digits) < len(text) && !strings.Contains(text, "e") {
		text = digits + "e" + strconv.Itoa(len(text)-len(digits))
	}
	if len(text) > room {
		return name
	}
	return text
}

// A pen writes SVG path data.
type pen []byte

func (p *pen) draw(command byte, numbers ...float64) {
	*p = append(*p, command)
	for n, number := range numbers {
		if n > 0 {
			*p = append(*p, ' ')
		}
		*p = strconv.AppendFloat(*p, number, 'f', -1, 64)
	}
}
