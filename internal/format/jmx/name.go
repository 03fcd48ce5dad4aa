// Package jmx finds MBeans by name in the replies of a JVM's JSON agents.
//
// A Pattern is a rule's mbean. A Query is all the patterns of one target: it
// writes the request for them, and turns the reply into a plain document with one
// group of beans for each pattern.
package jmx

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Name is an ObjectName, or a pattern of them, by the rules of javax.management.ObjectName.
type Name struct {
	domain     part
	properties []property // sorted by key
	open       bool       // a * among the keys allows more of them
	wild       bool       // the domain or a value has a wildcard
}

type property struct {
	key   []byte
	value part
}

// A part is a domain or a value as it is written, quotes included.
type part struct {
	text []byte
	at   int // its offset in the name
	wild bool
}

// ParseName reads a name, or a pattern with no labels.
func ParseName(text string) (*Name, error) {
	n := new(Name)
	return n, n.parse([]byte(text))
}

// parse makes n share text's memory, and reuses n's own.
func (n *Name) parse(text []byte) error {
	colon := bytes.IndexByte(text, ':')
	switch {
	case colon < 0:
		return errors.New("it has no colon; write domain:key=value, as in java.lang:type=Memory")
	case colon == len(text)-1:
		return errors.New("it has no keys; write key=value after the colon, or * for any")
	}
	marks := marksOf(text[:colon])
	if marks&lineEnd != 0 {
		return errors.New("its domain has a line end")
	}
	*n = Name{domain: part{text: text[:colon], wild: marks&wildcard != 0}, properties: n.properties[:0]}
	n.wild = n.domain.wild
	for i := colon + 1; i < len(text); {
		var err error
		if i, err = n.parseProperty(text, i); err != nil {
			return err
		}
	}
	slices.SortFunc(n.properties, func(a, b property) int { return bytes.Compare(a.key, b.key) })
	for i := 1; i < len(n.properties); i++ {
		if key := n.properties[i].key; bytes.Equal(key, n.properties[i-1].key) {
			return fmt.Errorf("it has the key %q twice; remove one", key)
		}
	}
	return nil
}

// What a byte means in a name.
const (
	wildcard = 1 << iota
	lineEnd
	separator
	quote
)

var meaning = [256]uint8{'*': wildcard, '?': wildcard, '\n': lineEnd, ',': separator, '=': separator, ':': separator, '"': quote}

func marksOf(text []byte) (marks uint8) {
	for _, c := range text {
		marks |= meaning[c]
	}
	return marks
}

// parseProperty reads key=value, or *, at i. It returns the offset of the next.
func (n *Name) parseProperty(text []byte, i int) (int, error) {
	if text[i] == '*' && (i+1 == len(text) || text[i+1] == ',') {
		if n.open {
			return 0, errors.New("it has * for more keys twice; remove one")
		}
		n.open = true
		return i + 2, nil
	}
	end := i
	for end < len(text) && meaning[text[end]]&^quote == 0 {
		end++
	}
	key := text[i:end]
	switch {
	case end == i && meaning[text[i]] == separator:
		return 0, fmt.Errorf("a key is missing before a %q", text[i])
	case end == len(text) || text[end] == ',':
		return 0, fmt.Errorf("%q is no key=value; if the comma before it belongs to a value, that value is in double quotes", key)
	case text[end] != '=':
		return 0, fmt.Errorf("a key cannot hold %q; to allow any further keys, end with ,*", text[end])
	}
	value, err := parseValue(text, end+1)
	if err != nil {
		return 0, fmt.Errorf("the value of %s %w", key, err)
	}
	// After a closing quote the JDK takes any char for the comma.
	end = value.at + len(value.text)
	next := end + 1
	for next < len(text) && !beginsChar(text, next) {
		next++
	}
	if next == len(text) {
		return 0, fmt.Errorf("it ends in a stray %q; remove that", text[end:])
	}
	n.properties, n.wild = append(n.properties, property{key, value}), n.wild || value.wild
	return next, nil
}

func parseValue(text []byte, start int) (part, error) {
	value, i := part{at: start}, start
	if i == len(text) || text[i] != '"' {
		for ; i < len(text) && text[i] != ','; i++ {
			if m := meaning[text[i]]; m == wildcard {
				value.wild = true
			} else if m != 0 {
				return value, fmt.Errorf("has %q, which only a value in double quotes can hold", text[i])
			}
		}
		value.text = text[start:i]
		return value, nil
	}
	for i++; i < len(text); i++ {
		switch text[i] {
		case '"':
			value.text = text[start : i+1]
			return value, nil
		case '*', '?':
			value.wild = true
		case '\n':
			return value, errors.New(`has a line end; write \n`)
		case '\\':
			if i++; i < len(text) && strings.IndexByte(`\"*?n`, text[i]) < 0 {
				return value, errors.New(`has an unknown escape; there are \\ \" \* \? and \n`)
			}
		}
	}
	return value, errors.New("has no closing quote")
}

// IsPattern reports whether n can stand for more than one name.
func (n *Name) IsPattern() bool { return n.wild || n.open }

// Domain returns what stands before the colon.
func (n *Name) Domain() string { return string(n.domain.text) }

// Keys returns the keys, sorted.
func (n *Name) Keys() []string {
	keys := make([]string, len(n.properties))
	for i, p := range n.properties {
		keys[i] = string(p.key)
	}
	return keys
}

// Value returns a key's value as it is written, quotes included.
func (n *Name) Value(key string) (value string, ok bool) {
	if p := n.find([]byte(key)); p != nil {
		return string(p.text), true
	}
	return "", false
}

func (n *Name) find(key []byte) *part {
	for i := range n.properties {
		if p := &n.properties[i]; bytes.Equal(p.key, key) {
			return &p.value
		}
	}
	return nil
}

// String returns the canonical form, whose keys are sorted.
func (n *Name) String() string { return string(n.appendTo(nil)) }

func (n *Name) appendTo(dst []byte) []byte {
	dst = append(append(dst, n.domain.text...), ':')
	for _, p := range n.properties {
		dst = append(append(append(append(dst, p.key...), '='), p.value.text...), ',')
	}
	if n.open {
		return append(dst, '*')
	}
	return dst[:len(dst)-1]
}

// appendUnquoted appends what a stretch of a value stands for.
func appendUnquoted(dst, value []byte, s span) []byte {
	if len(value) < 2 || value[0] != '"' {
		return append(dst, value[s.from:s.to]...)
	}
	for i := 1; i < len(value)-1; i++ {
		c := value[i]
		if c == '\\' {
			if i++; value[i] == 'n' {
				c = '\n'
			} else {
				c = value[i]
			}
		}
		if s.from <= i && i < s.to {
			dst = append(dst, c)
		}
	}
	return dst
}
