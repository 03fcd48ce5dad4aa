package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/units"
)

// A unit is how to get from what a name says to a base unit.
type unit struct {
	names       words.Set
	base, scale string
}

var unitTable = []unit{
	{"ns nsec nanos nanoseconds", "seconds", "1e-9"},
	{"us usec usecs micros microseconds", "seconds", "1e-6"},
	{"ms msec msecs millis milliseconds", "seconds", "0.001"},
	{"s sec secs seconds", "seconds", ""},
	{"mins minutes", "seconds", "60"},
	{"hrs hours", "seconds", "3600"},
	{"days", "seconds", "86400"},
	{"bytes", "bytes", ""},
	{"kb kib kbytes kilobytes", "bytes", "1024"},
	{"mb mib mbytes megabytes", "bytes", "1048576"},
	{"gb gib gbytes gigabytes", "bytes", "1073741824"},
	{"percent percentage pct", "ratio", "0.01"},
	{"nanocores", "cores", "1e-9"},
	{"millicores", "cores", "0.001"},
}

const timeWords words.Set = "time duration uptime timeout interval latency elapsed age delay period ttl pause wait"

func unitNamed(word string) unit {
	if i := slices.IndexFunc(unitTable, func(u unit) bool { return u.names.Has(word) }); i >= 0 {
		return unitTable[i]
	}
	return unit{}
}

func isUnit(word string) bool { return unitNamed(word).base != "" }

// joinPrefixes mends the units that camel case splits, as in usageNanoSeconds or usedKBytes.
func joinPrefixes(name words.List) words.List {
	if n := len(name); n > 1 && words.Set("nano micro milli kilo mega giga k m g").Has(name[n-2]) && isUnit(name[n-2]+name[n-1]) {
		return append(slices.Clone(name[:n-2]), name[n-2]+name[n-1])
	}
	return name
}

// withoutUnit drops a name's last word, and the "in" of size_in_bytes.
func withoutUnit(name words.List) words.List {
	if name = name[:len(name)-1]; len(name) > 1 && name.Last() == "in" && !words.Set("total net network traffic").Has(name[len(name)-2]) {
		return name[:len(name)-1]
	}
	return name
}

// endsInItsUnit reports whether key's last word is a unit that the rest of it does not contradict.
func endsInItsUnit(key words.List) bool {
	if !isUnit(key.Last()) {
		return false
	}
	last, rest := key.Last(), key[:len(key)-1]
	number := strings.TrimRight(rest.Last(), "0123456789")
	switch {
	case last == "bytes" && !tallies.HasAny(rest.Without("num number n")): // num_bytes is in bytes
		return rest.Last() != "per" && number == rest.Last()
	case tallies.HasAny(rest), words.Set("per rate").HasAny(rest) && unitNamed(last).base == "seconds", rest.Last() == "per":
		return false
	case number != rest.Last() && number != "p": // last_5_minutes, under_10_ms
		return false
	case words.Set("s us ns nsec").Has(last): // or a region, or a DNS record's type
		return timeWords.HasAny(rest)
	case words.Set("mins minutes hrs hours days").Has(last):
		return len(rest) > 0 && !words.Set("last past recent").HasAny(rest)
	}
	return len(rest) > 0 || len(last) > 3
}

// A parser is a value of parse, with what its texts must look like besides.
type parser struct {
	name  string
	unit  words.List
	looks func(text string, key words.List) bool
}

var parsers = []parser{
	{"timestamp", words.List{"timestamp", "seconds"}, func(string, words.List) bool { return true }},
	{"percent", words.List{"ratio"}, func(text string, _ words.List) bool { return strings.HasSuffix(text, "%") }},
	// Those who write kb, as Elasticsearch does, mean 1024.
	{"bytes_1024", words.List{"bytes"}, func(text string, _ words.List) bool {
		return strings.HasSuffix(text, "b") && text == strings.ToLower(text)
	}},
	{"bytes", words.List{"bytes"}, func(text string, _ words.List) bool { return strings.ContainsAny(text, "Bbi") }},
	// 512m of memory and 100m of a CPU are not minutes, and 12:30:00 may be a time of day.
	{"duration", words.List{"seconds"}, func(text string, key words.List) bool {
		if strings.Contains(text, ":") {
			return timeWords.HasAny(key) && key.Last() != "time"
		}
		return timeWords.HasAny(key) || !matches(`^[0-9.]+[^s]$`, text)
	}},
}

// parser returns the first that reads all the values at p, if there is one.
func (p place) parser() parser {
	for _, candidate := range parsers {
		if p.values.every(func(n *node) bool {
			_, expected := units.Parse(candidate.name, []byte(n.text))
			return n.isName() && expected == "" && strings.ContainsAny(n.text, "0123456789") && candidate.looks(n.text, p.key)
		}) {
			return candidate
		}
	}
	return parser{}
}
