package suggest

import (
	"math"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// A unit is how to get from what a name says to a base unit.
type unit struct {
	base, scale string
}

func unitNamed(word string) unit {
	switch word {
	case "ns", "nsec", "nanos", "nanoseconds":
		return unit{"seconds", "1e-9"}
	case "us", "usec", "micros", "microseconds":
		return unit{"seconds", "1e-6"}
	case "ms", "msec", "msecs", "millis", "milliseconds":
		return unit{"seconds", "0.001"}
	case "s", "sec", "secs", "seconds":
		return unit{"seconds", ""}
	case "mins", "minutes":
		return unit{"seconds", "60"}
	case "hrs", "hours":
		return unit{"seconds", "3600"}
	case "days":
		return unit{"seconds", "86400"}
	case "weeks":
		return unit{"seconds", "604800"}
	case "bits":
		return unit{"bytes", "0.125"}
	case "bytes":
		return unit{"bytes", ""}
	case "kb", "kib", "kbytes", "kilobytes", "kibibytes":
		return unit{"bytes", "1024"}
	case "mb", "mib", "mbytes", "megabytes", "mebibytes":
		return unit{"bytes", "1048576"}
	case "gb", "gib", "gbytes", "gigabytes", "gibibytes":
		return unit{"bytes", "1073741824"}
	case "tb", "tib", "terabytes", "tebibytes":
		return unit{"bytes", "1099511627776"}
	case "percent", "percentage", "pct":
		return unit{"ratio", "0.01"}
	case "nanocores":
		return unit{"cores", "1e-9"}
	case "millicores":
		return unit{"cores", "0.001"}
	}
	return unit{}
}

const timeWords words.Set = "time duration uptime timeout interval latency elapsed age delay period ttl pause"

// measure returns the metric for the numbers at p, or for the texts that parser reads.
func measure(p place, parser string) *rule {
	r := p.newRule()
	r.parse = parser
	name := joinPrefixes(r.words)
	at := unitIn(name, len(joinPrefixes(p.key)), p)
	var u unit
	if at >= 0 {
		u = unitNamed(name[at])
	}
	switch {
	case parser == "timestamp" || parser == "" && isTime(p):
		r.words, r.suffix = withoutUnit(name, at, p).Without("timestamp ts at epoch unix"), words.List{"timestamp", "seconds"}
		if len(r.words) > 0 && r.words.Last() == "time" {
			r.words = r.words[:len(r.words)-1]
		}
		if parser == "" {
			r.scale, _ = epochScale(p.values)
		}
		return r
	case parser == "duration":
		u = unit{base: "seconds"}
	case parser == "percent":
		u = unit{base: "ratio"}
	case parser != "":
		u = unit{base: "bytes"}
		if !every(p.values, func(n *tree.Node) bool { return strings.Contains(n.Text(), "i") }) {
			r.comment = "Check what a kB is to this service: bytes takes it for 1000, and bytes_1024 for 1024."
		}
	case at < 0:
		u = impliedUnit(p)
		if len(p.parent) > 1 && unitNamed(p.parent.Last()).base == "seconds" { // latency_ms.count is no time
			name = name.Without(words.Set(p.parent.Last()))
		}
	case words.Set("kb mb gb tb kbytes mbytes gbytes kilobytes megabytes gigabytes terabytes").Has(name[at]):
		r.comment = "Takes " + name[at] + " for a power of 1024, not of 1000."
	case u.base == "ratio" && every(p.values, func(n *tree.Node) bool { return numberOf(n) <= 1 }) && !every(p.values, isWhole):
		r.comment = "Remove the scale if this runs from 0 to 1 already."
	}

	r.scale = u.scale
	if at >= 0 && at+1 < len(name) && name[at+1] == "per" {
		r.words = slices.Concat(name[:at], words.List{u.base}, name[at+1:])
	} else if r.words = withoutUnit(name, at, p); u.base != "" {
		r.suffix = words.List{u.base}
	}
	if isCounter(p, u) {
		r.kind, r.words, r.suffix = "counter", r.words.Without("total count num number of"), append(r.suffix, "total")
	} else if r.words.Last() == "total" && len(r.suffix) == 0 && hasSibling(p, "free available used") {
		r.words[len(r.words)-1] = "capacity"
	}
	return r
}

// joinPrefixes mends the units that camel case splits, as in usageNanoSeconds.
func joinPrefixes(name words.List) words.List {
	var joined words.List
	for _, word := range name {
		if words.Set("nano micro milli kilo mega giga").Has(joined.Last()) && unitNamed(joined.Last()+word).base != "" {
			joined[len(joined)-1] += word
		} else {
			joined = append(joined, word)
		}
	}
	return joined
}

// unitIn returns the position in name of the word that gives the values' unit, or -1.
// The last own words of name are the key's; the others come from above.
func unitIn(name words.List, own int, p place) int {
	from := max(len(name)-own, 0)
	// In latency_ms.p99 the unit is the parent's, but not in latency_ms.count.
	inherits := every(p.key, statistics.Has) || unitNamed(p.parent.Last()).base != "" && len(p.parent) > 1
	if inherits && !words.Set("count rate samples num").HasAny(p.key) {
		from = max(from-len(p.parent), 0)
	}
	for i := len(name) - 1; i >= from; i-- {
		// These are not the value's unit: per_sec, last_5_minutes, us_east.
		period := i > 0 && (name[i-1] == "per" || isDigit(name[i-1][0]) && words.Set("secs seconds mins minutes hours days weeks").Has(name[i]))
		vague := words.Set("s us").Has(name[i]) && !timeWords.HasAny(name) || words.Set("ms ns gb").Has(name[i]) && i == from
		if unitNamed(name[i]).base != "" && !period && !vague {
			return i
		}
	}
	return -1
}

// withoutUnit also drops the "in" of size_in_bytes, but not one that has an "out" beside it.
func withoutUnit(name words.List, at int, p place) words.List {
	switch {
	case at < 0:
		return name
	case at > 0 && name[at-1] == "in" && len(p.key) > 0 && p.key[0] != "in" && !isInbound(p):
		return slices.Concat(name[:at-1], name[at+1:])
	}
	return slices.Concat(name[:at], name[at+1:])
}

// impliedUnit knows Go's runtime.MemStats, which every expvar page has and whose names give no unit.
func impliedUnit(p place) unit {
	sized := words.Set("alloc sys inuse use idle released").Has(p.key.Last()) || p.key.String() == "next_gc"
	if sized && isMemStats(p) {
		return unit{base: "bytes"}
	}
	return unit{}
}

func isMemStats(p place) bool {
	return some(p.siblings, func(f tree.Field) bool { return f.Key == "HeapAlloc" })
}

// isTime reports whether p holds points in time.
func isTime(p place) bool {
	if parserOf(p.key, p.values) == "timestamp" {
		return true
	}
	const moments words.Set = "time timestamp ts at since date epoch now start started created updated modified expires expiry last"
	scale, ok := epochScale(p.values)
	if !ok || !moments.HasAny(p.key) || words.Set("total cpu duration elapsed").HasAny(p.key) {
		return false
	}
	// A key's own unit must agree: 1.5e9 in time_ns is a second and a half.
	return every(joinPrefixes(p.key), func(word string) bool { return unitNamed(word) == unit{} || unitNamed(word) == unit{"seconds", scale} })
}

// epochScale returns the scale that makes values Unix times from 2001 to 2096.
// Zero and less stand for never.
func epochScale(values tree.Nodes) (scale string, ok bool) {
	set := filter(values, func(n *tree.Node) bool { return numberOf(n) > 0 })
	for i, scale := range []string{"", "0.001", "1e-6", "1e-9"} {
		if len(set) > 0 && every(set, func(n *tree.Node) bool {
			seconds := numberOf(n) / math.Pow(1000, float64(i))
			return seconds >= 1e9 && seconds < 4e9
		}) {
			return scale, true
		}
	}
	return "", false
}

// isWhole gives NaN the benefit of the doubt.
func isWhole(n *tree.Node) bool {
	_, fraction := math.Modf(numberOf(n))
	return fraction == 0 || math.IsNaN(fraction)
}
