package secret

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A List has the secrets of one target.
type List struct {
	// Known are secrets for certain, such as passwords, tokens and what files hold.
	Known []string
	// Likely is whatever else is sent, and is long enough to be one.
	Likely []string
}

// Mask hides all of l in a text that a service wrote.
func (l *List) Mask(text string) string { return Mask(text, slices.Concat(l.Known, l.Likely)) }

// AddRequest adds what a request holds.
func (l *List) AddRequest(u *url.URL, h http.Header, body string) {
	likely := slices.Concat([]string{body}, BodyValues(body), headerValues(h))
	for _, values := range u.Query() {
		likely = append(likely, values...)
	}
	l.Likely = append(l.Likely, LongOnes(likely)...)
	if password, ok := u.User.Password(); ok {
		l.Known = append(l.Known, password)
	}
	l.AddAuthorization(h.Get("Authorization"))
}

// AddAuthorization adds the credentials in a value of that header.
func (l *List) AddAuthorization(value string) {
	if scheme, token, ok := strings.Cut(value, " "); ok {
		l.Known = append(l.Known, token)
		if pair, err := base64.StdEncoding.DecodeString(token); err == nil && scheme == "Basic" {
			_, password, _ := strings.Cut(string(pair), ":")
			l.Known = append(l.Known, password)
		}
	}
}

// AddClient adds those of an http_client_config, with its files as they are now.
func (l *List) AddClient(c *promconfig.HTTPClientConfig) {
	add := func(text promconfig.Secret, file string) {
		if file != "" {
			data, _ := os.ReadFile(file) // what cannot be read was not sent either
			text = promconfig.Secret(strings.TrimSpace(string(data)))
		}
		l.Known = append(l.Known, string(text))
	}
	add(c.BearerToken, c.BearerTokenFile)
	if a := c.BasicAuth; a != nil {
		add(a.Password, a.PasswordFile)
	}
	if a := c.Authorization; a != nil {
		add(a.Credentials, a.CredentialsFile)
	}
	if a := c.OAuth2; a != nil {
		add(a.ClientSecret, a.ClientSecretFile)
	}
	if c.HTTPHeaders != nil {
		for _, h := range c.HTTPHeaders.Headers {
			l.Likely = append(l.Likely, LongOnes(slices.Clone(h.Values))...)
			for _, text := range h.Secrets {
				add(text, "")
			}
			for _, file := range h.Files {
				add("", file)
			}
		}
	}
}

// headerValues includes the last word of each, as in "Bearer abc" or "sid=abc; b=c".
func headerValues(h http.Header) []string {
	var all []string
	for name, values := range h {
		switch name {
		case "User-Agent", "Host", "Origin", "Accept", "Accept-Encoding", "Content-Type":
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

// BodyValues returns the texts in a body of JSON or a form.
func BodyValues(body string) []string {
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
