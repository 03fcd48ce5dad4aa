package extract

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
	"github.com/sidecar/sidecar/internal/message/excerpt"
)

type problemKind uint8

const (
	notFound problemKind = iota // route's step found nothing at that place
	noMatch                     // term found nothing
	badValue                    // that of term, or else of route, or else the rule's own, is not as expected
	badText                     // a label or a text of that size does not fit
	tooLong                     // term would make a text of that size
	asBefore                    // term fails as it did for an earlier element
)

// A problem holds what is needed to word it, which happens only on demand.
type problem struct {
	kind     problemKind
	reason   Reason
	at       place
	step     int
	size     int
	route    *program.Route
	term     *program.Term
	value    value
	expected string
	label    string
}

func (r *Reader) stopped(p *program.Route, at place, step int) Reason {
	r.problem = problem{kind: notFound, reason: Missing, route: p, at: at, step: step}
	if reason, _ := r.fault(at); reason != 0 {
		r.problem.reason = reason
	} else if step < len(p.Steps) && p.Steps[step].Wildcard && r.doc.Kind(at) != jsonscan.Null {
		r.problem.reason = WrongType
	}
	return r.problem.reason
}

func (r *Reader) unusable(t *program.Term, v value, expected string) value {
	r.problem = problem{kind: badValue, reason: WrongType, term: t, value: v, expected: expected}
	return value{}
}

// Explain words the problem that the Sink is being told of.
func (r *Reader) Explain() string {
	p := r.problem
	switch p.kind {
	case asBefore:
		if p.term.Inputs != nil {
			r.search(p.term)
		} else {
			r.compute(p.term)
		}
		r.problem.label = p.label
		return r.Explain()
	case notFound:
		return r.explainStop(p) + r.listHint(p.route, p.step, p.at)
	case noMatch:
		if p.term.Op == lang.Literal {
			return r.subject(nil) + " is null"
		}
		return r.subject(p.term) + " has no match"
	case badValue:
		where := r.subject(p.term)
		if p.route != nil {
			where = r.location(p.route, len(p.route.Steps))
		}
		return fmt.Sprintf("%s is %s, which is not %s", where, r.describe(where, p.value), r.expectation(p))
	}
	subject := "label " + p.label
	if p.label == "" {
		subject = r.subject(p.term)
	}
	switch {
	case p.size > r.maxText:
		return fmt.Sprintf("%s has %d bytes, over the limit of %d; raise max_label_length", subject, p.size, r.maxText)
	case r.allUTF8:
		return subject + " is not UTF-8"
	}
	return subject + " is not the UTF-8 that the document claims to be; set charset to its real encoding"
}

// expectation adds the likeliest fix to what a value should have been.
func (r *Reader) expectation(p problem) string {
	switch {
	case p.value.Kind == jsonscan.Array:
		return p.expected + "; add .length, an index or a wildcard"
	case p.expected != aNumber || !p.value.IsScalar():
		return p.expected
	case p.value.Kind == jsonscan.Number && !bytes.Equal(p.value.Text, []byte("NaN")) && p.value.Text != nil:
		return "within the range of a 64-bit float"
	}
	var readers []string
	for _, u := range units.All {
		// Many a word is hexadecimal.
		if _, ok := u.Read(p.value.Text); ok && (u.Name != "hex" || bytes.HasPrefix(p.value.Text, []byte("0x"))) && u.Name != "bytes_1024" {
			readers = append(readers, u.Name)
		}
	}
	switch own := p.term == nil && p.route == nil; {
	case p.value.Kind != jsonscan.String || len(readers) == 0 && !own:
		return aNumber
	case len(readers) == 0:
		return "a number; convert it with map, parse or regex"
	case own:
		return "a number; add parse: " + strings.Join(readers, " or parse: ")
	}
	return "a number; read it with " + strings.Join(readers, "() or ") + "()"
}

func (r *Reader) explainStop(p problem) string {
	where, kind, id := r.location(p.route, p.step), r.doc.Kind(p.at), r.doc.Container(p.at)
	switch {
	case kind == jsonscan.Absent:
		_, words := r.fault(p.at)
		return strings.TrimPrefix(where+": ", wholeDocument+": ") + string(jsonscan.Unescape(nil, words))
	case r.doc.Blank():
		return "the document has no lines; if that means that there are none, add default: 0"
	case kind == jsonscan.Null:
		return where + " is null"
	case p.route.Steps[p.step].Wildcard:
		return fmt.Sprintf("%s is %s, but a wildcard needs an array or an object", where, kindNames[kind])
	}
	wanted := r.stepName(&p.route.Steps[p.step])
	root, _ := r.program.Path.Root()
	switch {
	case id == 0 && kind == jsonscan.String:
		return fmt.Sprintf("%s has no %q; it is a string that holds no valid JSON object or array", where, wanted)
	case id == 0:
		return fmt.Sprintf("%s has no %q; it is %s", where, wanted, kindNames[kind])
	case r.doc.Kind(id) == jsonscan.Array:
		return fmt.Sprintf("%s has no %q; it is an array of length %d, so go on with an index, * or length", where, wanted, r.doc.Count(id))
	case root > 0 && p.at == r.scope[root].node: // it may have only what the rules asked for
		return strings.TrimSuffix(fmt.Sprintf("%s has no %q; the reply has %s", where, wanted, r.members(wanted, id)), "; the reply has ")
	case r.list(id).total == 0:
		return fmt.Sprintf("%s has no %q; it is empty", where, wanted)
	}
	return fmt.Sprintf("%s has no %q; it has %s", where, wanted, r.members(wanted, id))
}

