package units

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/expr/number"
)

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
