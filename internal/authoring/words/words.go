// Package words reads a name as the English words in it.
package words

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A List is the parts of a name, in lower-case ASCII.
type List []string

// Split reads any naming style: heapUsed, heap-used and HEAP_USED are the same.
func Split(name string) List {
	var all List
	for _, run := range strings.FieldsFunc(withoutAccents(withoutSigns(name)), func(r rune) bool { return !isAlphanumeric(r) }) {
		start := 0
		for i := 1; i < len(run); i++ {
			// In GCSys a word ends before the S, but CPUs is one word.
			afterAcronym := i+1 < len(run) && isLower(run[i+1]) && run[i+1:] != "s" && i-start > 1
			lowered := i == 1 && len(run) > 3 && isUpper(run[2]) // JavaBeans write SSLEnabled as sSLEnabled
			if isUpper(run[i]) && (isLower(run[i-1]) && !lowered || afterAcronym) && !isBinaryUnit(run[start:]) {
				all, start = append(all, strings.ToLower(run[start:i])), i
			}
		}
		all = append(all, strings.ToLower(run[start:]))
	}
	return all
}

var javaPackage = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:org|com|io|net)(?:[.][a-z0-9_]+)+[.]([A-Z])`) })

// OfKey is Split for a metric's name, which has no use for a Java class's package.
func OfKey(key string) List { return Split(javaPackage().ReplaceAllString(key, "$1")) }

// withoutSigns spells those that tell a name from its neighbour, as in BIND's A and !A.
func withoutSigns(name string) string {
	if rest, found := strings.CutPrefix(name, "!"); found {
		name = "not " + rest
	}
	if rest, found := strings.CutSuffix(name, "+"); found {
		name = rest + " plus"
	}
	return name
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

func isBinaryUnit(text string) bool { return Set("kB KiB MiB GiB TiB").Has(text) }

func (w List) String() string { return strings.Join(w, "_") }

// Last returns the final word, or nothing.
func (w List) Last() string {
	if len(w) == 0 {
		return ""
	}
	return w[len(w)-1]
}

// Without returns a copy of w that has none of the words in v.
func (w List) Without(v Set) List { return slices.DeleteFunc(slices.Clone(w), v.Has) }

// Then appends next, less what it repeats of w's end: queue and queue_size give queue_size.
func (w List) Then(next List) List {
	for n := min(len(w), len(next)); n > 0; n-- {
		if slices.Equal(w[len(w)-n:], next[:n]) {
			return slices.Concat(w, next[n:])
		}
	}
	return slices.Concat(w, next)
}

// IsPlural reports whether the last word is a plural.
func (w List) IsPlural() bool { return singular(w.Last()) != w.Last() }

// Singular returns w with its last word in the singular.
func (w List) Singular() List {
	if len(w) == 0 {
		return nil
	}
	return append(slices.Clone(w[:len(w)-1]), singular(w.Last()))
}

func endsIn(word string, endings Set) bool {
	return slices.ContainsFunc(strings.Fields(string(endings)), func(s string) bool { return strings.HasSuffix(word, s) })
}

func singular(word string) string {
	switch {
	case word == "indices":
		return "index"
	case len(word) < 4 || !endsIn(word, "s") || endsIn(word, "ss us is fs series alias kubernetes stats nats https"):
		return word
	case endsIn(word, "ies"):
		return strings.TrimSuffix(word, "ies") + "y"
	case endsIn(word, "sses xes shes tches nches statuses aliases"):
		return strings.TrimSuffix(word, "es")
	}
	return strings.TrimSuffix(word, "s")
}

// A Set is words separated by white space. As a constant it
// costs the running sidecar nothing.
type Set string

// Has reports whether word is in v.
func (v Set) Has(word string) bool {
	for known := range strings.FieldsSeq(string(v)) {
		if known == word {
			return true
		}
	}
	return false
}

// HasAny reports whether a word of w is in v.
func (v Set) HasAny(w List) bool { return slices.ContainsFunc(w, v.Has) }

// HasAll reports whether every word of w is in v.
func (v Set) HasAll(w List) bool { return len(w.Without(v)) == 0 }

func isLower(c byte) bool { return c >= 'a' && c <= 'z' }
func isUpper(c byte) bool { return c >= 'A' && c <= 'Z' }

func isAlphanumeric(r rune) bool {
	return r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}
