package extract

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
)

type problemKind uint8

const (
	notFound problemKind = iota
	badValue
	badText
)

// A problem holds what is needed to word it, which happens only on demand.
type problem struct {
	kind     problemKind
	path     *lang.Path
	at       place // notFound: where step found nothing
	step     int
	value    scalar
	expected string
	label    string
}

func (r *Reader) stopped(p *lang.Path, at place, step int) Reason {
	r.problem = problem{kind: notFound, path: p, at: at, step: step}
	if step < len(p.Steps) && p.Steps[step].Wildcard && r.scalar(at).kind != jsonscan.Null {
		return WrongType
	}
	return Missing
}

func (r *Reader) unusable(p *lang.Path, v scalar, expected string) Reason {
	r.problem = problem{kind: badValue, path: p, step: len(p.Steps), value: v, expected: expected}
	return WrongType
}

// Explain words the problem that the Sink is being told of.
func (r *Reader) Explain() string {
	p := r.problem
	if p.kind == badText {
		subject := "label " + p.label
		if p.label == "" {
			subject = r.location(r.rule.Path, len(r.rule.Path.Steps))
		}
		if len(p.value.text) > r.maxText {
			return fmt.Sprintf("%s has %d bytes, over the limit of %d; raise max_label_length", subject, len(p.value.text), r.maxText)
		}
		return subject + " is not the UTF-8 that the document claims to be; set charset to its real encoding"
	}
	where := r.location(p.path, p.step)
	if p.kind == badValue {
		message := fmt.Sprintf("%s is %s, which is not %s", where, describe(p.value), p.expected)
		if p.value.kind == jsonscan.Array {
			message += "; add .length, an index or a wildcard"
		}
		return message
	}
	v, id := r.scalar(p.at), r.container(p.at)
	switch {
	case v.kind == jsonscan.Null:
		return where + " is null"
	case p.path.Steps[p.step].Wildcard:
		return fmt.Sprintf("%s is %s, but a wildcard needs an array or an object", where, kindNames[v.kind])
	}
	wanted := p.path.Steps[p.step].Name
	switch {
	case id == 0 && v.kind == jsonscan.String:
		return fmt.Sprintf("%s has no %q; it is a string that holds no valid JSON object or array", where, wanted)
	case id == 0:
		return fmt.Sprintf("%s has no %q; it is %s", where, wanted, kindNames[v.kind])
	case r.nodes[id].kind == jsonscan.Array:
		return fmt.Sprintf("%s has no %q; it is an array of length %d, so go on with an index, * or length", where, wanted, r.nodes[id].count)
	}
	return fmt.Sprintf("%s has no %q; %s", where, wanted, r.members(id, wanted))
}

var kindNames = [...]string{
	jsonscan.Null: "null", jsonscan.False: "a boolean", jsonscan.True: "a boolean", jsonscan.Number: "a number",
	jsonscan.String: "a string", jsonscan.Array: "an array", jsonscan.Object: "an object",
}

func describe(v scalar) string {
	switch {
	case !v.hasText():
		return kindNames[v.kind]
	case v.kind == jsonscan.String:
		return strconv.Quote(shorten(v.text))
	}
	return shorten(v.text)
}

func shorten(text []byte) string {
	end := 60
	if len(text) <= end {
		return string(text)
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}

// location spells the first n steps of p from the root, with each wildcard's current key.
func (r *Reader) location(p *lang.Path, n int) string {
	steps := p.Steps[:n]
	if p.Level > 0 {
		own, level := r.rule.Path.Steps, 0
		anchor := slices.IndexFunc(own, func(s lang.Step) bool {
			if s.Wildcard {
				level++
			}
			return level == p.Level
		})
		steps = slices.Concat(own[:anchor+1], steps)
	}
	var parts []string
	level := 0
	for _, s := range steps {
		name := s.Name
		if s.Wildcard {
			level++
			name = shorten(r.appendKey(nil, r.scope[level]))
		}
		parts = append(parts, lang.Segment(name))
	}
	return cmp.Or(strings.Join(parts, "."), "the document")
}

// A listing is the start of one object's member names. It is kept because many
// rules tend to stop at the same object, which may be most of the document.
type listing struct {
	node  int32
	names []string
	total int
}

func (r *Reader) list(id int32) *listing {
	const most = 2000
	l := &r.listing
	if l.node == id {
		return l
	}
	*l = listing{node: id}
	s := jsonscan.Scanner{Src: r.source(&r.nodes[id])}
	for i, c := jsonscan.Peek(s.Src, int(r.nodes[id].start)+1); c == '"'; l.total++ {
		end, _ := s.String(i)
		if len(l.names) < most {
			l.names = append(l.names, shorten(jsonscan.Unescape(nil, s.Src[i+1:end-1])))
		}
		colon, _ := jsonscan.Peek(s.Src, end)
		if i, c = jsonscan.Peek(s.Src, s.Skip(colon+1, 0)); c == ',' {
			i, c = jsonscan.Peek(s.Src, i+1)
		}
	}
	return l
}

// members says what an object has: if that is a lot, the names most like wanted.
func (r *Reader) members(id int32, wanted string) string {
	const most = 20
	l := r.list(id)
	if l.total == 0 {
		return "it is empty"
	}
	names := slices.Compact(slices.Sorted(slices.Values(l.names)))
	more := ""
	if len(names) > most {
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(sharedPrefix(b, wanted), sharedPrefix(a, wanted)) })
		names, more = names[:most], fmt.Sprintf(" and %d more", l.total-most)
		slices.Sort(names)
	}
	for i, name := range names {
		names[i] = lang.Segment(name)
	}
	return "it has " + strings.Join(names, ", ") + more
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n]|0x20 == b[n]|0x20 {
		n++
	}
	return n
}
