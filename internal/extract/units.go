package extract

import (
	"bytes"
	"math"
	"strconv"

	"github.com/sidecar/sidecar/internal/number"
)

// Parsers lists the values of Rule.Parse.
var Parsers = []string{"timestamp", "duration", "bytes", "bytes_1024", "percent", "hex"}

// parseAs reads text with one of Parsers. If it cannot, expected says what it takes.
func parseAs(parser string, text []byte) (n number.Number, expected string) {
	text = bytes.TrimSpace(text)
	var ok bool
	switch parser {
	case "timestamp":
		n, ok = parseTimestamp(text)
		expected = "an unambiguous time, such as 2026-01-31T12:00:00Z; a Unix time needs no parse, at most a scale"
	case "duration":
		n, ok = parseDuration(text)
		expected = "a duration with units, such as 250ms, 1d2h or PT1M30S; for a bare number use scale"
	case "bytes":
		n, ok = parseBytes(text, 1000)
		expected = "a size, such as 2 KiB or 1.5MB"
	case "bytes_1024":
		n, ok = parseBytes(text, 1024)
		expected = "a size, such as 2kb or 1.5mb"
	case "percent":
		n, ok = number.Parse(bytes.TrimSuffix(text, []byte("%")))
		n, expected = n.Times(number.Float(0.01)), "a percentage, such as 12.5%"
	default:
		n, ok = parseHex(text)
		expected = "a hexadecimal number of at most 64 bits, such as 0x1F"
	}
	if ok {
		return n, ""
	}
	return number.Number{}, expected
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

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
)

// seconds converts n of a unit.
func seconds(n number.Number, unit []byte) (number.Number, bool) {
	if string(unit) == "M" { // minutes to some, months to others
		return number.Number{}, false
	}
	size := 1.0
	switch string(lower(make([]byte, 0, 16), unit)) {
	case "ns", "nanos", "nanosecond", "nanoseconds":
		size = 1e-9
	case "us", "µs", "μs", "micros", "microsecond", "microseconds":
		size = 1e-6
	case "ms", "msec", "millis", "millisecond", "milliseconds":
		size = 1e-3
	case "s", "sec", "secs", "second", "seconds":
	case "m", "min", "mins", "minute", "minutes":
		size = minute
	case "h", "hr", "hrs", "hour", "hours":
		size = hour
	case "d", "day", "days":
		size = day
	case "w", "week", "weeks":
		size = 7 * day
	case "y", "year", "years":
		size = 365 * day
	default:
		return number.Number{}, false
	}
	return n.Times(number.Float(size)), true
}

func parseDuration(text []byte) (number.Number, bool) {
	text, negative := number.CutSign(text)
	var total number.Number
	var ok bool
	switch {
	case string(text) == "0":
		ok = true
	case bytes.HasPrefix(text, []byte("P")):
		total, ok = parseISODuration(text[1:])
	case bytes.Count(text, []byte(":")) == 2:
		total, ok = parseClock(text)
	default:
		total, ok = parseUnits(text)
	}
	return total.Times(number.Signed(1, negative)), ok
}

func parseUnits(text []byte) (total number.Number, ok bool) {
	for {
		n, unit, rest, isNumber := cutQuantity(text)
		if n, ok = seconds(n, unit); !ok || !isNumber {
			return number.Number{}, false
		}
		total = total.Plus(n)
		if len(rest) == 0 {
			return total, true
		}
		text = bytes.TrimLeft(rest, ", ")
	}
}

// parseISODuration reads what follows the P. Years and months have no fixed length.
func parseISODuration(text []byte) (total number.Number, ok bool) {
	date, clock, hasClock := bytes.Cut(text, []byte("T"))
	if len(text) == 0 || hasClock && len(clock) == 0 {
		return number.Number{}, false
	}
	for _, unit := range [...]struct {
		text    *[]byte
		letter  byte
		seconds uint64
	}{{&date, 'W', 7 * day}, {&date, 'D', day}, {&clock, 'H', hour}, {&clock, 'M', minute}, {&clock, 'S', 1}} {
		i := bytes.IndexByte(*unit.text, unit.letter)
		if i < 0 {
			continue
		}
		n, ok := number.Parse((*unit.text)[:i])
		if !ok || !isDigit((*unit.text)[i-1]) {
			return number.Number{}, false
		}
		total, *unit.text = total.Plus(n.Times(number.Uint(unit.seconds))), (*unit.text)[i+1:]
	}
	return total, len(date) == 0 && len(clock) == 0
}

// parseClock reads [days.]hours:minutes:seconds, as .NET writes durations.
func parseClock(text []byte) (total number.Number, ok bool) {
	hours, rest, _ := bytes.Cut(text, []byte(":"))
	minutes, secs, _ := bytes.Cut(rest, []byte(":"))
	days := []byte("0")
	if d, h, found := bytes.Cut(hours, []byte(".")); found {
		days, hours = d, h
	}
	for i, field := range [...][]byte{days, hours, minutes, secs} {
		n, unit, rest, ok := cutQuantity(field)
		if !ok || len(unit)+len(rest) > 0 {
			return number.Number{}, false
		}
		total = total.Plus(n.Times(number.Signed([...]uint64{day, hour, minute, 1}[i], false)))
	}
	return total, true
}
