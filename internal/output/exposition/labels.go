package exposition

import (
	"cmp"
	"iter"
	"slices"
	"strings"
)

// Labels is a label set as the text format spells it: a="x",b="y", sorted by
// name, with no empty values. Equal sets are equal strings.
type Labels string

// NewLabels merges sets of labels. Of equal names the last counts.
func NewLabels(sets ...map[string]string) Labels {
	return Labels(NewTemplate(nil, sets...).Append(nil, nil))
}

// pairs yields each label's name, and the whole of its name="value".
func (l Labels) pairs() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for rest := string(l); rest != ""; {
			equals := strings.IndexByte(rest, '=')
			end := equals + 2
			for ; rest[end] != '"'; end++ {
				if rest[end] == '\\' {
					end++
				}
			}
			if !yield(rest[:equals], rest[:end+1]) {
				return
			}
			rest = rest[min(end+2, len(rest)):]
		}
	}
}

var unescaper = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "\n")

// All yields each name and value, in order.
func (l Labels) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for name, pair := range l.pairs() {
			value := pair[len(name)+2 : len(pair)-1]
			if strings.Contains(value, `\`) {
				value = unescaper.Replace(value)
			}
			if !yield(name, value) {
				return
			}
		}
	}
}

// Map returns the labels as a new map, which is never nil.
func (l Labels) Map() map[string]string {
	m := map[string]string{}
	for name, value := range l.All() {
		m[name] = value
	}
	return m
}

// Without returns l less the labels for which drop is true.
func (l Labels) Without(drop func(name string) bool) Labels {
	var kept []string
	for name, pair := range l.pairs() {
		if !drop(name) {
			kept = append(kept, pair)
		}
	}
	return Labels(strings.Join(kept, ","))
}

// Merge returns l with the labels of other, which has none of l's names.
func (l Labels) Merge(other Labels) Labels {
	var buffer [256]byte
	for name, value := range other.All() {
		l = Labels(l.appendWith(buffer[:0], name, value))
	}
	return l
}

// appendWith appends l with one more label in its place.
func (l Labels) appendWith(dst []byte, name, value string) []byte {
	at := 0
	for other, pair := range l.pairs() {
		if other > name {
			break
		}
		at += len(pair) + 1
	}
	if at > len(l) {
		return appendPair(append(append(dst, l...), ','), name, value)
	}
	dst = appendPair(append(dst, l[:at]...), name, value)
	if l == "" {
		return dst
	}
	return append(append(dst, ','), l[at:]...)
}

var needsEscape = [256]bool{'"': true, '\\': true, '\n': true}

func appendPair[Text string | []byte](dst []byte, name string, value Text) []byte {
	dst = append(append(dst, name...), '=', '"')
	plain := 0
	for i := range len(value) {
		if c := value[i]; needsEscape[c] {
			if c == '\n' {
				c = 'n'
			}
			dst, plain = append(append(dst, value[plain:i]...), '\\', c), i+1
		}
	}
	return append(append(dst, value[plain:]...), '"')
}

// A Template spells label sets that have some values fixed.
type Template []piece

type piece struct {
	name  string
	fixed string // the whole pair, if the value is known
	slot  int
}

// NewTemplate takes the names whose values come later, and the fixed labels. Of
// equal fixed names the last counts.
func NewTemplate(names []string, fixed ...map[string]string) Template {
	var t Template
	for _, set := range fixed {
		for name, value := range set {
			t = slices.DeleteFunc(t, func(p piece) bool { return p.name == name })
			if value != "" {
				t = append(t, piece{name: name, fixed: string(appendPair(nil, name, value))})
			}
		}
	}
	for slot, name := range names {
		t = append(t, piece{name: name, slot: slot})
	}
	slices.SortFunc(t, func(a, b piece) int { return cmp.Compare(a.name, b.name) })
	return t
}

// Append appends the Labels that has a value for each of the template's names.
func (t Template) Append(dst []byte, values [][]byte) []byte {
	start := len(dst)
	for i := range t {
		p := &t[i]
		if p.fixed == "" && len(values[p.slot]) == 0 {
			continue
		}
		if len(dst) > start {
			dst = append(dst, ',')
		}
		if p.fixed != "" {
			dst = append(dst, p.fixed...)
		} else {
			dst = appendPair(dst, p.name, values[p.slot])
		}
	}
	return dst
}
