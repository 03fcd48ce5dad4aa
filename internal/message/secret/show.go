package secret

import (
	"net/url"
	"slices"
	"strings"
)

// plainWords choose a reply's form in the queries of known services, and are nobody's secret.
var plainWords = strings.Fields("json xml csv text html plain prometheus full auto all pretty verbose detail details norefresh true false")

// ShowURL is RedactURL for a person: it leaves those words of the query that are known to be no secret.
func ShowURL(u *url.URL) string {
	address, query, _ := strings.Cut(RedactURL(u), "?")
	if query == "" {
		return address
	}
	pairs := strings.Split(query, "&")
	for i, pair := range strings.Split(u.RawQuery, "&") {
		if slices.Contains(plainWords, pair[strings.Index(pair, "=")+1:]) {
			pairs[i] = pair
		}
	}
	return address + "?" + strings.Join(pairs, "&")
}
