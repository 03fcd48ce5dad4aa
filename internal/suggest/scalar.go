package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/number"
	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
	"github.com/sidecar/sidecar/internal/units"
)

// Numbers under these names stand for things, and measure nothing.
const identifiers words.Set = "id pid uid gid uuid guid port hash sha commit checksum zip phone name"

// scalars proposes what suits the numbers, booleans or texts at p.
func (w *walker) scalars(p place) {
	last := p.key.Last()
	switch {
	case identifiers.Has(last) && !every(p.values, (*tree.Node).IsBool), isSecret(p.key) && some(p.values, (*tree.Node).IsString):
	case last == "version" && every(p.values, func(n *tree.Node) bool { return len(n.Raw) <= tree.MaxKey }):
		r := p.newRule()
		r.kind, r.suffix = "info", words.List{"info"}
		w.add(r)
	case isClock(p):
	case every(p.values, (*tree.Node).IsBool):
		w.add(p.newRule())
		if words.Set("healthy ok up ready alive").Has(p.key.Without("is").String()) {
			r := p.newRule()
			r.healthy = []string{"true"}
			w.add(r)
		}
	case every(p.values, func(n *tree.Node) bool { return n.IsBool() || isNumber(n) }):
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
	case statusKeys.Has(p.key.Last()):
		w.notes.add(p.path, "not always a single word; write a string monitor for it, with a regex if need be")
	case some(p.values, func(n *tree.Node) bool { return !n.IsString() }):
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
	return some(p.siblings, func(f tree.Field) bool {
		key := words.Split(f.Key)
		return len(key) > len(p.key) && slices.Equal(key[:len(p.key)], p.key) &&
			len(key.Without("in")) == len(p.key)+1 && unitNamed(key.Last()).base != "" && every(f.Values, isNumber)
	})
}

func isNumber(n *tree.Node) bool {
	_, ok := number.Parse([]byte(n.Text()))
	return ok
}

func numberOf(n *tree.Node) float64 {
	value, _ := number.Parse([]byte(n.Text()))
	return value.Float()
}

// parserOf returns the value of parse that reads all of values, if there is one.
func parserOf(key words.List, values tree.Nodes) string {
	all := func(is func(text string) bool) bool {
		return every(values, func(n *tree.Node) bool { return n.IsString() && len(n.Raw) <= tree.MaxKey && is(n.Text()) })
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
		if timeWords.HasAny(key) || all(func(text string) bool { return !vague(text) }) {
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
