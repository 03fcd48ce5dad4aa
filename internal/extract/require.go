package extract

import (
	"cmp"
	"fmt"
	"time"
)

// Require returns a *Refusal if d does not meet a condition without wildcards, or else the error of Open.
func Require(rule *Rule, d Document) error {
	return new(Reader).Open(NewDocumentPlan(nil, rule), d, Options{MaxValues: defaultMaxValues, Now: time.Now()})
}

// require applies a condition on the whole document, or on a group, of which one element must pass.
func (r *Reader) require(rule *Rule) error {
	if rule == nil {
		return nil
	}
	var holds bool
	var why func() string
	if rule.Path.Within() != nil {
		found := firstMet{reader: r}
		r.Apply(rule, &found)
		holds, why = found.met, func() string { return cmp.Or(found.problem, "there is none that does") }
	} else {
		var known bool
		r.begin(rule, nil)
		if holds, known = r.test(r.program.Value); known {
			why = r.Operands
		} else {
			why = r.Explain
		}
	}
	if holds || r.err != nil {
		return r.err
	}
	return &Refusal{fmt.Sprintf("the document does not pass require (%s): %s", rule.Source(), why())}
}

// firstMet is a Sink that stops at the first element that meets a condition.
type firstMet struct {
	reader  *Reader
	met     bool
	problem string
}

func (f *firstMet) Sample(s *Sample) bool {
	f.met = s.Lost == 0 && s.Number == Met
	return !f.met
}

func (f *firstMet) Problem(Reason) {
	if f.problem == "" {
		f.problem = f.reader.Explain()
	}
}
