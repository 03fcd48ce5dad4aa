package paging

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// These work on the query as it was written, since url.Values would reorder it and drop what it cannot parse.

func names(pair, name string) bool {
	written, _, _ := strings.Cut(pair, "=")
	plain, _ := url.QueryUnescape(written)
	return written == name || plain == name
}

func param(u *url.URL, name string) (string, bool) {
	for pair := range strings.SplitSeq(u.RawQuery, "&") {
		if _, value, _ := strings.Cut(pair, "="); names(pair, name) {
			return value, true
		}
	}
	return "", false
}

func withParam(u *url.URL, name, value string) *url.URL {
	pair := strings.ReplaceAll(url.QueryEscape(name)+"="+url.QueryEscape(value), "+", "%20")
	pairs := strings.FieldsFunc(u.RawQuery, func(r rune) bool { return r == '&' })
	if i := slices.IndexFunc(pairs, func(old string) bool { return names(old, name) }); i >= 0 {
		pairs[i] = pair
	} else {
		pairs = append(pairs, pair)
	}
	next := *u
	next.RawQuery = strings.Join(pairs, "&")
	return &next
}

// nextLink returns the target of rel="next" (RFC 8288), or "". A link whose anchor is not own is about another resource.
func nextLink(h http.Header, own *url.URL) string {
	rest := strings.Join(h["Link"], ",")
	for {
		_, after, found := strings.Cut(rest, "<")
		if !found {
			return ""
		}
		target, after, _ := strings.Cut(after, ">")
		params, next, foreign := "", false, false
		for params, rest = cutUnquoted(after, ','); params != ""; {
			var one string
			one, params = cutUnquoted(params, ';')
			name, value, _ := strings.Cut(one, "=")
			switch value = strings.Trim(value, "\"' \t"); strings.ToLower(strings.TrimSpace(name)) {
			case "rel":
				next = next || slices.Contains(strings.Fields(strings.ToLower(value)), "next")
			case "anchor":
				anchor, err := own.Parse(value)
				foreign = err != nil || anchor.Host != own.Host || anchor.RequestURI() != own.RequestURI() || anchor.Fragment != ""
			}
		}
		if next && !foreign {
			return strings.TrimSpace(target)
		}
	}
}

func cutUnquoted(text string, separator byte) (before, after string) {
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case c == '\\' && quoted:
			i++
		case c == separator && !quoted:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}
