package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"mime"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// UTF8Mark is the byte-order mark, which outranks any other word on a reply's charset.
const UTF8Mark = "\uFEFF"

// Guess is the Encoding of a reply that is not UTF-8 and does not say what it is.
var Guess encoding.Encoding = guess{charmap.Windows1252}

type guess struct{ encoding.Encoding }

// Encoding returns what a reply must be converted from, or nil if it is UTF-8. A byte-order mark
// counts first, then the configured charset, the Content-Type, XML's declaration, and the bytes themselves.
func Encoding(data []byte, configured, contentType string) (encoding.Encoding, error) {
	charset := charsetOf(contentType)
	// Servers add charset=utf-8 to whatever they send.
	if declared := declaredCharset(data); declared != "" && (charset == "" || bareName(charset) == "utf8" && !utf8.Valid(data)) {
		charset = declared
	}
	return encodingOf(data, cmp.Or(configured, charset))
}

// declaredCharset returns the encoding in an XML declaration that can be read as ASCII.
func declaredCharset(data []byte) string {
	rest, isXML := bytes.CutPrefix(data, []byte("<?xml"))
	if !isXML {
		return ""
	}
	declaration, _, _ := strings.Cut(string(rest[:min(len(rest), 200)]), "?>")
	_, value, _ := strings.Cut(declaration, "encoding")
	words := strings.FieldsFunc(value, func(c rune) bool { return c <= ' ' || c == '=' || c == '"' || c == '\'' })
	if len(words) == 0 || strings.HasPrefix(bareName(words[0]), "utf16") { // which .NET declares for any string
		return ""
	}
	return words[0]
}

func bareName(charset string) string {
	return strings.Map(func(c rune) rune {
		if c == '-' || c == '_' || c == ' ' {
			return -1
		}
		return c
	}, strings.ToLower(charset))
}

func charsetOf(contentType string) string {
	if !strings.Contains(contentType, ";") {
		return ""
	}
	_, params, _ := mime.ParseMediaType(contentType)
	return params["charset"]
}

func encodingOf(data []byte, charset string) (encoding.Encoding, error) {
	if len(data) < 2 || bytes.HasPrefix(data, []byte(UTF8Mark)) {
		return nil, nil
	}
	if len(data) >= 4 && (data[0] == 0 && data[1] == 0 || data[2] == 0 && data[3] == 0) {
		return nil, errors.New("the document is UTF-32 or not text; have it sent as UTF-8")
	}
	// A document begins with ASCII, so in UTF-16 one of its first two bytes is zero.
	order, marked := unicode.LittleEndian, data[0] == 0xFF && data[1] == 0xFE || data[0] == 0xFE && data[1] == 0xFF
	if data[0] == 0 {
		order = unicode.BigEndian
	}
	if marked {
		return unicode.UTF16(order, unicode.UseBOM), nil
	}
	switch bareName(charset) {
	case "utf8", "utf8mb3", "utf8mb4":
		return nil, nil
	case "utf16":
		return unicode.UTF16(order, unicode.IgnoreBOM), nil
	case "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case "iso88591", "latin1":
		return unlessASCII(data, charmap.ISO8859_1), nil
	case "windows1252", "cp1252":
		return unlessASCII(data, charmap.Windows1252), nil
	case "", "usascii", "ascii":
	default:
		if utf8.Valid(data) {
			break
		}
		for _, e := range charmap.All {
			if bareName(fmt.Sprint(e)) == bareName(charset) {
				return e, nil
			}
		}
		return nil, fmt.Errorf("the reply's charset, %.40q, is not supported; if it is wrong, set charset", charset)
	}
	switch {
	case data[0] == 0 || data[1] == 0:
		return unicode.UTF16(order, unicode.IgnoreBOM), nil
	case utf8.Valid(data), hasMultiByte(data):
		return nil, nil
	}
	return Guess, nil
}

// hasMultiByte tells UTF-8 with a damaged character, as in a text that was cut
// to length, from Windows-1252, whose letters hardly ever line up as one.
func hasMultiByte(data []byte) bool {
	for i, c := range data {
		if c >= 0xC2 {
			if _, size := utf8.DecodeRune(data[i:]); size > 1 {
				return true
			}
		}
	}
	return false
}

func isASCII(data []byte) bool {
	return !slices.ContainsFunc(data, func(c byte) bool { return c >= utf8.RuneSelf })
}

func unlessASCII(data []byte, e encoding.Encoding) encoding.Encoding {
	if isASCII(data) {
		return nil
	}
	return e
}
