package extract

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
	"github.com/sidecar/sidecar/internal/message/excerpt"
)

var kindNames = [...]string{
	jsonscan.Absent: "missing", jsonscan.Null: "null", jsonscan.False: "a boolean", jsonscan.True: "a boolean",
	jsonscan.Number: "a number", jsonscan.String: "a string", jsonscan.Array: "an array", jsonscan.Object: "an object",
}

// describe spells a value for a message.
func (r *Reader) describe(v value) string {
	switch {
	case !v.IsScalar() || r.hideValues:
		return kindNames[v.Kind]
	case v.Kind == jsonscan.String:
		return r.Quote(v.Text)
	}
	if n, _ := v.Number(); v.Text == nil && math.Abs(n.Float()) >= 1e6 && math.Abs(n.Float()) < 1<<53 { // such as an age, which reads badly as 3.05e+07
		return strconv.FormatFloat(n.Float(), 'f', -1, 64)
	}
	if text := r.env.Text(&v); len(text) < len("123456") { // too short to be a secret, and masking is slow
		return string(text)
	}
	return r.show(v.Text)
}

// Quote spells a text of the document for a message.
func (r *Reader) Quote(text []byte) string { return strconv.Quote(r.show(text)) }

const (
	shortText = 60       // how many of a text's characters a message shows
	maxShown  = 64 << 10 // how many of its bytes that needs, to find a secret that begins in them
)

// show is a text of the document as a message may have it: masked, and then cut short.
func (r *Reader) show(text []byte) string {
	return excerpt.Of(r.mask(string(text[:min(len(text), maxShown)])), shortText)
}

// mask is what every text of the document goes through on its way into a message.
func (r *Reader) mask(text string) string {
	if r.document.Mask != nil {
		text = r.document.Mask(text)
	}
	return text
}

// subject names what t evaluates, or with nil what the rule does, at the current element.
func (r *Reader) subject(t *program.Term) string {
	for t != nil && t.String() == "" && len(t.Args) > 0 { // a conversion is named by what it converts
		t = t.Args[0]
	}
	if t == nil || t.Op == lang.Found {
		t = r.program.Value
	}
	own := r.program.Path
	switch {
	case t == nil:
		return r.location(own, len(own.Steps))
	case t.Op == lang.Read && t.Route.Plain:
		return r.location(t.Route, len(t.Route.Steps))
	case min(t.Level, r.bound) == 0:
		return t.String()
	}
	at := slices.IndexFunc(own.Steps, func(s program.Step) bool { return s.Level == min(t.Level, r.bound) })
	return fmt.Sprintf("in %s, %s", r.location(own, at+1), t)
}

const wholeDocument = "the document"

// location spells the first n steps of p from the root, with each wildcard's current key.
func (r *Reader) location(p *program.Route, n int) string {
	return cmp.Or(strings.Join(r.segments(p, n), "."), wholeDocument)
}

func (r *Reader) segments(p *program.Route, n int) []string {
	var parts []string
	if p.From.Route != nil {
		parts = r.segments(p.From.Route, p.From.Step+1)
	}
	_, unwritten := p.Root()
	for i := range p.Steps[:n] {
		switch s := &p.Steps[i]; {
		case i < unwritten && !s.Wildcard:
		case s.List && r.scope[s.Level].list == 0: // its one element has no index
		case i < unwritten:
			parts = append(parts, r.mask(s.Keys.Show(r.scope[s.Level].key)))
		default:
			parts = append(parts, lang.Segment(r.stepName(s)))
		}
	}
	return parts
}

func (r *Reader) stepName(s *program.Step) string {
	switch {
	case s.Wildcard:
		return r.show(r.doc.AppendKey(nil, r.scope[s.Level].node))
	case s.Key != nil:
		return r.show(r.env.Text(new(r.key(*s.Key))))
	}
	return s.Name
}
