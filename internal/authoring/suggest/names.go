package suggest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

const maxName = 120 // bytes in a name, less its prefix and suffix

// nameRules gives each rule a name of its own that promtool accepts. Rules that
// would share one take every word of their path, and only then a number.
func nameRules(rules []*proposal, target string) {
	prefix, wanted, taken := draft.Prefix(target), map[string]int{}, map[string]bool{}
	for _, r := range rules {
		wanted[r.name(prefix, r.words, "")]++
	}
	for _, r := range rules {
		own := r.words
		if wanted[r.name(prefix, own, "")] > 1 {
			own = r.at.trail.Without(words.Set(strings.Join(r.unit, " ")))
		}
		r.Name = r.name(prefix, own, "")
		for n := 2; taken[r.Name]; n++ {
			r.Name = r.name(prefix, own, strconv.Itoa(n))
		}
		taken[r.Name] = true
		// Prometheus keeps these endings for counters and histograms, which this may or may not be part of.
		if r.Type == "" && matches(`_(total|count|sum|bucket)$`, r.Name) {
			r.Type = "untyped"
		}
	}
}

// name spells one for r from own, with a number if that is not empty.
func (r *proposal) name(prefix, own words.List, number string) string {
	for len(own) > 1 && len(own.String()) > maxName { // the end says the most
		own = own[1:]
	}
	if r.Alarm != nil {
		return cmp.Or(own.Then(words.Split(number)).String(), "status")
	}
	if own = slices.Compact(own.Without("counter gauge histogram summary untyped")); own.Last() == "value" {
		own = own[:len(own)-1]
	}
	suffix := slices.Concat(words.Split(number), r.unit, map[string]words.List{"counter": {"total"}, "info": {"info"}}[r.Type])
	if r.Type == "counter" {
		own = own.Without("total count")
	} else if len(own)+len(suffix) == 0 {
		own = words.List{"value"}
	}
	// A word that promtool would take for a unit is joined to its neighbour.
	var stem words.List
	for i, word := range prefix.Then(own) {
		switch {
		case stem.Last() == "per" && (word == "sec" || word == "s"):
			stem = append(stem, "second")
		case !isMisleading(word):
			stem = append(stem, word)
		case i > len(prefix) && !isMisleading(stem.Last()+word):
			stem[len(stem)-1] += word
		default:
			stem = append(stem, word+"x")
		}
	}
	return slices.Concat(stem, suffix).String()
}

// isMisleading reports whether promtool would take word for a type, or for a unit
// that is not a base unit. Where a word is the value's unit, it is gone by now.
func isMisleading(word string) bool {
	const (
		abbreviations = "s|ms|us|ns|sec|b|kb|mb|gb|tb|pb|m|h|d|counter|gauge|histogram|summary|untyped"
		base          = "amperes|bytes|celsius|grams|joules|kelvin|meters|metres|seconds|volts"
		others        = "minutes|hours|days|weeks|kelvins|fahrenheit|rankine|inches|yards|miles|bits|calories|pounds|ounces"
		prefixes      = "pico|nano|micro|milli|centi|deci|deca|hecto|kilo|kibi|mega|mebi|giga|gibi|tera|tebi|peta|pebi"
	)
	return matches("^("+abbreviations+"|"+others+"|("+prefixes+")("+base+"|"+others+"))$", word)
}
