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
	route    *route
	term     *term
	value    value
	expected string
	label    string
}

func (r *Reader) stopped(p *route, at place, step int) Reason {
	r.problem = problem{kind: notFound, reason: Missing, route: p, at: at, step: step}
	if reason, _ := r.fault(at); reason != 0 {
		r.problem.reason = reason
	} else if step < len(p.steps) && p.steps[step].Wildcard && r.kindAt(at) != jsonscan.Null {
		r.problem.reason = WrongType
	}
	return r.problem.reason
}

func (r *Reader) unusable(t *term, v value, expected string) value {
	r.problem = problem{kind: badValue, reason: WrongType, term: t, value: v, expected: expected}
	return value{}
}

// Explain words the problem that the Sink is being told of.
func (r *Reader) Explain() string {
	p := r.problem
	switch p.kind {
	case asBefore:
		if p.term.inputs != nil {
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
			where = r.location(p.route, len(p.route.steps))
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
	where, kind, id := r.location(p.route, p.step), r.kindAt(p.at), r.container(p.at)
	switch {
	case kind == jsonscan.Absent:
		_, words := r.fault(p.at)
		return strings.TrimPrefix(where+": ", wholeDocument+": ") + string(jsonscan.Unescape(nil, words))
	case r.blank:
		return "the document has no lines; if that means that there are none, add default: 0"
	case kind == jsonscan.Null:
		return where + " is null"
	case p.route.steps[p.step].Wildcard:
		return fmt.Sprintf("%s is %s, but a wildcard needs an array or an object", where, kindNames[kind])
	}
	wanted := r.stepName(&p.route.steps[p.step])
	switch {
	case id == 0 && kind == jsonscan.String:
		return fmt.Sprintf("%s has no %q; it is a string that holds no valid JSON object or array", where, wanted)
	case id == 0:
		return fmt.Sprintf("%s has no %q; it is %s", where, wanted, kindNames[kind])
	case r.nodes[id].kind == jsonscan.Array:
		return fmt.Sprintf("%s has no %q; it is an array of length %d, so go on with an index, * or length", where, wanted, r.nodes[id].count)
	case r.program.path.Within() != nil && p.at == r.scope[1].node: // it has only what was asked for
		return strings.TrimSuffix(fmt.Sprintf("%s has no %q; the reply has %s", where, wanted, r.members(wanted, id)), "; the reply has ")
	case r.list(id).total == 0:
		return fmt.Sprintf("%s has no %q; it is empty", where, wanted)
	}
	return fmt.Sprintf("%s has no %q; it has %s", where, wanted, r.members(wanted, id))
}

// listHint names the fix if step i of p found nothing because a list was taken for what it is not.
func (r *Reader) listHint(p *route, i int, at place) string {
	star, list := r.wildcardBefore(p, i)
	switch kind := r.kindAt(at); {
	case i == len(p.steps) || kind <= jsonscan.Null:
	case p.steps[i].Wildcard && kind == jsonscan.String:
		return anchor{p, i}.loneHint()
	case r.hasMember(list, p, i):
		return star.loneHint()
	case star.route == p && p.steps[i-1].filter != nil && p.steps[i].Indexes && kind != jsonscan.Array:
		return "; a filter does not make a list, so an index after it steps into each element that passes. Remove the index: in an expr or a label, the first that passes is the match"
	}
	return ""
}

// wildcardBefore returns the wildcard whose element step i of p starts from, and the node that it is going through.
func (r *Reader) wildcardBefore(p *route, i int) (anchor, int32) {
	star := p.from
	if i > 0 {
		star = anchor{p, i - 1}
	}
	if star.route == nil || !star.route.steps[star.step].Wildcard {
		return anchor{}, 0
	}
	return star, r.scope[star.route.steps[star.step].Level].list
}

// hasMember reports whether a node is an object with the member that step i of p names.
func (r *Reader) hasMember(id int32, p *route, i int) bool {
	return id != 0 && r.nodes[id].kind == jsonscan.Object && slices.Contains(r.list(id).names, p.steps[i].Name)
}

// loneHint is for a wildcard that was given a list's one element in place of the list, as XML and Icecast write it.
func (a anchor) loneHint() string {
	if a.step == 0 || a.route.steps[a.step-1].Wildcard || a.route.steps[a.step].Keys != nil {
		return ""
	}
	return fmt.Sprintf("; if %s is a list whose one element stands alone, write %[1]s[] in place of the wildcard", lang.Segment(a.route.steps[a.step-1].Name))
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
func (r *Reader) subject(t *term) string {
	for t != nil && t.String() == "" && len(t.args) > 0 { // a conversion is named by what it converts
		t = t.args[0]
	}
	if t == nil || t.Op == lang.Found {
		t = r.program.value
	}
	own := r.program.path
	switch {
	case t == nil:
		return r.location(own, len(own.steps))
	case t.Op == lang.Read && t.route.plain:
		return r.location(t.route, len(t.route.steps))
	case min(t.level, r.known) == 0:
		return t.String()
	}
	at := slices.IndexFunc(own.steps, func(s step) bool { return s.Level == min(t.level, r.known) })
	return fmt.Sprintf("in %s, %s", r.location(own, at+1), t)
}

const wholeDocument = "the document"

// location spells the first n steps of p from the root, with each wildcard's current key.
func (r *Reader) location(p *route, n int) string {
	return cmp.Or(strings.Join(r.segments(p, n), "."), wholeDocument)
}

func (r *Reader) segments(p *route, n int) []string {
	var parts []string
	if p.from.route != nil {
		parts = r.segments(p.from.route, p.from.step+1)
	}
	for i := range p.steps[:n] {
		switch s := &p.steps[i]; {
		case i == 0 && p.Within() != nil: // a group that the user did not write
		case s.List && r.scope[s.Level].list == 0: // its one element has no index
		case i == 1 && p.Within() != nil:
			parts = append(parts, s.Keys.Show(r.scope[s.Level].key))
		default:
			parts = append(parts, lang.Segment(r.stepName(s)))
		}
	}
	return parts
}

func (r *Reader) stepName(s *step) string {
	switch {
	case s.Wildcard:
		return r.show(r.appendKey(nil, r.scope[s.Level].node))
	case s.Key != nil:
		return r.show(r.env.Text(new(r.key(*s.Key))))
	}
	return s.Name
}

// Operands words what a condition's verdict rests on, as in "messages is 40 and
// consumers is 0". The Sink may call it for the sample that it is given.
func (r *Reader) Operands() string {
	var parts []string
	var list func(t *term)
	list = func(t *term) {
		// What a unit or age() gives tells more than the text that it read.
		if t.route == nil && t.Op != lang.Captured && t.Op != lang.Remember && (t.Op != lang.Call || t.Function.Takes != functions.Texts || t.Function.Gives != functions.Numbers) {
			for _, arg := range t.args {
				list(arg)
			}
		} else if part := excerpt.Of(t.String(), shortText) + " is " + r.describeOperand(t); !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	if list(r.program.value); r.program.until != nil && r.sample.Number != Met {
		list(r.program.until)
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

func (r *Reader) describeOperand(t *term) string {
	v := r.eval(t)
	if v.Kind == jsonscan.Absent {
		return [...]string{Missing: "missing", WrongType: "unusable", Failed: "unknown", NotYet: "not known yet"}[r.problem.reason]
	}
	return r.describe(t.String(), v)
}
