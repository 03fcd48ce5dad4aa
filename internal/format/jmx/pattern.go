package jmx

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A Pattern is a Name in which {label} is a * that also gives a label.
//
// In the document that a Query writes, a bean's key is the length of each label
// with a comma after it, then the labels, then the bean's name. So names are
// matched once for each bean, and a rule only has to cut the key up.
type Pattern struct {
	Name
	written  string
	captures []capture
}

// A capture is the star at that offset in a key's value, or with no key in the domain.
type capture struct {
	label string
	key   []byte
	in    *part
	star  int
}

// ParsePattern reads a rule's mbean. {{ and }} are plain braces.
func ParsePattern(text string) (*Pattern, error) {
	p := &Pattern{written: text}
	var plain []byte
	for rest := text; rest != ""; {
		switch {
		case strings.HasPrefix(rest, "{{"), strings.HasPrefix(rest, "}}"):
			plain, rest = append(plain, rest[0]), rest[2:]
		case rest[0] == '{':
			label, after, closed := strings.Cut(rest[1:], "}")
			if !closed || !isWord(label) {
				return nil, errors.New("a { must begin a {label} of letters, digits and _; for a plain brace, write {{")
			}
			p.captures = append(p.captures, capture{label: label, star: len(plain)})
			plain, rest = append(plain, '*'), after
		default:
			plain, rest = append(plain, rest[0]), rest[1:]
		}
	}
	if err := p.parse(plain); err != nil {
		for _, c := range p.captures {
			if bytes.HasPrefix(plain[c.star:], []byte("*=")) {
				err = c.misplaced()
			}
		}
		return nil, err
	}
	if len(p.domain.text) == 0 {
		return nil, errors.New("it has no domain; write one before the colon, or * for any")
	}
	for i := range p.captures {
		if c := &p.captures[i]; !p.place(c) {
			return nil, c.misplaced()
		}
	}
	return p, nil
}

func (c capture) misplaced() error {
	return fmt.Errorf("{%s} must stand in a value, as in name={%[1]s}", c.label)
}

func isWord(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool {
		return c != '_' && (c < '0' || c > '9') && (c|0x20 < 'a' || c|0x20 > 'z')
	})
}

// place finds the part that holds c's star.
func (p *Pattern) place(c *capture) bool {
	holds := func(in *part) bool { return in.wild && in.at <= c.star && c.star < in.at+len(in.text) }
	if holds(&p.domain) {
		c.in = &p.domain
		return true
	}
	i := slices.IndexFunc(p.properties, func(prop property) bool { return holds(&prop.value) })
	if i >= 0 {
		c.key, c.in = p.properties[i].key, &p.properties[i].value
		c.star -= c.in.at
	}
	return i >= 0
}

// Literal returns text with its braces doubled, so that a Pattern takes none for a label.
func Literal(text string) string { return strings.NewReplacer("{", "{{", "}", "}}").Replace(text) }

// Path leads to each of p's beans in a Query's document. A rule is parsed within it.
func (p *Pattern) Path() *lang.Path { return lang.Within(p.written, p) }

// Names returns the names of the labels.
func (p *Pattern) Names() []string {
	names := make([]string, len(p.captures))
	for i, c := range p.captures {
		names[i] = c.label
	}
	return names
}

// appendKey appends the key of a bean that p matches.
func (p *Pattern) appendKey(dst []byte, bean *Name) []byte {
	var room [256]byte
	labels := room[:0]
	for _, c := range p.captures {
		before := len(labels)
		if c.key == nil {
			took, _ := glob(c.in.text, bean.domain.text, c.star)
			labels = append(labels, bean.domain.text[took.from:took.to]...)
		} else {
			value := bean.find(c.key).text
			took, _ := glob(c.in.text, value, c.star)
			labels = appendUnquoted(labels, value, took)
		}
		dst = append(strconv.AppendInt(dst, int64(len(labels)-before), 10), ',')
	}
	return bean.appendTo(append(dst, labels...))
}

// Match appends the labels that a key of p's group holds.
func (p *Pattern) Match(labels [][]byte, key []byte) ([][]byte, bool) {
	labels, _, ok := p.cut(labels, key)
	return labels, ok
}

// Show returns the name of the bean with that key.
func (p *Pattern) Show(key []byte) string {
	_, name, _ := p.cut(nil, key)
	return string(name)
}

func (p *Pattern) cut(labels [][]byte, key []byte) (_ [][]byte, name []byte, ok bool) {
	start := 0
	for commas := len(p.captures); commas > 0; start++ {
		if start == len(key) {
			return labels, key, false
		}
		if key[start] == ',' {
			commas--
		}
	}
	name, size := key[start:], uint(0)
	for _, c := range key[:start] {
		switch {
		case c != ',':
			size = size*10 + uint(c-'0')
		case size > uint(len(name)):
			return labels, key, false
		default:
			labels, name, size = append(labels, name[:size]), name[size:], 0
		}
	}
	return labels, name, true
}
