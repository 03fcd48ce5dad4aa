package suggest

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/lang"
)

// try reads doc with the proposed rules as a poll would. It returns those that
// work, made optional if some elements lack their value.
func try(proposed []*rule, doc []byte, lines bool, left *notes) []*rule {
	var rules []*rule
	var compiled []*extract.Rule
	for _, r := range proposed {
		if c, err := r.compile(); err != nil {
			left.add(r.path, "%v", err)
		} else {
			rules, compiled = append(rules, r), append(compiled, c)
		}
	}
	var reader extract.Reader
	for len(rules) > 0 {
		err := reader.Read(extract.NewPlan(compiled), doc, pollOptions(lines))
		if err == nil {
			break
		}
		half := len(rules) / 2
		left.stop(rules[half].path, "%v", err)
		rules, compiled = rules[:half], compiled[:half]
	}

	var kept []*rule
	spare := maxSeries
	for i, r := range rules {
		var result outcome
		switch reader.Apply(compiled[i], &result); {
		case result.unusable:
			left.add(r.path, "its values are of different kinds, or a label is too long")
		case result.repeated:
			left.add(r.path, "its labels do not tell its values apart")
		case len(result.series) == 0:
			left.add(r.path, "no path reaches it; check the document's charset")
		case len(result.series) > spare:
			left.add(r.path, "its %d series would take the target over %d", len(result.series), maxSeries)
		default:
			r.optional, spare = result.missing, spare-len(result.series)
			kept = append(kept, r)
		}
	}
	return kept
}

// compile leaves out the scale, which cannot fail.
func (r *rule) compile() (*extract.Rule, error) {
	path, err := lang.ParsePath(r.path)
	if err != nil {
		return nil, err
	}
	c := &extract.Rule{Path: path, Labels: extract.Captures(path), Parse: r.parse, Text: r.isMonitor() || r.kind == "info"}
	for _, l := range r.labels {
		from, err := extract.LabelFrom(l.name, l.path, path)
		if err != nil {
			return nil, err
		}
		c.Labels = append(c.Labels, from)
	}
	return c, nil
}

// An outcome is an extract.Sink that notes how a rule fared.
type outcome struct {
	series                      map[string]bool
	missing, unusable, repeated bool
}

func (o *outcome) Sample(s *extract.Sample) bool {
	if s.Lost != 0 {
		return true
	}
	if o.series == nil {
		o.series = map[string]bool{}
	}
	identity := string(bytes.Join(s.Labels, []byte{0xFF})) // which UTF-8 never has
	o.repeated, o.series[identity] = o.series[identity], true
	return !o.repeated
}

func (o *outcome) Problem(reason extract.Reason) {
	o.missing = o.missing || reason == extract.Missing
	o.unusable = o.unusable || reason == extract.WrongType
}
