package draft

import (
	"bytes"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

const secretWords words.Set = "password passwd pwd pass secret token credential credentials auth authorization apikey cookie pin dsn jwt signature"

// IsSecret reports whether a text under key should not be shown.
func IsSecret(key words.List) bool {
	return secretWords.Has(key.Last()) || len(key) > 1 && key.Last() == "key"
}

// mayHoldSecret finds a word for a secret anywhere in a body, a URL with a password, or what looks generated.
func mayHoldSecret(body string) bool {
	generated := func(run string) bool { return strings.ContainsAny(run, "0123456789") }
	return (secretWords + " key session login").HasAny(words.Split(body)) || regexp.MustCompile(`://[^/]*@`).MatchString(body) ||
		slices.ContainsFunc(regexp.MustCompile(`[A-Za-z0-9+=-]{20,}`).FindAllString(body, -1), generated)
}

// secrets returns the parts of the request that a reply must not bring into a file or a page.
func (r Request) secrets() (all []string) {
	for name, values := range r.Header {
		if !plainHeaders.Has(name) {
			all = append(all, strings.FieldsFunc(values[0], func(r rune) bool { return strings.ContainsRune(" =;,", r) })...)
		}
	}
	fields, _ := url.ParseQuery(r.Body)
	if r.URL != nil {
		password, _ := r.URL.User.Password()
		fields, _ = url.ParseQuery(r.URL.RawQuery + "&" + r.Body)
		all = append(all, password)
	}
	for _, member := range regexp.MustCompile(`"(\w+)"\s*:\s*"((?:[^"\\]|\\.)*)"`).FindAllStringSubmatch(r.Body, -1) {
		fields.Add(member[1], member[2])
	}
	for name, values := range fields {
		if IsSecret(words.Split("api " + name)) {
			all = append(all, values...)
		}
	}
	return all
}

// Redact hides the secrets of r that a JSON document repeats.
func (r Request) Redact(doc []byte) []byte {
	const shortest = 7 // a shorter one, such as Bearer, is likelier a word of the document's own
	for _, secret := range r.secrets() {
		if len(secret) >= shortest && bytes.Contains(doc, []byte(secret)) {
			for _, mask := range []string{"redacted", "1"} { // the second is for one that stands as a number
				hidden := bytes.ReplaceAll(doc, []byte(secret), []byte(mask))
				if _, err := jsonscan.Parse(hidden); err == nil {
					doc = hidden
					break
				}
			}
		}
	}
	return doc
}
