package fetch

import (
	"net/url"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

const hidden = "xxxxx"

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

var (
	quotedURL  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`https?://[^\s"]+[?@][^\s"]*[^\s";]`) })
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
	for _, secret := range c.secrets(r) {
		// Hiding "1" or "json" would only garble the message.
		if len(secret) >= 6 {
			message = strings.ReplaceAll(message, secret, hidden)
		}
	}
	const most = 500
	if len(message) > most {
		message = message[:most] + "…"
	}
	return strings.ToValidUTF8(message, string(utf8.RuneError))
}

func (c *Client) secrets(r *Request) []string {
	password, _ := r.URL.User.Password()
	secrets := []string{r.Body, password}
	for _, values := range r.URL.Query() {
		secrets = append(secrets, values...)
	}
	for name, values := range r.Header {
		if name != "User-Agent" && name != "Host" {
			secrets = append(secrets, values...)
		}
	}
	if auth := c.config.BasicAuth; auth != nil {
		secrets = append(secrets, string(auth.Password))
	}
	if auth := c.config.Authorization; auth != nil {
		secrets = append(secrets, string(auth.Credentials))
	}
	return secrets
}
