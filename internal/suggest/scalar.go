package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/number"
	"github.com/sidecar/sidecar/internal/units"
)

// Numbers under these names stand for things, and measure nothing.
const identifiers vocabulary = "id pid uid gid uuid guid port hash sha commit checksum zip phone name"

// scalars proposes what suits the numbers, booleans or texts at p.
func (w *walker) scalars(p place) {
	last := p.key.last()
	switch {
	case identifiers.has(last) && !every(p.values, (*node).isBool), isSecret(p.key) && some(p.values, (*node).isString):
	case last == "version" && every(p.values, func(n *node) bool { return len(n.raw) <= maxKey }):
		r := p.newRule()
		r.kind, r.suffix = "info", words{"info"}
		w.add(r)
	case isClock(p):
	case every(p.values, (*node).isBool):
		w.add(p.newRule())
		if vocabulary("healthy ok up ready alive").has(p.key.without("is").String()) {
			r := p.newRule()
			r.healthy = []string{"true"}
			w.add(r)
		}
	case every(p.values, func(n *node) bool { return n.isBool() || isNumber(n) }):
		w.add(measure(p, ""))
	default:
		w.texts(p)
	}
}

func (w *walker) texts(p place) {
	switch parser := parserOf(p.key, p.values); {
	case parser != "":
		if !hasNumericTwin(p) {
			w.add(measure(p, parser))
		}
	case isStatus(p):
		w.add(statusMonitor(p))
	case statusKeys.has(p.key.last()):
		w.notes.add(p.path, "not always a single word; write a string monitor for it, with a regex if need be")
	case some(p.values, func(n *node) bool { return !n.isString() }):
		w.notes.add(p.path, "not always a number; use map")
	}
}

// isClock finds the time of writing, which is the poll's own. A timestamp on the
// whole document stays, since it shows when a cached one has gone stale.
func isClock(p place) bool {
	key := p.key.String()
	return (key == "now" || key == "current_time" || p.depth > 1 && (key == "time" || key == "timestamp")) && isTime(p)
}

// hasNumericTwin finds the likes of "size": "1kb" beside "size_in_bytes": 1024.
func hasNumericTwin(p place) bool {
	return some(p.siblings, func(f field) bool {
		key := split(f.key)
		return len(key) > len(p.key) && slices.Equal(key[:len(p.key)], p.key) &&
			len(key.without("in")) == len(p.key)+1 && unitNamed(key.last()).base != "" && every(f.values, isNumber)
	})
}

func isNumber(n *node) bool {
	_, ok := number.Parse([]byte(n.text()))
	return ok
}

func numberOf(n *node) float64 {
	value, _ := number.Parse([]byte(n.text()))
	return value.Float()
}

// parserOf returns the value of parse that reads all of values, if there is one.
func parserOf(key words, values []*node) string {
	all := func(is func(text string) bool) bool {
		return every(values, func(n *node) bool { return n.isString() && len(n.raw) <= maxKey && is(n.text()) })
	}
	switch {
	case all(func(text string) bool { return converts("timestamp", text) }):
		return "timestamp"
	case all(func(text string) bool { return strings.HasSuffix(text, "%") && converts("percent", text) }):
		return "percent"
	case all(func(text string) bool { return hasSizeUnit(text) && converts("bytes", text) }):
		// Those who write kb, as Elasticsearch does, mean 1024.
		if all(func(text string) bool { return text == strings.ToLower(text) }) {
			return "bytes_1024"
		}
		return "bytes"
	case all(func(text string) bool { return converts("duration", text) }):
		// 512m of memory and 100m of a CPU are not minutes, and 12:30:00 may be a time of day.
		vague := func(text string) bool {
			return strings.Trim(text, "0123456789.:") == "m" || strings.Contains(text, ":")
		}
		if timeWords.hasAny(key) || all(func(text string) bool { return !vague(text) }) {
			return "duration"
		}
	}
	return ""
}

func hasSizeUnit(text string) bool {
	text = strings.ToLower(text)
	return some([]string{"b", "bytes", "ki", "mi", "gi", "ti"}, func(unit string) bool { return strings.HasSuffix(text, unit) })
}

// converts reports whether a poll would get a number from text with that parse.
func converts(parser, text string) bool {
	_, isPlain := number.Parse([]byte(text))
	_, expected := units.Parse(parser, []byte(text))
	return strings.ContainsAny(text, "0123456789") && (parser == "" && isPlain || parser != "" && expected == "")
}
