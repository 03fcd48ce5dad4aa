package fetch

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

const hidden = "xxxxx"

// shortSecret is the length below which a text may well be in a message by chance.
const shortSecret = 6

// Redact returns u without its user, password, query values and fragment.
func Redact(u *url.URL) string {
	safe := url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath}
	if u.RawQuery != "" {
		pairs := strings.Split(u.RawQuery, "&")
		for i, pair := range pairs {
			// A word on its own may be a token.
			if name, _, named := strings.Cut(pair, "="); named && !strings.HasSuffix(pair, "=") {
				pairs[i] = name + "=" + hidden
			} else {
				pairs[i] = hidden
			}
		}
		safe.RawQuery = strings.Join(pairs, "&")
	}
	return safe.String()
}

// describe is Redact for a URL that r asks for or leads to, whose path may hold r's Secrets too.
func (r *Request) describe(u *url.URL) string {
	return shorten(mask(Redact(u), slices.Concat(r.Secrets, r.Jar.values())), 500)
}

var (
	quotedURL  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`https?://[^\s"]+[?@][^\s"]*[^\s";,]`) })
	quotedText = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"(?:[^"\\]|\\.)*"`) })
)

// scrub is the last line of defence, for a message that quotes a URL or a peer
// that echoes the request.
func (c *Client) scrub(r *Request, message string) string {
	message = quotedURL().ReplaceAllStringFunc(message, func(text string) string {
		if u, err := url.Parse(text); err == nil {
			return Redact(u)
		}
		return hidden
	})
	// Hiding a short one in the program's own sentences would give it away.
	return shorten(mask(message, longOnes(c.secrets(r))), 500)
}

func shorten(text string, most int) string {
	if len(text) > most {
		text = text[:most] + "…"
	}
	return strings.ToValidUTF8(text, string(utf8.RuneError))
}

// mask hides each secret, also as a URL or JSON would spell it.
func mask(text string, secrets []string) string {
	var spellings []string
	for _, s := range secrets {
		quoted, escaped := jsonscan.Quote(s), url.QueryEscape(s)
		spellings = append(spellings, s, quoted[1:len(quoted)-1], escaped, strings.ReplaceAll(escaped, "+", "%20"), url.PathEscape(s))
	}
	// The longest go first, or one that holds another would be left in part.
	slices.SortFunc(spellings, func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) })
	for _, s := range slices.Compact(spellings) {
		if len(s) >= shortSecret {
			text = strings.ReplaceAll(text, s, hidden)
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
			out.WriteString(hidden)
		}
	}
}

// secrets returns those that are known to be, and whatever else r sends that is long enough to be one.
func (c *Client) secrets(r *Request) []string {
	likely := slices.Concat([]string{r.Body}, bodyValues(r.Body), headerValues(r.Header), r.Jar.values())
	for _, values := range r.URL.Query() {
		likely = append(likely, values...)
	}
	password, _ := r.URL.User.Password()
	secrets := slices.Concat(longOnes(likely), r.Secrets, []string{password})
	if r.Login {
		secrets = append(secrets, bodyValues(r.Body)...)
	}
	if auth := c.config.BasicAuth; auth != nil {
		secrets = append(secrets, string(auth.Password))
	}
	if auth := c.config.Authorization; auth != nil {
		secrets = append(secrets, string(auth.Credentials))
	}
	return secrets
}

// longOnes leaves out such as "1" and "json", whose hiding would only garble a message.
func longOnes(texts []string) []string {
	return slices.DeleteFunc(texts, func(s string) bool { return len(s) < shortSecret })
}

// sentSecrets finds those that were read from files or got from a token server on the way.
func sentSecrets(sent *http.Request) []string {
	secrets := longOnes(headerValues(sent.Header))
	if scheme, token, ok := strings.Cut(sent.Header.Get("Authorization"), " "); ok {
		secrets = append(secrets, token)
		if pair, err := base64.StdEncoding.DecodeString(token); err == nil && scheme == "Basic" {
			_, password, _ := strings.Cut(string(pair), ":")
			secrets = append(secrets, password)
		}
	}
	return secrets
}

// headerValues includes the last word of each, as in "Bearer abc" or "sid=abc; b=c".
func headerValues(h http.Header) []string {
	var all []string
	for name, values := range h {
		switch name {
		case "User-Agent", "Host", "Accept", "Accept-Encoding", "Content-Type":
			continue
		}
		for _, value := range values {
			all = append(all, value)
			for part := range strings.SplitSeq(value, ";") {
				part = strings.TrimRight(part, "=")
				all = append(all, strings.Trim(part[strings.LastIndexAny(part, " =")+1:], `"`))
			}
		}
	}
	return all
}

// bodyValues returns the texts in a body of JSON or a form.
func bodyValues(body string) []string {
	doc, err := jsonscan.Parse([]byte(body))
	if err == nil {
		return textsIn(nil, doc, 0)
	}
	var all []string
	form, _ := url.ParseQuery(body)
	for _, values := range form {
		all = append(all, values...)
	}
	return all
}

func textsIn(texts []string, v jsonscan.Value, depth int) []string {
	const deepest = 8
	if v.Kind() == jsonscan.String {
		return append(texts, string(v.Text()))
	} else if depth == deepest {
		return texts
	}
	for _, member := range v.Members() {
		texts = textsIn(texts, member, depth+1)
	}
	for element := range v.Elements() {
		texts = textsIn(texts, element, depth+1)
	}
	return texts
}
