// Package secret keeps secrets out of what people read.
package secret

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Hidden stands in place of a secret.
const Hidden = "xxxxx"

// shortSecret is the length below which a text may well be in a message by chance.
const shortSecret = 6

// RedactURL returns u without its user, password, query values and fragment.
func RedactURL(u *url.URL) string {
	safe := url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath}
	if u.RawQuery != "" {
		pairs := strings.Split(u.RawQuery, "&")
		for i, pair := range pairs {
			// A word on its own may be a token.
			if name, _, named := strings.Cut(pair, "="); named && !strings.HasSuffix(pair, "=") {
				pairs[i] = name + "=" + Hidden
			} else {
				pairs[i] = Hidden
			}
		}
		safe.RawQuery = strings.Join(pairs, "&")
	}
	return safe.String()
}

// Mask hides each secret, also as a URL or JSON would spell it.
func Mask(text string, secrets []string) string {
	var spellings []string
	for _, s := range secrets {
		quoted, escaped := jsonscan.Quote(s), url.QueryEscape(s)
		spellings = append(spellings, s, quoted[1:len(quoted)-1], escaped, strings.ReplaceAll(escaped, "+", "%20"), url.PathEscape(s))
	}
	// The longest go first, or one that holds another would be left in part.
	slices.SortFunc(spellings, func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) })
	for _, s := range slices.Compact(spellings) {
		if len(s) >= shortSecret {
			text = strings.ReplaceAll(text, s, Hidden)
		} else if s != "" {
			text = maskWord(text, s)
		}
	}
	return text
}

// maskWord hides word only where it is not part of a longer one.
func maskWord(text, word string) string {
	joins := func(r rune, _ int) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	var out strings.Builder
	for {
		before, after, found := strings.Cut(text, word)
		if out.WriteString(before); !found {
			return out.String()
		}
		if text = after; joins(utf8.DecodeLastRuneInString(out.String())) || joins(utf8.DecodeRuneInString(after)) {
			out.WriteString(word)
		} else {
			out.WriteString(Hidden)
		}
	}
}

// LongOnes leaves out such as "1" and "json", whose hiding would only garble a message.
func LongOnes(texts []string) []string {
	return slices.DeleteFunc(texts, func(s string) bool { return len(s) < shortSecret })
}
