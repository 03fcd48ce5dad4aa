package meaning

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

const (
	// Wrappers only hold the values inside, and add nothing to a metric's name.
	Wrappers words.Set = "values value details stats statistics metrics counters gauges mbeans"
	// Numbers under these names stand for things, and measure nothing.
	identifiers words.Set = "id pid uid gid uuid guid port hash sha commit checksum zip phone name leader"
	secrets     words.Set = "password passwd pass secret token credential credentials auth authorization apikey cookie pin dsn"
	methods     words.Set = "GET HEAD POST PUT PATCH DELETE OPTIONS COPY TRACE CONNECT"
)

// IsIdentifier reports whether a number under key stands for a thing.
func IsIdentifier(key words.List) bool {
	return identifiers.Has(key.Last()) && !words.Set("by per").HasAny(key)
}

// IsSecret reports whether a text under key should not be shown.
func IsSecret(key words.List) bool {
	return secrets.Has(key.Last()) || len(key) > 1 && key.Last() == "key"
}

// IsMethod reports whether key is one of HTTP's.
func IsMethod(key string) bool { return methods.Has(key) }

// IsData reports whether a key looks made by a running program, not chosen by its author.
func IsData(key string) bool {
	return len(words.Split(key)) == 0 || isDigit(key[0]) || strings.ContainsAny(key, "/:=@") ||
		IsOpaque(key) || IsNumbered(key) || IsMethod(key) || IsHost(key)
}

// IsNumbered finds the likes of worker-2.
func IsNumbered(key string) bool {
	stem := strings.TrimRight(key, "0123456789")
	return stem != key && strings.HasSuffix(stem, "-") && !IsOpaque(key) && !isDigit(key[0])
}

// IsOpaque reports whether text looks like a generated identifier.
func IsOpaque(text string) bool {
	changes := 0
	for i := 1; i < len(text); i++ {
		if a, b := text[i-1], text[i]; isDigit(a) != isDigit(b) || unicode.IsLetter(rune(a)) && unicode.IsUpper(rune(b)) {
			changes++
		}
	}
	return len(text) >= 16 && 3*changes >= len(text) && text != strings.ToUpper(text) && !strings.ContainsAny(text, " ./:")
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// Some endings are words too, as in disk.io, so they need a digit before them.
const host = `(?:[a-z0-9.-]+[.](?:com|org|edu|gov|lan|localdomain|svc|corp|example|test|de|uk|fr|nl|cn)|` +
	`[a-z.-]*[0-9][a-z0-9.-]*[.](?:net|io|local|internal|cloud)|localhost|ip(?:-[0-9]+){4})(?::[0-9]+)?`

var wholeHost = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:` + host + `|[a-z-]{2,}0[0-9]{1,2})$`) })

// IsHost finds the likes of db.example.com and web01.
func IsHost(key string) bool { return wholeHost().MatchString(key) }

// A KeyPattern finds data inside keys, such as the 2xx of responses_2xx.
type KeyPattern struct {
	Label string // if empty, it is named after what comes before the data
	// Forms are expressions for the data, the shortest first. The last is exact.
	Forms         []string
	Least         int       // keys that must differ in the data alone
	Near          words.Set // a word that the key or its object must have
	before, after string
}

var keyPatterns = []KeyPattern{
	{Forms: []string{`.+`}, Least: 1, before: `[A-Z]{3,8}[.]`, after: `[.][a-z_0-9]+`}, // Varnish's VBE.boot.default.req
	{Label: "code", Forms: []string{`[1-5]xx`}, Least: 2, before: `.*?`, after: `.*`},
	{Label: "code", Forms: []string{`[1-5]XX`}, Least: 2, before: `.*?`, after: `.*`},
	{Label: "code", Forms: []string{`[1-5][0-9][0-9]`}, Least: 2, Near: "http status code codes req requests response responses", before: `|.*\D`, after: `|\D.*`},
	{Label: "address", Forms: []string{`.+`, `[0-9]+(?:[.][0-9]+){3}(?::[0-9]+)?`}, Least: 1, before: `|.*[^0-9.]`, after: `|\D.*`},
	{Label: "host", Forms: []string{`.+`, `.+[.].+`, host}, Least: 1, before: `|.*[_:/@ ]`, after: `|[_:/ ].*|[.][a-z_]+`},
	{Label: "path", Forms: []string{`/.*`}, Least: 1},
	{Forms: []string{`[0-9]+`}, Least: 2, before: `|[A-Za-z_-]*[A-Za-z][_-]`},
}

var keyFinders = sync.OnceValue(func() (all []*regexp.Regexp) {
	for _, p := range keyPatterns {
		all = append(all, regexp.MustCompile("^("+p.before+")(?:"+p.Forms[len(p.Forms)-1]+")("+p.after+")$"))
	}
	return all
})

// A KeyShape is what keys that differ only in their data have in common.
type KeyShape struct {
	*KeyPattern
	Before, After string
}

// ShapeOf returns the shape of a key, in an object called parent, if it has data in it.
func ShapeOf(key string, parent words.List) (KeyShape, bool) {
	for i, finder := range keyFinders() {
		p := &keyPatterns[i]
		if found := finder.FindStringSubmatch(key); found != nil && (p.Near == "" || p.Near.HasAny(parent.Then(words.Split(key)))) {
			return KeyShape{p, found[1], found[2]}, true
		}
	}
	return KeyShape{}, false
}

var javaPackage = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:org|com|io|net)(?:[.][a-z0-9_]+)+[.]([A-Z])`) })

// Words reads a key for a metric's name, which has no use for a Java class's package.
func Words(key string) words.List { return words.Split(javaPackage().ReplaceAllString(key, "$1")) }
