package meaning

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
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
	{"weeks", "seconds", "604800"},
	{"bits", "bytes", "0.125"},
	{"bytes", "bytes", ""},
	{"kb kib kbytes kilobytes kibibytes", "bytes", "1024"},
	{"mb mib mbytes megabytes mebibytes", "bytes", "1048576"},
	{"gb gib gbytes gigabytes gibibytes", "bytes", "1073741824"},
	{"tb tib terabytes tebibytes", "bytes", "1099511627776"},
	{"percent percentage pct", "ratio", "0.01"},
	{"nanocores", "cores", "1e-9"},
	{"millicores", "cores", "0.001"},
}

const (
	timeWords words.Set = "time duration uptime timeout interval latency elapsed age delay period ttl pause"
	// These may mean a power of 1000.
	decimalSizes words.Set = "kb mb gb tb kbytes mbytes gbytes kilobytes megabytes gigabytes terabytes"
	unitPrefixes words.Set = "nano micro milli kilo mega giga"
)

func unitNamed(word string) unit {
	if i := slices.IndexFunc(unitTable, func(u unit) bool { return u.names.Has(word) }); i >= 0 {
		return unitTable[i]
	}
	return unit{}
}

func isUnit(word string) bool { return unitNamed(word).base != "" }

// joinPrefixes mends the units that camel case splits, as in usageNanoSeconds or MemHeapUsedM.
func joinPrefixes(name words.List) words.List {
	var joined words.List
	for i, word := range name {
		switch {
		case unitPrefixes.Has(joined.Last()) && isUnit(joined.Last()+word):
			joined[len(joined)-1] += word
		case word == "m" && i == len(name)-1 && words.Set("mem memory heap").HasAny(name):
			joined = append(joined, "mb")
		default:
			joined = append(joined, word)
		}
	}
	return joined
}

// A parser is a value of parse, with what its texts must look like besides.
type parser struct {
	name  string
	looks func(text string, key words.List) bool
}

// The first that reads every value is taken.
var parsers = []parser{
	{"timestamp", nil},
	{"percent", func(text string, _ words.List) bool { return strings.HasSuffix(text, "%") }},
	// Those who write kb, as Elasticsearch does, mean 1024.
	{"bytes_1024", func(text string, _ words.List) bool { return hasSizeUnit(text) && text == strings.ToLower(text) }},
	{"bytes", func(text string, _ words.List) bool { return hasSizeUnit(text) }},
	// 512m of memory and 100m of a CPU are not minutes, and 12:30:00 may be a time of day.
	{"duration", func(text string, key words.List) bool {
		return timeWords.HasAny(key) || strings.Trim(text, "0123456789.:") != "m" && !strings.Contains(text, ":")
	}},
}

// Parser returns the value of parse that reads all of values, if there is one.
func Parser(key words.List, values tree.Nodes) string {
	reads := func(p parser) bool {
		return values.Every(func(n *tree.Node) bool {
			return n.IsString() && len(n.Raw) <= tree.MaxKey && Reads(p.name, n.Text()) && (p.looks == nil || p.looks(n.Text(), key))
		})
	}
	if i := slices.IndexFunc(parsers, reads); i >= 0 {
		return parsers[i].name
	}
	// 1,234 fits both, and a guess could be wrong by a thousand.
	switch comma, point := reads(parser{name: "decimal_comma"}), reads(parser{name: "decimal_point"}); {
	case comma == point || !values.Some(func(n *tree.Node) bool { return strings.Contains(n.Text(), ",") }):
		return ""
	case comma:
		return "decimal_comma"
	}
	return "decimal_point"
}

func hasSizeUnit(text string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc([]string{"b", "bytes", "ki", "mi", "gi", "ti"}, func(unit string) bool { return strings.HasSuffix(text, unit) })
}

// Reads reports whether a poll would get a number from text with that parse.
func Reads(parser, text string) bool {
	_, expected := units.Parse(parser, []byte(text))
	return expected == "" && strings.ContainsAny(text, "0123456789")
}
