package suggest

import (
	"cmp"
	"net/netip"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/words"
)

// These would say nothing as a prefix, or are the prefixes of the sidecar's own metrics.
const vagueNames words.Set = `go process sidecar localhost www api dev stdin json doc document data
	status stats health metrics response out output tmp test`

const maxName = 120 // bytes in a name, less its prefix and suffix

// targetName derives a name from the host or the file, unless one was given.
func (s Source) targetName() string {
	if s.Name != "" {
		return s.Name
	}
	origin := filepath.Base(s.File)
	if s.URL != nil {
		origin = s.URL.Hostname()
		if _, err := netip.ParseAddr(origin); err == nil {
			origin = ""
		}
	}
	origin, _, _ = strings.Cut(origin, ".")
	for _, word := range words.Split(origin) {
		if len(word) > 1 && len(word) <= 20 && !isDigit(word[0]) && !vagueNames.Has(word) {
			return word
		}
	}
	return "app"
}

// subject guesses what the elements of a root array are, from /api/queues or queues.json.
func (s Source) subject() words.List {
	last := filepath.Base(s.File)
	if s.URL != nil {
		last = path.Base(s.URL.Path)
	}
	last, _, _ = strings.Cut(last, ".")
	if name := words.Split(last); name.IsPlural() && !wrappers.Has(name.Last()) {
		return words.List{name.Last()}
	}
	return nil
}

// prefixOf returns the words that begin the names of a target's metrics.
func prefixOf(target string) words.List {
	prefix := words.Split(target)
	if len(prefix) == 0 || isDigit(prefix[0][0]) || words.Set("go process sidecar").Has(prefix[0]) {
		return append(words.List{"app"}, prefix...)
	}
	return prefix
}

// nameRules gives each rule a name of its own that promtool accepts.
func nameRules(rules []*rule, target string) {
	prefix := prefixOf(target)
	metrics, monitors := map[string]bool{}, map[string]bool{}
	for _, r := range rules {
		taken, stem := metrics, metricStem(prefix, r)
		if r.isMonitor() {
			taken, stem = monitors, cmp.Or(shorten(r.words).String(), "status")
		}
		r.name = append(words.List{stem}, r.suffix...).String()
		for n := 2; taken[r.name]; n++ {
			r.name = append(words.List{stem, strconv.Itoa(n)}, r.suffix...).String()
		}
		taken[r.name] = true
	}
}

func metricStem(prefix words.List, r *rule) string {
	own := slices.Compact(r.words.Without("counter gauge histogram summary untyped"))
	if len(own) > 1 && own.Last() == "value" {
		own = own[:len(own)-1]
	}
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
	if len(r.suffix) == 0 {
		stem = withoutReservedEnd(stem, len(prefix))
	}
	return stem.String()
}

// withoutReservedEnd rewords a gauge that would pass for a counter, or for a part of a histogram.
func withoutReservedEnd(name words.List, prefix int) words.List {
	if len(name) <= prefix {
		return append(name, "value")
	}
	switch end := len(name) - 1; name[end] {
	case "count":
		if end > prefix && (name[:end].IsPlural() || words.Set("peak max min active idle open loaded pending").Has(name[end-1])) {
			return name[:end]
		}
		name[end] = "number"
	case "total":
		name[end] = "all"
	case "sum":
		name[end] = "summed"
	case "bucket":
		name[end] = "buckets"
	}
	return name
}

// isMisleading reports whether promtool would take word for a type, or for a unit
// that is not a base unit. Where a word is the value's unit, it is gone by now.
func isMisleading(word string) bool {
	const (
		abbreviations words.Set = "s ms us ns sec b kb mb gb tb pb m h d counter gauge histogram summary untyped"
		base          words.Set = "amperes bytes celsius grams joules kelvin meters metres seconds volts"
		others        words.Set = "minutes hours days weeks kelvins fahrenheit rankine inches yards miles bits calories pounds ounces"
		prefixes                = "pico nano micro milli centi deci deca hecto kilo kibi mega mebi giga gibi tera tebi peta pebi"
	)
	return abbreviations.Has(word) || others.Has(word) || some(strings.Fields(prefixes), func(prefix string) bool {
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