// listHint names the fix if step i of p found nothing because a list was taken for what it is not.
func (r *Reader) listHint(p *program.Route, i int, at place) string {
	star, list := r.wildcardBefore(p, i)
	switch kind := r.doc.Kind(at); {
	case i == len(p.Steps) || kind <= jsonscan.Null:
	case p.Steps[i].Wildcard && kind == jsonscan.String:
		return loneHint(program.Anchor{Route: p, Step: i})
	case r.hasMember(list, p, i):
		return loneHint(star)
	case star.Route == p && p.Steps[i-1].Filter != nil && p.Steps[i].Indexes && kind != jsonscan.Array:
		return "; a filter does not make a list, so an index after it steps into each element that passes. Remove the index: in an expr or a label, the first that passes is the match"
	}
	return ""
}

// wildcardBefore returns the wildcard whose element step i of p starts from, and the node that it is going through.
func (r *Reader) wildcardBefore(p *program.Route, i int) (program.Anchor, int32) {
	star := p.From
	if i > 0 {
		star = program.Anchor{Route: p, Step: i - 1}
	}
	if star.Route == nil || !star.Route.Steps[star.Step].Wildcard {
		return program.Anchor{}, 0
	}
	return star, r.scope[star.Route.Steps[star.Step].Level].list
}

// hasMember reports whether a node is an object with the member that step i of p names.
func (r *Reader) hasMember(id int32, p *program.Route, i int) bool {
	return r.doc.Kind(id) == jsonscan.Object && slices.Contains(r.list(id).names, p.Steps[i].Name)
}

// loneHint is for a wildcard that was given a list's one element in place of the list, as XML and Icecast write it.
func loneHint(a program.Anchor) string {
	if a.Step == 0 || a.Route.Steps[a.Step-1].Wildcard || a.Route.Steps[a.Step].Keys != nil {
		return ""
	}
	return fmt.Sprintf("; if %s is a list whose one element stands alone, write %[1]s[] in place of the wildcard", lang.Segment(a.Route.Steps[a.Step-1].Name))
}

var kindNames = [...]string{
	jsonscan.Absent: "missing", jsonscan.Null: "null", jsonscan.False: "a boolean", jsonscan.True: "a boolean",
	jsonscan.Number: "a number", jsonscan.String: "a string", jsonscan.Array: "an array", jsonscan.Object: "an object",
}

// describe spells the value of subject, which is a path or an expression.
func (r *Reader) describe(subject string, v value) string {
	switch {
	case !v.IsScalar() || r.hideValues:
		return kindNames[v.Kind]
	case v.Kind == jsonscan.String:
		return r.Quote(v.Text)
	}
	if n, _ := v.Number(); v.Text == nil && math.Abs(n.Float()) >= 1e6 && math.Abs(n.Float()) < 1<<53 { // such as an age, which reads badly as 3.05e+07
		return strconv.FormatFloat(n.Float(), 'f', -1, 64)
	}
	return r.show(r.env.Text(&v))
}

// Quote spells a text of the document for a message.
func (r *Reader) Quote(text []byte) string { return strconv.Quote(r.show(text)) }

const (
	shortText = 60      // how many of a text's characters a message shows
	maxShown  = 4 << 10 // how many of its bytes that needs, to find a secret that begins in them
)

// show is the one way by which a document's text enters a message.
func (r *Reader) show(text []byte) string {
	safe := string(text[:min(len(text), maxShown)])
	if r.document.Mask != nil {
		safe = r.document.Mask(safe)
	}
	return excerpt.Of(safe, shortText)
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
			parts = append(parts, s.Keys.Show(r.scope[s.Level].key))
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

// Operands words what a condition's verdict rests on, as in "messages is 40 and
// consumers is 0". The Sink may call it for the sample that it is given.
func (r *Reader) Operands() string {
	var parts []string
	var list func(t *program.Term)
	list = func(t *program.Term) {
		// What a unit or age() gives tells more than the text that it read.
		if t.Route == nil && t.Op != lang.Captured && t.Op != lang.Remember && (t.Op != lang.Call || t.Function.Takes != functions.Texts || t.Function.Gives != functions.Numbers) {
			for _, arg := range t.Args {
				list(arg)
			}
		} else if part := excerpt.Of(t.String(), shortText) + " is " + r.describeOperand(t); !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	if list(r.program.Value); r.program.Until != nil && r.sample.Number != Met {
		list(r.program.Until)
	}
	const most = 8
	if len(parts) > most {
		parts = append(parts[:most-1], fmt.Sprintf("%d more", len(parts)-most+1))
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

func (r *Reader) describeOperand(t *program.Term) string {
	v := r.eval(t)
	if v.Kind == jsonscan.Absent {
		return [...]string{Missing: "missing", WrongType: "unusable", Failed: "unknown", NotYet: "not known yet"}[r.problem.reason]
	}
	return r.describe(t.String(), v)
}
