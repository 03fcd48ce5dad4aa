package jmx

import (
	"bytes"
	"unicode/utf8"
)

// Matches reports whether n is the name of bean, or a pattern that covers it.
func (n *Name) Matches(bean *Name) bool {
	if bean.IsPattern() || !n.open && len(n.properties) != len(bean.properties) || !n.domain.matches(bean.domain.text) {
		return false
	}
	for i := range n.properties {
		p := &n.properties[i]
		if value := bean.find(p.key); value == nil || !p.value.matches(value.text) {
			return false
		}
	}
	return true
}

// mayShare reports whether some bean could match both n and other. In doubt, it could.
func (n *Name) mayShare(other *Name) bool {
	allows := func(a, b *Name) bool {
		for i := range b.properties {
			p := &b.properties[i]
			if value := a.find(p.key); value == nil && !a.open || value != nil && !value.mayShare(&p.value) {
				return false
			}
		}
		return true
	}
	return n.domain.mayShare(&other.domain) && allows(n, other) && allows(other, n)
}

func (p *part) matches(text []byte) bool {
	if !p.wild {
		return bytes.Equal(p.text, text)
	}
	_, ok := glob(p.text, text, -1)
	return ok
}

func (p *part) mayShare(other *part) bool {
	if other.wild {
		return p.wild || other.matches(p.text)
	}
	return p.matches(other.text)
}

type span struct{ from, to int }

// glob matches text against * and ?, which know nothing of quotes and escapes, as
// in the JDK. It also returns what the star at the offset wanted took. It works
// from the end, so that an earlier star takes as much as it can.
func glob(pattern, text []byte, wanted int) (took span, ok bool) {
	p, t := len(pattern), len(text)
	star, reach := -1, span{} // the last star met, and what it has taken so far
	for {
		switch {
		case p == 0 && t == 0:
			return took, true
		case p > 0 && pattern[p-1] == '*':
			p--
			if star, reach = p, (span{t, t}); p == 0 {
				reach.from, t = 0, 0
			}
		case p > 0 && t > 0 && pattern[p-1] == '?':
			p, t = p-1, charBefore(text, t)
		case p > 0 && t > 0 && pattern[p-1] == text[t-1]:
			p, t = p-1, t-1
		case star < 0 || reach.from == 0:
			return span{}, false
		default:
			reach.from = charBefore(text, reach.from)
			p, t = star, reach.from
		}
		if star == wanted {
			took = reach
		}
	}
}

// beginsChar reports whether one of Java's chars begins at i. A rune of four bytes is two of them.
func beginsChar(text []byte, i int) bool {
	return utf8.RuneStart(text[i]) || i >= 2 && text[i-2] >= 0xF0
}

func charBefore(text []byte, i int) int {
	i--
	for i > 0 && !beginsChar(text, i) {
		i--
	}
	return i
}
