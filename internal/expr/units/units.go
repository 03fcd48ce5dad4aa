// Package units reads the number in a text that has a unit, such as 250ms.
package units

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A Unit is a way to read text. Each is a value of parse, and a function in expressions.
type Unit struct {
	Name string
	// Expected says what it reads, to complete "which is not ...".
	Expected string
	// Numeral is set if it reads only another spelling of a number, so that a
	// bare JSON number already is the result.
	Numeral bool
	read    func(text []byte) (number.Number, bool)
}

// All lists the units.
var All = []Unit{
	{Name: "timestamp", read: parseTimestamp, Expected: "an unambiguous time, such as 2026-01-31T12:00:00Z; a Unix time needs no parse, at most a scale"},
	{Name: "duration", read: parseDuration, Expected: "a duration with units, such as 250ms, 1d2h or PT1M30S; for a bare number use scale"},
	{Name: "bytes", read: bytesOf(1000), Expected: "a size, such as 2 KiB or 1.5MB"},
	{Name: "bytes_1024", read: bytesOf(1024), Expected: "a size, such as 2kb or 1.5mb"},
	{Name: "percent", read: parsePercent, Expected: "a percentage, such as 12.5%"},
	{Name: "hex", read: parseHex, Expected: "a hexadecimal number of at most 64 bits, such as 0x1F"},
	{Name: "decimal_comma", read: decimalWith(',', "."), Numeral: true, Expected: "a number such as 1.234,5, with groups of three digits"},
	{Name: "decimal_point", read: decimalWith('.', ","), Numeral: true, Expected: "a number such as 1,234.5, with groups of three digits"},
}

// Read returns the number in text.
func (u *Unit) Read(text []byte) (number.Number, bool) { return u.read(bytes.TrimSpace(text)) }

// Names lists the names of All.
func Names() []string {
	var names []string
	for _, u := range All {
		names = append(names, u.Name)
	}
	return names
}

// Parse reads text in the unit of that name. If it cannot, expected says what the unit takes.
func Parse(name string, text []byte) (n number.Number, expected string) {
	i := slices.IndexFunc(All, func(u Unit) bool { return u.Name == name })
	if i < 0 {
		return n, "in a known unit"
	}
	if n, ok := All[i].Read(text); ok {
		return n, ""
	}
	return n, All[i].Expected
}

func bytesOf(base uint64) func([]byte) (number.Number, bool) {
	return func(text []byte) (number.Number, bool) { return parseBytes(text, base) }
}

func parsePercent(text []byte) (number.Number, bool) {
	n, ok := number.Parse(bytes.TrimSuffix(text, []byte("%")))
	return n.Times(number.Float(0.01)), ok
}

// ParseSize reads a size such as 32MiB, where kB means 1000 and KiB 1024.
func ParseSize(text string) (number.Number, bool) {
	return parseBytes(bytes.TrimSpace([]byte(text)), 1000)
}

func isDigit(c byte) bool { return c-'0' < 10 }

// digits returns the end of the digits that begin at i.
func digits(text []byte, i int) int {
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return i
}

func parseHex(text []byte) (number.Number, bool) {
	text, negative := number.CutSign(text)
	if len(text) > 2 && text[0] == '0' && text[1]|0x20 == 'x' {
		text = text[2:]
	}
	magnitude, err := strconv.ParseUint(string(text), 16, 64)
	return number.Signed(magnitude, negative), err == nil
}

// cutQuantity splits "1.5 ms 3 us" into 1.5, "ms" and "3 us".
func cutQuantity(text []byte) (n number.Number, unit, rest []byte, ok bool) {
	i := 0
	for i < len(text) && (isDigit(text[i]) || text[i] == '.') {
		i++
	}
	if i > 0 && i+1 < len(text) && text[i]|0x20 == 'e' {
		if exponent, _ := number.CutSign(text[i+1:]); len(exponent) > 0 && isDigit(exponent[0]) {
			i = digits(text, len(text)-len(exponent))
		}
	}
	n, ok = number.Parse(text[:i])
	rest = bytes.TrimSpace(text[i:])
	i = 0
	for i < len(rest) && (rest[i]|0x20 >= 'a' && rest[i]|0x20 <= 'z' || rest[i] >= 0x80) {
		i++
	}
	return n, rest[:i], rest[i:], ok
}

// lower appends the ASCII lower case of a short word.
func lower(dst, word []byte) []byte {
	for _, c := range word {
		if c >= 'A' && c <= 'Z' {
			c |= 0x20
		}
		dst = append(dst, c)
	}
	return dst
}

func parseBytes(text []byte, base uint64) (number.Number, bool) {
	text, negative := number.CutSign(text)
	n, unit, rest, ok := cutQuantity(text)
	if !ok || len(rest) > 0 {
		return number.Number{}, false
	}
	unit = lower(make([]byte, 0, 16), unit)
	power := 0
	if len(unit) > 0 {
		power = bytes.IndexByte([]byte("kmgtpe"), unit[0]) + 1
	}
	if power > 0 {
		if unit = unit[1:]; len(unit) > 0 && unit[0] == 'i' {
			unit, base = unit[1:], 1024
		}
	}
	if u := string(unit); u != "" && u != "b" && u != "byte" && u != "bytes" {
		return number.Number{}, false
	}
	return n.Times(number.Signed(uint64(math.Pow(float64(base), float64(power))), negative)), true
}
