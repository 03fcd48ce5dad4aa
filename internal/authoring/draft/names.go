package draft

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

const maxName = 120 // bytes in a name, less its prefix and suffix

// prefixOf returns the words that begin the names of a target's metrics.
func prefixOf(target string) words.List {
	prefix := words.Split(target)
	if len(prefix) == 0 || !isLetter(rune(prefix[0][0])) || words.Set("go process sidecar").Has(prefix[0]) {
		return append(words.List{"app"}, prefix...)
	}
	return prefix
}

// suffix is the unit, and what Prometheus ends a type's names with.
func (r *Rule) suffix() words.List {
	return slices.Concat(r.Unit, map[string]words.List{"counter": {"total"}, "info": {"info"}}[r.Type])
}

func (r *Rule) named(stem string) string { return append(words.List{stem}, r.suffix()...).String() }

// nameRules gives each rule a name of its own that promtool accepts. Rules that
// would share one take their fuller words, and only then a number.
func nameRules(rules []*Rule, target string) {
	type claim struct {
		name    string
		monitor bool
	}
	prefix := prefixOf(target)
	stem := func(r *Rule, full bool) string {
		if r.isMonitor() && full {
			return cmp.Or(shorten(r.Full).String(), "status")
		} else if r.isMonitor() {
			return cmp.Or(shorten(r.Words).String(), "status")
		}
		return metricStem(prefix, r, full)
	}
	owners, contested := map[claim]*Rule{}, map[claim]bool{}
	isFree := func(c claim, r *Rule) bool {
		owner := owners[c]
		return owner == nil || r.Family != "" && r.Family == owner.Family && r.Type == owner.Type
	}
	for _, r := range rules {
		c := claim{r.named(stem(r, false)), r.isMonitor()}
		contested[c] = contested[c] || !isFree(c, r)
		owners[c], r.name = r, c.name
	}
	clear(owners)
	for _, r := range rules {
		chosen := stem(r, contested[claim{r.name, r.isMonitor()}])
		c := claim{r.named(chosen), r.isMonitor()}
		for n := 2; !isFree(c, r); n++ {
			c.name = r.named(chosen + "_" + strconv.Itoa(n))
		}
		owners[c], r.name = r, c.name
	}
}

const (
	typeNames words.Set = "counter gauge histogram summary untyped"
	tallies   words.Set = "total count cnt num number of"
)

func metricStem(prefix words.List, r *Rule, full bool) string {
	own := r.Words.Without(typeNames)
	if len(own) > 1 && own.Last() == "value" {
		own = own[:len(own)-1]
	}
	switch {
	case full:
		own = r.Full.Without(words.Set(strings.Join(r.Unit, " ")))
		if len(own) > 0 && own.Last() == r.suffix().Last() {
			own = own[:len(own)-1].Then(words.Split(reservedEnds[own.Last()])) // or else requests_total is still requests
		}
	case r.Type == "counter":
		own = own.Without(tallies)
	}
	own = slices.Compact(own)
	name := prefix.Then(shorten(own))
	if at := len(prefix); at+1 < len(name) && isMisleading(name[at]) {
		name = slices.Replace(name, at, at+2, name[at]+name[at+1])
	}
	var stem words.List
	for i, word := range name {
		switch {
		case word == "sec" && stem.Last() == "per", word == "s" && stem.Last() == "per":
			stem = append(stem, "second")
		case i == len(prefix) && isMisleading(word): // the prefix stays whole
			stem = append(stem, "key"+word)
		case i > 0 && isMisleading(word):
			stem[len(stem)-1] += word
			// Joined, two harmless words may spell a unit.
			for isMisleading(stem.Last()) {
				stem[len(stem)-1] += "x"
			}
		case i == 0 && isMisleading(word) && len(word) > 3: // an abbreviation is harmless at the start
			stem = append(stem, "app"+word)
		default:
			stem = append(stem, word)
		}
	}
	if len(r.suffix()) == 0 {
		stem = withoutReservedEnd(stem, len(prefix), full)
	}
	return stem.String()
}

// withoutReservedEnd rewords a gauge that would pass for a counter, or for a part of a histogram.
func withoutReservedEnd(name words.List, prefix int, full bool) words.List {
	if len(name) <= prefix {
		return append(name, "value")
	}
	rest := name[:len(name)-1]
	switch last := name.Last(); {
	case reservedEnds[last] == "":
		return name
	case !full && len(rest) > prefix && last == "count" && rest.Last() == "total": // entries_total_count
		return withoutReservedEnd(rest, prefix, full)
	case full || len(rest) == prefix || last == "sum" || last == "bucket" || reservedEnds[rest.Last()] != "":
	case last == "total":
		return slices.Insert(rest, len(rest)-1, "total") // blocks_total is total_blocks
	case !isMisleading(rest.Plural().Last()):
		return rest.Plural() // chunk_count is chunks
	}
	return append(rest, reservedEnds[name.Last()])
}

var reservedEnds = map[string]string{"count": "items", "total": "overall", "sum": "summed", "bucket": "buckets"}

// isMisleading reports whether promtool would take word for a type, or for a unit
// that is not a base unit. Where a word is the value's unit, it is gone by now.
func isMisleading(word string) bool {
	const (
		abbreviations words.Set = "s ms us ns sec b kb mb gb tb pb m h d counter gauge histogram summary untyped"
		base          words.Set = "amperes bytes celsius grams joules kelvin meters metres seconds volts"
		others        words.Set = "minutes hours days weeks kelvins fahrenheit rankine inches yards miles bits calories pounds ounces"
		prefixes                = "pico nano micro milli centi deci deca hecto kilo kibi mega mebi giga gibi tera tebi peta pebi"
	)
	return abbreviations.Has(word) || others.Has(word) || slices.ContainsFunc(strings.Fields(prefixes), func(prefix string) bool {
		rest, found := strings.CutPrefix(word, prefix)
		return found && (base.Has(rest) || others.Has(rest))
	})
}

// shorten keeps the end of a long name, which says the most.
func shorten(name words.List) words.List {
	for len(name) > 1 && len(name.String()) > maxName {
		name = name[1:]
	}
	return name
}
