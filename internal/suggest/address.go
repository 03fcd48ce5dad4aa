package suggest

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/words"
)

// address returns u for a configuration, with a variable in the place of each
// part that may be a secret, and those variables' names.
func address(u *url.URL, target string) (text string, variables []string) {
	variable := func(name string) string {
		stem := strings.ToUpper(slices.Concat(prefixOf(target), words.Split(name)).String())
		unique := stem
		for n := 2; slices.Contains(variables, unique); n++ {
			unique = stem + "_" + strconv.Itoa(n)
		}
		variables = append(variables, unique)
		return "${" + unique + "}"
	}

	text = u.Scheme + "://"
	if u.User != nil {
		text += variable("user")
		if _, set := u.User.Password(); set {
			text += ":" + variable("password")
		}
		text += "@"
	}
	text += strings.TrimPrefix((&url.URL{Host: u.Host, Path: u.Path, RawPath: u.RawPath}).String(), "//")
	separator := "?"
	for pair := range strings.SplitSeq(u.RawQuery, "&") {
		switch name, value, _ := strings.Cut(pair, "="); {
		case pair == "":
			continue
		case strings.Trim(value, "=") == "": // a word on its own may be a token, padded or not
			text += separator + variable("query")
		default:
			text += separator + strings.ReplaceAll(name, "${", "$${") + "=" + variable(name)
		}
		separator = "&"
	}
	return text, variables
}
