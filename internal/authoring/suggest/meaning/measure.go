package meaning

import (
	"math"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// A Quantity is how to export some numbers.
type Quantity struct {
	Words        words.List // for its name, less the unit
	Unit         words.List
	Counter      bool
	Parse, Scale string
	Help         string
	Doubt        string // for the reader to check
}

// What each parser gives.
var parsedUnits = map[string]string{"duration": "seconds", "percent": "ratio", "bytes": "bytes", "bytes_1024": "bytes"}

// Measure reads c's values as numbers, or as the texts that parser reads.
func Measure(c Clues, parser string) Quantity {
	q := Quantity{Parse: parser, Help: c.help()}
	name := joinPrefixes(c.Above.Then(c.ownWords()))
	at := c.unitIn(name)
	if parser == "timestamp" || parser == "" && c.isTime() {
		q.Words, q.Unit = c.withoutUnit(name, at).Without("timestamp ts at epoch unix"), words.List{"timestamp", "seconds"}
		if words.Set("time date").Has(q.Words.Last()) {
			q.Words = q.Words[:len(q.Words)-1]
		}
		if parser == "" {
			q.Scale, _ = epochScale(c.Values)
		}
		return q
	}

	var u unit
	switch {
	case parsedUnits[parser] != "":
		u.base = parsedUnits[parser]
	case at >= 0 && unitNamed(name[at]).base == "seconds" && words.Set("ops count").Has(name.Last()) && !c.isEntry():
		// FlushNanosNumOps counts what was timed.
	case at >= 0:
		u = unitNamed(name[at])
	default:
		u = c.impliedUnit()
		if len(c.Parent) > 1 && unitNamed(c.Parent.Last()).base == "seconds" { // latency_ms.count is no time
			name = name.Without(words.Set(c.Parent.Last()))
		}
	}
	switch {
	case parser == "decimal_comma":
		q.Doubt = "Takes the comma for a decimal point."
	case parser != "" && u.base == "bytes" && !c.Values.Every(func(n *tree.Node) bool { return strings.Contains(n.Text(), "i") }):
		q.Doubt = "Check what a kB is to this service: bytes takes it for 1000, and bytes_1024 for 1024."
	case u.scale != "" && at >= 0 && decimalSizes.Has(name[at]):
		q.Doubt = "Takes " + name[at] + " for a power of 1024, not of 1000."
	case u.scale != "" && u.base == "ratio" && c.Values.Every(func(n *tree.Node) bool { return !(numberOf(n) > 1) }) && !c.Values.Every(isWhole):
		q.Doubt = "Remove the scale if this runs from 0 to 1 already."
	}

	q.Scale, q.Counter = u.scale, c.isCounter(u)
	if at >= 0 && at+1 < len(name) && name[at+1] == "per" {
		q.Words = slices.Concat(name[:at], words.List{u.base}, name[at+1:])
	} else if q.Words = c.withoutUnit(name, at); u.base != "" {
		q.Unit = words.List{u.base}
		if last, found := strings.CutSuffix(q.Words.Last(), u.base); found && last != "" { // bodybytes
			q.Words = append(slices.Clone(q.Words[:len(q.Words)-1]), last)
		}
	}
	if !q.Counter && q.Words.Last() == "total" && q.Unit == nil && c.isWholeOfParts() && c.beside("free used available remaining") {
		q.Words = q.Words[:len(q.Words)-1].Then(words.List{"capacity"})
	}
	return q
}

// Length returns words for the length of the arrays at c, whose elements are called
// subject. They name no unit, which is that of the elements.
func Length(c Clues, subject words.List, ofNumbers bool) words.List {
	name := joinPrefixes(c.Above.Then(subject))
	for i := len(name) - 1; i >= 0; i-- {
		if isUnit(name[i]) {
			name, subject = c.withoutUnit(name, i), nil
			i = min(i, len(name))
		}
	}
	switch {
	case ofNumbers && (subject == nil || timeWords.Has(subject.Singular().Last())):
		return name.Singular().Then(words.List{"samples"})
	case !subject.IsPlural():
		return name.Then(words.List{"length"})
	}
	return name
}

// unitIn returns the position in name of the word that gives the values' unit, or -1.
func (c Clues) unitIn(name words.List) int {
	own := max(len(name)-len(joinPrefixes(c.ownWords())), 0)
	from := own
	// In latency_ms.p99 the unit is the parent's, but not in latency_ms.count.
	inherits := statistics.HasAll(c.Key) || isUnit(c.Parent.Last()) && len(c.Parent) > 1
	if inherits && (!words.Set("count rate samples num").HasAny(c.Key) || c.isEntry()) {
		from = max(from-len(c.Parent), 0)
	}
	for i := len(name) - 1; i >= from; i-- {
		// These are not the value's unit: per_sec, last_5_minutes, us_east.
		period := i > 0 && (name[i-1] == "per" || strings.Trim(name[i-1], "0123456789") == "" && words.Set("secs seconds mins minutes hours days weeks").Has(name[i]))
		vague := !timeWords.HasAny(name) && (words.Set("s us").Has(name[i]) || words.Set("ms ns gb").Has(name[i]) && i == from) ||
			name[i] == "s" && i < len(name)-1 && i < own
		if isUnit(name[i]) && !period && !vague && !endsInBound(name[:i]) {
			return i
		}
	}
	return -1
}

// endsInBound finds LessThan10 and under_5, after which a unit is the bound's.
func endsInBound(name words.List) bool {
	const bounds words.Set = "than equal under over above below within le lt ge gt"
	word := strings.TrimRight(name.Last(), "0123456789")
	if word == "" && len(name) > 1 {
		word = name[len(name)-2]
	}
	return word != name.Last() && bounds.Has(word)
}

// withoutUnit also drops the "in" of size_in_bytes, but not one that has an "out" beside it.
func (c Clues) withoutUnit(name words.List, at int) words.List {
	switch {
	case at < 0:
		return name
	case at > 0 && name[at-1] == "in" && (len(c.Key) == 0 || c.Key[0] != "in") && !c.isInbound():
		return slices.Concat(name[:at-1], name[at+1:])
	}
	return slices.Concat(name[:at], name[at+1:])
}

// impliedUnit is for names that give none.
func (c Clues) impliedUnit() unit {
	sized := words.Set("alloc sys inuse use idle released").Has(c.Key.Last()) || c.Key.String() == "next_gc"
	usage := c.beside("init") && c.beside("committed") // Java's MemoryUsage
	if sized && c.IsMemStats() || usage || c.hasRoundedTwin() {
		return unitNamed("bytes")
	}
	if words.Set("processing_time max_time min_time").Has(c.Key.String()) && c.hasSibling(func(s Sibling) bool { return s.Key == "requestCount" }) {
		return unitNamed("ms") // Tomcat
	}
	return unitNamed(c.declaredUnit())
}

// IsMemStats knows Go's runtime.MemStats, which every expvar page has.
func (c Clues) IsMemStats() bool {
	return c.hasSibling(func(s Sibling) bool { return s.Key == "HeapAlloc" })
}

const moments words.Set = "time timestamp ts at since date epoch now start started created updated modified expires expiry last load"

// isTime reports whether c holds points in time.
func (c Clues) isTime() bool {
	if Parser(c.Key, c.Values) == "timestamp" {
		return true
	}
	scale, ok := epochScale(c.Values)
	if !ok || !moments.HasAny(c.Key) || words.Set("total cpu duration elapsed").HasAny(c.Key) {
		return false
	}
	// A key's own unit must agree: 1.5e9 in time_ns is a second and a half.
	return !slices.ContainsFunc(joinPrefixes(c.Key), func(word string) bool {
		u := unitNamed(word)
		return u.base != "" && (u.base != "seconds" || u.scale != scale)
	})
}

// epochScale returns the scale that makes values Unix times from 2001 to 2096.
// Zero and less stand for never.
func epochScale(values tree.Nodes) (scale string, ok bool) {
	set := values.Filter(func(n *tree.Node) bool { return numberOf(n) > 0 })
	for i, scale := range []string{"", "0.001", "1e-6", "1e-9"} {
		if len(set) > 0 && set.Every(func(n *tree.Node) bool {
			seconds := numberOf(n) / math.Pow(1000, float64(i))
			return seconds >= 1e9 && seconds < 4e9
		}) {
			return scale, true
		}
	}
	return "", false
}

// IsEpoch reports whether n could be a Unix time.
func IsEpoch(n *tree.Node) bool {
	_, ok := epochScale(tree.Nodes{n})
	return ok
}
