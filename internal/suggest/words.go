package suggest

import (
	"slices"
	"strings"
	"unicode"
)

// words are the parts of a name, in lower-case ASCII.
type words []string

// split reads any naming style: heapUsed, heap-used and HEAP_USED are the same.
func split(name string) words {
	var all words
	for _, run := range strings.FieldsFunc(withoutAccents(name), func(r rune) bool { return !isAlphanumeric(r) }) {
		start := 0
		for i := 1; i < len(run); i++ {
			// In GCSys a word ends before the S, but CPUs is one word.
			afterAcronym := i+1 < len(run) && isLower(run[i+1]) && run[i+1:] != "s" && i-start > 1
			if isUpper(run[i]) && (isLower(run[i-1]) || afterAcronym) && !isBinaryUnit(run[start:]) {
				all, start = append(all, strings.ToLower(run[start:i])), i
			}
		}
		all = append(all, strings.ToLower(run[start:]))
	}
	return all
}

// withoutAccents spells Western European letters in ASCII, so that größe stays one word.
func withoutAccents(name string) string {
	const accented, plain = "àáâãåçèéêëìíîïñòóôõøùúûýÿ", "aaaaaceeeeiiiinooooouuuyy"
	if !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		return name
	}
	return strings.Map(func(r rune) rune {
		if at := strings.IndexRune(accented, unicode.ToLower(r)); at >= 0 {
			return rune(plain[at/len("à")])
		}
		return r
	}, strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "Ä", "Ae", "Ö", "Oe", "Ü", "Ue", "ß", "ss").Replace(name))
}

func isBinaryUnit(text string) bool { return vocabulary("kB KiB MiB GiB TiB").has(text) }

func isLower(c byte) bool { return c >= 'a' && c <= 'z' }
func isUpper(c byte) bool { return c >= 'A' && c <= 'Z' }
func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isAlphanumeric(r rune) bool {
	return r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

func (w words) String() string { return strings.Join(w, "_") }

func (w words) last() string {
	if len(w) == 0 {
		return ""
	}
	return w[len(w)-1]
}

func (w words) without(v vocabulary) words { return slices.DeleteFunc(slices.Clone(w), v.has) }

// then appends next, less what it repeats of w's end: queue and queue_size give queue_size.
func (w words) then(next words) words {
	for n := min(len(w), len(next)); n > 0; n-- {
		if slices.Equal(w[len(w)-n:], next[:n]) {
			return slices.Concat(w, next[n:])
		}
	}
	return slices.Concat(w, next)
}

func (w words) isPlural() bool { return singular(w.last()) != w.last() }

func (w words) singular() words {
	if len(w) == 0 {
		return nil
	}
	return append(slices.Clone(w[:len(w)-1]), singular(w.last()))
}

func singular(word string) string {
	ends := func(suffixes vocabulary) bool {
		return some(strings.Fields(string(suffixes)), func(s string) bool { return strings.HasSuffix(word, s) })
	}
	switch {
	case word == "indices":
		return "index"
	case len(word) < 4 || !ends("s") || ends("ss us is fs series alias kubernetes stats nats https"):
		return word
	case ends("ies"):
		return strings.TrimSuffix(word, "ies") + "y"
	case ends("sses xes shes tches nches statuses aliases"):
		return strings.TrimSuffix(word, "es")
	}
	return strings.TrimSuffix(word, "s")
}

// A vocabulary is a set of words, separated by white space. As a constant it
// costs the running sidecar nothing.
type vocabulary string

func (v vocabulary) has(word string) bool {
	for known := range strings.FieldsSeq(string(v)) {
		if known == word {
			return true
		}
	}
	return false
}

func (v vocabulary) hasAny(w words) bool { return some(w, v.has) }

func some[S ~[]E, E any](s S, is func(E) bool) bool { return slices.ContainsFunc(s, is) }

func every[S ~[]E, E any](s S, is func(E) bool) bool {
	return !slices.ContainsFunc(s, func(e E) bool { return !is(e) })
}

func filter[S ~[]E, E any](s S, keep func(E) bool) S {
	return slices.DeleteFunc(slices.Clone(s), func(e E) bool { return !keep(e) })
}
