package extract

import (
	"encoding/binary"
	"math/bits"
)

// MaxDepth is how deep arrays and objects may nest, JSON inside strings included.
const MaxDepth = 1000

type kind uint8

const (
	kindAbsent kind = iota
	kindNull
	kindFalse
	kindTrue
	kindNumber
	kindString
	kindArray
	kindObject
)

// A scanner checks JSON's grammar, plus bare NaN and Infinity. Its methods take
// an offset and return the one after what they read, or -1 with fault set.
type scanner struct {
	src     []byte
	fault   fault
	closers [MaxDepth + 1]byte // of the containers that skip is in, by depth
}

type fault struct {
	at       int
	expected string
	limit    error // set in place of expected
}

func (s *scanner) expected(at int, what string) int {
	s.fault = fault{at: at, expected: what}
	return -1
}

func (s *scanner) exceeded(limit error) int {
	s.fault = fault{limit: limit}
	return -1
}

// peek skips white space and returns the next byte, or 0 at the end.
func peek(b []byte, i int) (int, byte) {
	for ; uint(i) < uint(len(b)); i++ {
		if c := b[i]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return i, c
		}
	}
	return i, 0
}

func isDigit(c byte) bool { return c-'0' < 10 }

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// specials sets the top bit of the first quote, backslash or control character
// among eight bytes. Bits of later bytes may be wrong.
func specials(w uint64) uint64 {
	return ((w ^ lowBits*0x02 - lowBits*0x21) | (w ^ lowBits*'\\' - lowBits)) &^ w & highBits
}

// plainText skips string content that needs no closer look, eight bytes at a time.
func plainText(b []byte, i int) int {
	for ; i+8 <= len(b); i += 8 {
		if found := specials(binary.LittleEndian.Uint64(b[i : i+8 : i+8])); found != 0 {
			return i + bits.TrailingZeros64(found)>>3
		}
	}
	return i
}

// skip checks the value at i, which lies within depth containers. Most of a
// large document passes through here, so it is one loop that settles plain
// strings and integers itself, and calls str and atom only for the rest.
func (s *scanner) skip(i, depth int) int {
	b, outer := s.src, depth
	var c byte
value:
	switch i, c = peek(b, i); {
	case c == '"':
		if i = plainText(b, i+1); uint(i) < uint(len(b)) && b[i] == '"' {
			i++
		} else if i, _ = s.str(i - 1); i < 0 {
			return -1
		}
	case c-'1' < 9:
		if end := digits(b, i+1); uint(end) < uint(len(b)) && b[end] != '.' && b[end]|0x20 != 'e' {
			i = end
		} else if i, _ = s.atom(i); i < 0 {
			return -1
		}
	case c|0x20 == '{': // or [
		if depth++; depth > MaxDepth {
			return s.exceeded(ErrTooDeep)
		}
		closer := c + 2 // ] and } each stand two after their opener
		s.closers[depth] = closer
		if i, c = peek(b, i+1); c == closer {
			break
		}
		if closer == ']' {
			goto value
		}
		goto key
	default:
		if i, _ = s.atom(i); i < 0 {
			return -1
		}
	}
	for ; depth > outer; i, depth = i+1, depth-1 {
		if i, c = peek(b, i); c == ',' {
			if i++; s.closers[depth] == ']' {
				goto value
			}
			goto key
		}
		if c != s.closers[depth] {
			return s.expected(i, expectMore(s.closers[depth]))
		}
	}
	return i
key:
	if i, c = peek(b, i); c != '"' {
		return s.expected(i, expectName)
	}
	if i = plainText(b, i+1); uint(i) < uint(len(b)) && b[i] == '"' {
		i++
	} else if i, _ = s.str(i - 1); i < 0 {
		return -1
	}
	if i, c = peek(b, i); c != ':' {
		return s.expected(i, expectColon)
	}
	i++
	goto value
}

const (
	expectName  = "a member's name in double quotes"
	expectColon = "a colon"
)

func expectMore(closer byte) string {
	if closer == '}' {
		return "a comma or }"
	}
	return "a comma or ]"
}

// str reads a string from just after i, and tells whether it has escapes.
func (s *scanner) str(i int) (end int, escaped bool) {
	b := s.src
	for i = plainText(b, i+1); i < len(b); i = plainText(b, i) {
		switch c := b[i]; {
		case c == '"':
			return i + 1, escaped
		case c == '\\':
			if i, escaped = s.escape(i+1), true; i < 0 {
				return -1, false
			}
		case c < ' ':
			return s.expected(i, "control characters in a string to be escaped"), false
		default:
			i++
		}
	}
	return s.expected(i, "a closing quote"), false
}

func (s *scanner) escape(i int) int {
	if i < len(s.src) {
		switch s.src[i] {
		case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
			return i + 1
		case 'u':
			for j := i + 1; j <= i+4; j++ {
				if j == len(s.src) || hexDigit(s.src[j]) < 0 {
					return s.expected(j, `four hexadecimal digits after \u`)
				}
			}
			return i + 5
		}
	}
	return s.expected(i, "an escape after the backslash")
}

// atom reads a number, true, false or null.
func (s *scanner) atom(i int) (int, kind) {
	b := s.src
	if i < len(b) && b[i] == '-' {
		if i++; i < len(b) && b[i] == 'I' {
			return s.word(i, "Infinity"), kindNumber
		}
		if i == len(b) || !isDigit(b[i]) {
			return s.expected(i, "a digit"), kindAbsent
		}
	}
	if i >= len(b) {
		return s.expected(i, "a value"), kindAbsent
	}
	switch c := b[i]; {
	case c == '0':
		i++
	case isDigit(c):
		i = digits(b, i+1)
	case c == 't':
		return s.word(i, "true"), kindTrue
	case c == 'f':
		return s.word(i, "false"), kindFalse
	case c == 'n':
		return s.word(i, "null"), kindNull
	case c == 'N':
		return s.word(i, "NaN"), kindNumber
	case c == 'I':
		return s.word(i, "Infinity"), kindNumber
	default:
		return s.expected(i, "a value"), kindAbsent
	}
	if i < len(b) && b[i] == '.' {
		if i = digits(b, i+1); b[i-1] == '.' {
			return s.expected(i, "a digit"), kindAbsent
		}
	}
	if i < len(b) && b[i]|0x20 == 'e' {
		if i++; i < len(b) && (b[i] == '+' || b[i] == '-') {
			i++
		}
		if i = digits(b, i); !isDigit(b[i-1]) {
			return s.expected(i, "a digit"), kindAbsent
		}
	}
	return i, kindNumber
}

// digits skips eight bytes at a time, since a number's length is hard to predict.
func digits(b []byte, i int) int {
	for ; i+8 <= len(b); i += 8 {
		w := binary.LittleEndian.Uint64(b[i:]) ^ lowBits*'0'
		if others := (w + lowBits*0x76 | w) & highBits; others != 0 {
			return i + bits.TrailingZeros64(others)>>3
		}
	}
	for i < len(b) && isDigit(b[i]) {
		i++
	}
	return i
}

func (s *scanner) word(i int, word string) int {
	for j := range len(word) {
		if i+j == len(s.src) || s.src[i+j] != word[j] {
			return s.expected(i+j, word)
		}
	}
	return i + len(word)
}
