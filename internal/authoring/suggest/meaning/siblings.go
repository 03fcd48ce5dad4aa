package meaning

import (
	"math"
	"slices"
	"strconv"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// IsClock finds the time of writing, which is the poll's own. A timestamp on the
// whole document is none, since it shows when a cached one has gone stale.
func (c Clues) IsClock() bool {
	key := slices.DeleteFunc(slices.Clone(c.Key), isUnit).String()
	return (key == "now" || key == "current_time" || c.Depth > 1 && (key == "time" || key == "timestamp")) && c.isTime()
}

// HasExactTwin finds "size": "1kb" beside "size_in_bytes", or CapacityGB beside Capacity.
func (c Clues) HasExactTwin() bool {
	if !c.Values.Every(IsNumber) {
		return c.hasSibling(func(s Sibling) bool {
			return isUnit(s.Words.Last()) && len(s.Words) > len(c.Key) && slices.Equal(stem(s.Words), c.Key) && s.Values.Every(IsNumber)
		})
	}
	return c.hasSibling(func(s Sibling) bool { return rounds(c.Key, c.Values, s.Words, s.Values) })
}

func (c Clues) hasRoundedTwin() bool {
	return c.hasSibling(func(s Sibling) bool { return rounds(s.Words, s.Values, c.Key, c.Values) })
}

// stem is a name less the unit at its end.
func stem(name words.List) words.List {
	if !isUnit(name.Last()) {
		return name
	}
	if name = name[:len(name)-1]; name.Last() == "in" {
		return name[:len(name)-1]
	}
	return name
}

// rounds reports whether the first numbers are the second, which are bytes, in a larger unit.
func rounds(name words.List, rounded tree.Nodes, exactName words.List, exact tree.Nodes) bool {
	if len(name) < 2 || len(exactName) == 0 || name[0] != exactName[0] || len(rounded) != len(exact) {
		return false
	}
	u := unitNamed(name.Last())
	binary, _ := strconv.ParseFloat(u.scale, 64)
	if u.base != "bytes" || binary < 1024 || !slices.Equal(stem(name), stem(exactName)) || !exact.Every(IsNumber) {
		return false
	}
	if isUnit(exactName.Last()) {
		return exactName.Last() == "bytes"
	}
	decimal := math.Pow(1000, math.Log2(binary)/10)
	for i, n := range rounded {
		about, bytes, slack := numberOf(n), numberOf(exact[i]), 1.0
		if !isWhole(n) {
			slack = 0.1
		}
		near := math.Abs(bytes/binary-about) < slack || math.Abs(bytes/decimal-about) < slack
		if !near || bytes < 1000 && (bytes != 0 || about != 0) {
			return false
		}
	}
	return true
}

const usage words.Set = "used use in busy open active current cur num count"

// Names for what a usage may reach, the surest first.
var bounds = []words.Set{"max maximum", "limit quota", "capacity", "total"}

// Limit returns the member that c's values are a share of, as max is to used.
func (c Clues) Limit() (Sibling, bool) {
	what := c.Key.Without(usage)
	if len(c.Key) == 0 || !c.Values.Every(IsNumber) || c.isCounter(unit{}) {
		return Sibling{}, false
	}
	for i, bound := range bounds {
		// With no word of usage, only max_connections bounds connections: a bare max is a statistic.
		plain := !words.Set("used use busy").HasAny(c.Key)
		if plain && (bound.HasAny(c.Key) || i > 1 || len(what) == 0 || !what.IsPlural() && len(what) == len(c.Key) || slices.ContainsFunc(what, isUnit)) {
			break
		}
		s, ok := c.sibling(func(s Sibling) bool {
			return bound.HasAny(s.Words) && slices.Equal(s.Words.Without(bound+" in count"), what) && len(s.Values) == len(c.Values)
		})
		if ok && s.Values.Every(func(n *tree.Node) bool { return numberOf(n) > 0 }) {
			return s, true
		}
	}
	return Sibling{}, false
}
