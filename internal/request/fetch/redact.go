package fetch

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// describe is Redact for a URL that r asks for or leads to, whose path may hold r's Secrets too.
func (r *Request) describe(u *url.URL) string {
	return strings.ToValidUTF8(excerpt.Of(secret.Mask(secret.RedactURL(u), slices.Concat(r.Secrets, r.Jar.values())), 500), "\uFFFD")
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
			return secret.RedactURL(u)
		}
		return secret.Hidden
	})
	// Hiding a short one in the program's own sentences would give it away.
	return strings.ToValidUTF8(excerpt.Of(secret.Mask(message, secret.LongOnes(c.secrets(r))), 500), "\uFFFD")
}

// secrets returns those that are known to be, and whatever else r sends that is long enough to be one.
func (c *Client) secrets(r *Request) []string {
	likely := slices.Concat([]string{r.Body}, bodyValues(r.Body), headerValues(r.Header), r.Jar.values())
	for _, values := range r.URL.Query() {
		likely = append(likely, values...)
	}
	password, _ := r.URL.User.Password()
	secrets := slices.Concat(secret.LongOnes(likely), r.Secrets, []string{password})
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

// sentSecrets finds those that were read from files or got from a token server on the way.
func sentSecrets(sent *http.Request) []string {
	secrets := secret.LongOnes(headerValues(sent.Header))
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
