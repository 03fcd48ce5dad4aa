// Package jsonscan checks JSON's grammar over bytes, without decoding them.
package jsonscan

import (
	"encoding/binary"
	"math/bits"
)

// MaxDepth is how deep arrays and objects may nest, JSON inside strings included.
const MaxDepth = 1000

// A Kind is the type of a value.
type Kind uint8

// The kinds. Absent is that of no value at all.
const (
	Absent Kind = iota
	Null
	False
	True
	Number
	String
	Array
	Object
)

// A Scanner checks JSON's grammar, plus bare NaN and Infinity. Its methods take
// an offset and return the one after what they read, or -1; Err then says why.
type Scanner struct {
	Src     []byte
	fault   fault
	closers [MaxDepth + 1]byte // of the containers that Skip is in, by depth
}

type fault struct {
	at       int
	expected string
	limit    error // set in place of expected
}

// Expected records that what should have stood at that offset.
func (s *Scanner) Expected(at int, what string) int {
	s.fault = fault{at: at, expected: what}
	return -1
}

// Exceeded records that the document is over a limit.
func (s *Scanner) Exceeded(limit error) int {
	s.fault = fault{limit: limit}
	return -1
}

// OverLimit reports whether the last failure was a limit, and not the grammar.
func (s *Scanner) OverLimit() bool { return s.fault.limit != nil }

// Peek skips white space and returns the next byte, or 0 at the end.
func Peek(b []byte, i int) (int, byte) {
	for ; uint(i) < uint(len(b)); i++ {
		if c := b[i]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return i, c
		}
	}
	return i, 0
}

func has(b []byte, i int, c byte) bool { return uint(i) < uint(len(b)) && b[i] == c }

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

// Skip checks the value at i, which lies within depth containers. Much of a document passes through
// here, so it is one loop that settles plain strings and integers itself, and calls String and Atom only for the rest.
func (s *Scanner) Skip(i, depth int) int {
	b, outer := s.Src, depth
	var c byte
value:
	switch i, c = Peek(b, i); {
	case c == '"':
		if i = plainText(b, i+1); has(b, i, '"') {
			i++
		} else if i, _ = s.String(i - 1); i < 0 {
			return -1
		}
	case c-'1' < 9:
		if end := digits(b, i+1); uint(end) < uint(len(b)) && b[end] != '.' && b[end]|0x20 != 'e' {
			i = end
		} else if i, _ = s.Atom(i); i < 0 {
			return -1
		}
	case c|0x20 == '{': // or [
		if depth++; depth > MaxDepth {
			return s.Exceeded(ErrTooDeep)
		}
		closer := c + 2 // ] and } each stand two after their opener
		s.closers[depth] = closer
		if i, c = Peek(b, i+1); c == closer {
			break
		}
		if closer == ']' {
			goto value
		}
		goto key
	default:
		if i, _ = s.Atom(i); i < 0 {
			return -1
		}
	}
	// Most documents have no white space. This and the like test after a name save an eighth of their time.
	if depth > outer && has(b, i, ',') && has(b, i+1, '"') && s.closers[depth] == '}' {
		i++
		goto name
	}
	for ; depth > outer; i, depth = i+1, depth-1 {
		if i, c = Peek(b, i); c == ',' {
			if i++; s.closers[depth] == ']' {
				goto value
			}
			goto key
		}
		if c != s.closers[depth] {
			return s.Expected(i, ExpectMore(s.closers[depth]))
		}
	}
	return i
key:
	if i, c = Peek(b, i); c != '"' {
		return s.Expected(i, ExpectName)
	}
name:
	if i = plainText(b, i+1); has(b, i, '"') && has(b, i+1, ':') {
		i += 2
		goto value
	}
	if i, _ = s.String(i - 1); i < 0 {
		return -1
	}
	if i, c = Peek(b, i); c != ':' {
		return s.Expected(i, ExpectColon)
	}
	i++
	goto value
}

// What the grammar expects, for Expected.
const (
	ExpectName  = "a member's name in double quotes"
	ExpectColon = "a colon"
)

// ExpectMore is what may follow a value in the container that closer ends.
func ExpectMore(closer byte) string {
	if closer == '}' {
		return "a comma or }"
	}
	return "a comma or ]"
}

// String reads a string from just after i, and tells whether it has escapes.
func (s *Scanner) String(i int) (end int, escaped bool) {
	b := s.Src
	for i = plainText(b, i+1); i < len(b); i = plainText(b, i) {
		switch c := b[i]; {
		case c == '"':
			return i + 1, escaped
		case c == '\\':
			if i, escaped = s.escape(i+1), true; i < 0 {
				return -1, false
			}
		case c < ' ':
			return s.Expected(i, "control characters in a string to be escaped"), false
		default:
			i++
		}
	}
	return s.Expected(i, "a closing quote"), false
}

func (s *Scanner) escape(i int) int {
	if i < len(s.Src) {
		switch s.Src[i] {
		case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
			return i + 1
		case 'u':
			for j := i + 1; j <= i+4; j++ {
				if j == len(s.Src) || hexDigit(s.Src[j]) < 0 {
					return s.Expected(j, `four hexadecimal digits after \u`)
				}
			}
			return i + 5
		}
	}
	return s.Expected(i, "an escape after the backslash")
}

// Atom reads a number, true, false or null.
func (s *Scanner) Atom(i int) (int, Kind) {
	b := s.Src
	if i < len(b) && b[i] == '-' {
		if i++; i < len(b) && b[i] == 'I' {
			return s.word(i, "Infinity"), Number
		}
		if i == len(b) || !isDigit(b[i]) {
			return s.Expected(i, "a digit"), Absent
		}
	}
	if i >= len(b) {
		return s.Expected(i, "a value"), Absent
	}
	switch c := b[i]; {
	case c == '0':
		i++
	case isDigit(c):
		i = digits(b, i+1)
	case c == 't':
		return s.word(i, "true"), True
	case c == 'f':
		return s.word(i, "false"), False
	case c == 'n':
		return s.word(i, "null"), Null
	case c == 'N':
		return s.word(i, "NaN"), Number
	case c == 'I':
		return s.word(i, "Infinity"), Number
	default:
		return s.Expected(i, "a value"), Absent
	}
	if i < len(b) && b[i] == '.' {
		if i = digits(b, i+1); b[i-1] == '.' {
			return s.Expected(i, "a digit"), Absent
		}
	}
	if i < len(b) && b[i]|0x20 == 'e' {
		if i++; i < len(b) && (b[i] == '+' || b[i] == '-') {
			i++
		}
		if i = digits(b, i); !isDigit(b[i-1]) {
			return s.Expected(i, "a digit"), Absent
		}
	}
	return i, Number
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

func (s *Scanner) word(i int, word string) int {
	for j := range len(word) {
		if i+j == len(s.Src) || s.Src[i+j] != word[j] {
			return s.Expected(i+j, word)
		}
	}
	return i + len(word)
}

// SmallNumber returns the value of b[i:end] if that is up to eight digits, and b goes on long enough to read eight at once.
func SmallNumber(b []byte, i, end int) (uint32, bool) {
	if uint(end-i-1) >= 8 || i+8 > len(b) {
		return 0, false
	}
	w := (binary.LittleEndian.Uint64(b[i:]) ^ lowBits*'0') << (uint(8-(end-i)) * 8 & 63) // with zeros in front
	allDigits := (w+lowBits*0x76|w)&highBits == 0
	w = (w*10 + w>>8) & 0x00FF00FF00FF00FF
	w = (w*100 + w>>16) & 0x0000FFFF0000FFFF
	return uint32(w*10000 + w>>32), allDigits
}
