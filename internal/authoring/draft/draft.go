// Package draft turns proposed rules into a configuration that works.
package draft

import "github.com/sidecar/sidecar/internal/authoring/words"

// A Draft is one target on its way to a file.
type Draft struct {
	Name    string
	Request Request
	// Format, Module and Require are the target's keys of those names.
	Format, Module, Require string
	// Remarks are for the reader, at the top of the target.
	Remarks []string
	Rules   []*Rule

	omissions []omission
	unlisted  int
}

// A Rule is a metric, unless it has Healthy or DivideBy.
type Rule struct {
	Section     string // the object that it reads from
	MBean, Path string
	Labels      []Label // those of labels_from
	Series      int     // how many the document gives

	// Words are for its name. Full says more, for when another rule has the same.
	Words, Full, Unit words.List
	// Family is equal, if not empty, for rules that share a name.
	Family        string
	Comment, Help string

	Type, Parse, Scale string
	Optional           bool

	Healthy  []string // makes a string monitor
	DivideBy string   // makes a gauge monitor, which is only offered since its threshold is a guess

	name string
}

// A Label takes its value from a path.
type Label struct {
	Name, Path string
}

func (r *Rule) isOffer() bool   { return r.DivideBy != "" }
func (r *Rule) isMonitor() bool { return len(r.Healthy) > 0 || r.isOffer() }

// Where spells a path for the reader, after its bean if it has one.
func Where(mbean, path string) string {
	switch {
	case mbean == "" && path == "":
		return "$"
	case mbean == "" || path == "":
		return mbean + path
	}
	return mbean + " " + path
}

type omission struct{ where, why string }

// maxOmissions keeps the list readable, whatever the document.
const maxOmissions = 300

// LeaveOut lists a place with numbers that no rule reads.
func (d *Draft) LeaveOut(where, why string) {
	for _, o := range d.omissions {
		if o == (omission{where, why}) {
			return
		}
	}
	if len(d.omissions) == maxOmissions {
		d.unlisted++
		return
	}
	d.omissions = append(d.omissions, omission{where, why})
}
