package extract

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
	"github.com/sidecar/sidecar/internal/message/excerpt"
)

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
		return fmt.Sprintf("%s is %s, which is not %s", where, r.describe(p.value), r.expectation(p))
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
		return strings.TrimPrefix(where+": ", wholeDocument+": ") + r.mask(string(jsonscan.Unescape(nil, words)))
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
	return r.describe(v)
}
