package probe

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/message/secret"
)

// maxURLLength bounds what is remembered of each target.
const maxURLLength = 4096

// An AllowList says which URLs may be fetched with a module's credentials.
type AllowList []*regexp.Regexp

// NewAllowList compiles patterns that must each match a whole URL.
func NewAllowList(patterns []string) (AllowList, error) {
	var list AllowList
	for _, pattern := range patterns {
		// Alone first, so that a stray parenthesis cannot escape the anchors.
		re, err := regexp.Compile(pattern)
		if err == nil {
			re, err = regexp.Compile(`\A(?:` + pattern + `)\z`)
		}
		if err != nil {
			return nil, err
		}
		list = append(list, re)
	}
	return list, nil
}

// admit normalises u in place, so that what is fetched is what was matched.
func (list AllowList) admit(u *url.URL) error {
	if err := normalise(u); err != nil {
		return fmt.Errorf("%w, whatever --probe.allow says", err)
	}
	text := u.String()
	if len(text) > maxURLLength {
		return fmt.Errorf("a URL of more than %d bytes is not fetched, whatever --probe.allow says", maxURLLength)
	}
	if !list.matches(text) {
		return fmt.Errorf("%s matches no --probe.allow", secret.RedactURL(u))
	}
	return nil
}

func (list AllowList) matches(url string) bool {
	return slices.ContainsFunc(list, func(re *regexp.Regexp) bool { return re.MatchString(url) })
}

func normalise(u *url.URL) error {
	switch {
	case u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return errors.New("only URLs that begin with http:// or https:// and a host are fetched")
	case u.User != nil: // http://allowed@other/ reads like the allowed host
		return errors.New("a URL with a user or password is not fetched; credentials belong in the module")
	}
	u.Host = strings.TrimSuffix(strings.ToLower(u.Host), ":")
	if port := u.Port(); port != "" {
		u.Host = strings.TrimSuffix(u.Host, ":"+port)
		switch n, err := strconv.ParseUint(port, 10, 16); {
		case err != nil || n == 0:
			return errors.New("a URL whose port is not from 1 to 65535 is not fetched")
		case u.Scheme == "http" && n == 80, u.Scheme == "https" && n == 443:
		default:
			u.Host += ":" + strconv.FormatUint(n, 10)
		}
	}
	u.Fragment, u.RawFragment, u.ForceQuery = "", "", false
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")

	// Resolving a path against itself removes its dot segments.
	clean, err := url.Parse("http://host/" + strings.TrimPrefix(decodeUnreserved(u.EscapedPath()), "/"))
	if err != nil {
		return errors.New("a URL with a malformed path is not fetched")
	}
	clean = clean.ResolveReference(clean)
	u.Path, u.RawPath = clean.Path, clean.RawPath
	// Some servers also climb at ..%2F, ..\ and ..;
	for segment := range strings.FieldsFuncSeq(u.Path, func(r rune) bool { return r == '/' || r == '\\' || r == ';' }) {
		if segment == ".." {
			return errors.New("a URL with a disguised .. in its path is not fetched")
		}
	}
	return nil
}

// decodeUnreserved leaves one spelling of each path: %2e is a dot, and %2f is %2F.
func decodeUnreserved(path string) string {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(path, "%")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		code, _ := strconv.ParseUint(after[:2], 16, 8) // EscapedPath gives only valid escapes
		if c := byte(code); c|0x20 >= 'a' && c|0x20 <= 'z' || strings.IndexByte("0123456789-._~", c) >= 0 {
			out.WriteByte(c)
		} else {
			fmt.Fprintf(&out, "%%%02X", c)
		}
		path = after[2:]
	}
}
