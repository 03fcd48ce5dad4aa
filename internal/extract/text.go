package extract

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A scalar is a value's kind and, unless it is null or has children, its text.
type scalar struct {
	kind kind
	text []byte
}

func (s scalar) hasText() bool { return s.kind > kindNull && s.kind < kindArray }

// scalar returns the value of a place. Its text lasts until scratch is reset.
func (r *Reader) scalar(at place) scalar {
	start := len(r.scratch)
	if at < 0 {
		r.scratch = strconv.AppendUint(r.scratch, uint64(r.nodes[-at].count), 10)
		return scalar{kindNumber, r.scratch[start:]}
	}
	n := &r.nodes[at]
	switch {
	case n.kind <= kindNull || n.kind >= kindArray:
		return scalar{kind: n.kind}
	case n.kind != kindString:
		return scalar{n.kind, r.source(n)[n.start:n.end]}
	case n.flags&escaped == 0:
		return scalar{kindString, r.source(n)[n.start+1 : n.end-1]}
	}
	r.scratch = unescape(r.scratch, r.source(n)[n.start+1:n.end-1])
	return scalar{kindString, r.scratch[start:]}
}

// appendKey appends the name or index under which a node stands in its parent.
func (x *index) appendKey(dst []byte, id int32) []byte {
	n := &x.nodes[id]
	switch {
	case n.flags&isElement != 0:
		return strconv.AppendUint(dst, uint64(n.keyStart), 10)
	case n.flags&keyEscaped != 0:
		return unescape(dst, x.source(n)[n.keyStart:n.keyEnd])
	}
	return append(dst, x.source(n)[n.keyStart:n.keyEnd]...)
}

// unescape appends the text of a valid JSON string, given without its quotes.
// Half a surrogate pair becomes U+FFFD.
func unescape(dst, raw []byte) []byte {
	for {
		i := bytes.IndexByte(raw, '\\')
		if i < 0 {
			return append(dst, raw...)
		}
		dst, raw = append(dst, raw[:i]...), raw[i:]
		if raw[1] != 'u' {
			dst, raw = append(dst, "\"\\/\b\f\n\r\t"[strings.IndexByte(`"\/bfnrt`, raw[1])]), raw[2:]
			continue
		}
		c := hex4(raw[2:])
		raw = raw[6:]
		if utf16.IsSurrogate(c) && len(raw) >= 6 && raw[0] == '\\' && raw[1] == 'u' {
			if pair := utf16.DecodeRune(c, hex4(raw[2:])); pair != utf8.RuneError {
				c, raw = pair, raw[6:]
			}
		}
		dst = utf8.AppendRune(dst, c)
	}
}

func hex4(b []byte) rune {
	return hexDigit(b[0])<<12 | hexDigit(b[1])<<8 | hexDigit(b[2])<<4 | hexDigit(b[3])
}

func hexDigit(c byte) rune {
	switch {
	case isDigit(c):
		return rune(c - '0')
	case c|0x20 >= 'a' && c|0x20 <= 'f':
		return rune(c|0x20-'a') + 10
	}
	return -1
}

// Quote returns text as a JSON string, the form of quoted names and of texts in filters.
func Quote(text string) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(text) // a string always encodes
	return strings.TrimSuffix(b.String(), "\n")
}
