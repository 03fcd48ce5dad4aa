package samples

// The reasons of a Problem that is no warning.
const (
	Missing   = "missing"
	WrongType = "type"
	Duplicate = "duplicate"
)

// A note is what one poll found wrong with one metric or monitor.
type note struct {
	cause
	count   int
	message string // empty if the one that Problems has is recent enough
}

type cause struct {
	name, reason string
	warning      bool
}

// Report counts a value that the metric or monitor could not use. It calls explain once at most.
func (p *Pass) Report(reason string, explain func() string) {
	p.note(cause{name: p.name, reason: reason}, explain)
}

func (p *Pass) note(c cause, explain func() string) {
	for i := p.first; i < len(p.notes); i++ {
		if p.notes[i].cause == c {
			p.notes[i].count++
			return
		}
	}
	n := note{cause: c, count: 1}
	if !p.Problems.worded(c, p.Now) {
		n.message = explain()
	}
	p.notes = append(p.notes, n)
}
