package jsonscan

import (
	"bytes"
	"iter"
)

// A Value is the bytes of one valid value, with no space around it. It shares
// the document's memory. The zero Value is Absent, and has no children.
//
// Listing a Value's children scans all of it, so walking a document costs its
// size times its depth. Code that cannot afford that uses a Scanner.
type Value []byte

// Parse checks a whole document.
func Parse(doc []byte) (Value, error) {
	s := Scanner{Src: doc}
	start, _ := Peek(doc, 0)
	end := s.Skip(start, 0)
	if s.End(end) < 0 {
		return nil, s.Err()
	}
	return doc[start:end], nil
}

// End checks that only space follows the value that ended at i, unless i is -1.
func (s *Scanner) End(i int) int {
	if i < 0 {
		return -1
	}
	if i, _ = Peek(s.Src, i); i < len(s.Src) {
		return s.Expected(i, expectEnd)
	}
	return i
}

// Kind returns v's type.
func (v Value) Kind() Kind {
	if len(v) == 0 {
		return Absent
	}
	switch v[0] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return String
	case 't':
		return True
	case 'f':
		return False
	case 'n':
		return Null
	}
	return Number
}

// Text returns a string without its quotes and escapes, and any other value as
// it was written. It copies only a string that has escapes.
func (v Value) Text() []byte {
	if v.Kind() != String {
		return v
	}
	raw := v[1 : len(v)-1]
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw
	}
	return Unescape(nil, raw)
}

// Members yields an object's names, which are strings, and their values, repeats included.
func (v Value) Members() iter.Seq2[Value, Value] {
	return func(yield func(name, value Value) bool) {
		if v.Kind() != Object {
			return
		}
		s := Scanner{Src: v}
		for i, c := Peek(v, 1); c == '"'; {
			nameEnd, _ := s.String(i)
			colon, _ := Peek(v, nameEnd)
			start, _ := Peek(v, colon+1)
			end := s.Skip(start, 0)
			if !yield(v[i:nameEnd], v[start:end]) {
				return
			}
			i, c = v.next(end)
		}
	}
}

// Elements yields an array's elements.
func (v Value) Elements() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.Kind() != Array {
			return
		}
		s := Scanner{Src: v}
		for i, c := Peek(v, 1); c != ']'; {
			end := s.Skip(i, 0)
			if !yield(v[i:end]) {
				return
			}
			i, c = v.next(end)
		}
	}
}

// next finds the child after the one that ended at i, or the closing bracket.
func (v Value) next(i int) (int, byte) {
	i, c := Peek(v, i)
	if c == ',' {
		return Peek(v, i+1)
	}
	return i, c
}

// Member returns an object's last member of that name, or the zero Value.
func (v Value) Member(name string) Value {
	var found Value
	for key, value := range v.Members() {
		if string(key.Text()) == name {
			found = value
		}
	}
	return found
}
