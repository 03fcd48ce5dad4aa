package jmx

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

type attribute struct {
	name    []byte
	value   jsonscan.Value
	failure failure
	hidden  bool
}

// isPlain reports whether the bean can be copied as it stands, as most can: one
// with only numbers and booleans holds no failure.
func (s beanPart) isPlain() bool {
	if s.read == nil {
		return true
	}
	if s.read.failure.cause != none || s.read.bare != nil || s.value.Kind() != jsonscan.Object {
		return false
	}
	for rest := s.value; ; {
		colon := bytes.IndexByte(rest, ':')
		if colon < 0 {
			return true
		}
		rest = rest[colon+1:]
		if _, c := jsonscan.Peek(rest, 0); c == '"' || c == '{' || c == 'n' {
			return false
		}
	}
}

// merge returns a bean's attributes, which last until the next call, or else why it has none.
func (w *workspace) merge(bean []beanPart) ([]attribute, failure) {
	all, whole := w.attributes[:0], failure{}
	for _, s := range bean {
		switch from := s.read; {
		case from == nil:
			for name, value := range s.value.Members() {
				all = append(all, attribute{name: name.Text(), value: value})
			}
		case from.failure.cause == none && from.bare != nil:
			value, f := unwrap(s.value)
			all = append(all, attribute{name: from.bare, value: value, failure: f})
		case from.failure.cause == none && s.value.Kind() == jsonscan.Object:
			for name, value := range s.value.Members() {
				value, f := unwrap(value)
				all = append(all, attribute{name: name.Text(), value: value, failure: f})
			}
		case from.failure.cause == none:
			whole = notAnObject(s.value)
		case len(bean) > 1 && len(from.attributes) > 0:
			for _, name := range from.attributes {
				all = append(all, attribute{name: name, failure: from.failure})
			}
		case from.failure.cause > whole.cause:
			whole = from.failure
		}
	}
	if w.attributes = all; len(all) == 0 {
		return nil, whole
	}
	// Jolokia 2 reports an absent bean once for each attribute.
	if !slices.ContainsFunc(all, func(a attribute) bool { return a.failure.cause != noBean }) {
		return nil, all[0].failure
	}
	if len(bean) > 1 || slices.ContainsFunc(all, attribute.mayBeGuess) {
		all = dedupe(all)
	}
	return all, failure{}
}

// mayBeGuess reports whether a is what an agent could say of a.b, asked for in case that is an attribute's whole name.
func (a attribute) mayBeGuess() bool {
	return (a.failure.cause != none || a.value.Kind() == jsonscan.Null) && bytes.IndexByte(a.name, '.') > 0
}

// dedupe keeps the best of each name, and drops the wrong guesses that would hide a shorter name.
func dedupe(all []attribute) []attribute {
	rank := [...]int{none: 0, broken: 1, noAttribute: 2, noBean: 3}
	slices.SortStableFunc(all, func(a, b attribute) int {
		return cmp.Or(bytes.Compare(a.name, b.name), rank[a.failure.cause]-rank[b.failure.cause])
	})
	all = slices.CompactFunc(all, func(a, b attribute) bool { return bytes.Equal(a.name, b.name) })
	for i := range all {
		a := &all[i]
		if !a.mayBeGuess() {
			continue
		}
		for dot, c := range a.name {
			if c != '.' {
				continue
			}
			j, found := slices.BinarySearchFunc(all, a.name[:dot], func(b attribute, name []byte) int { return bytes.Compare(b.name, name) })
			a.hidden = a.hidden || found && all[j].outranks(a)
		}
	}
	return slices.DeleteFunc(all, func(a attribute) bool { return a.hidden })
}

// outranks reports whether a, rather than longer, is what a path through both is after.
func (a *attribute) outranks(longer *attribute) bool {
	switch kind := a.value.Kind(); {
	case a.failure.cause == broken:
		return longer.failure.cause != broken
	case a.failure.cause != none:
		return false
	case kind == jsonscan.Number || kind == jsonscan.True || kind == jsonscan.False:
		return longer.failure.cause == noAttribute
	}
	return true
}
