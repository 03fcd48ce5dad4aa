package fetch

import (
	"bytes"
	"context"
	"net/http"
	"slices"
	"strings"
	"unicode"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// Words returns what doc gives as the cause of a failure. It masks the secrets of r
// and of c's settings, and those of each request that c has sent with Explain.
func (c *Client) Words(r *Request, doc []byte) string {
	secrets := slices.Concat(c.secrets(r), configuredSecrets(c.config))
	c.mu.Lock()
	secrets = append(secrets, c.explained...)
	c.mu.Unlock()
	return words(doc, secrets)
}

// remember keeps the secrets of a request, since any later reply may repeat them.
func (c *Client) remember(r *Request, sent *http.Request) {
	secrets := slices.Concat(c.secrets(r), sentSecrets(sent))
	c.mu.Lock()
	defer c.mu.Unlock()
	c.explained = append(c.explained, secrets...)
	slices.Sort(c.explained)
	c.explained = slices.Compact(c.explained)
}

// configuredSecrets includes those in files, as they are now.
func configuredSecrets(c *promconfig.HTTPClientConfig) (secrets []string) {
	add := func(text promconfig.Secret, file string) {
		if from := secretReader(text, file); from != nil {
			value, _ := from.Fetch(context.Background()) // what cannot be read was not sent either
			secrets = append(secrets, value)
		}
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
			for _, text := range h.Secrets {
				add(text, "")
			}
			for _, file := range h.Files {
				add("", file)
			}
		}
	}
	return secrets
}

// words returns what the body of a refusal gives as its cause: one short line, without the secrets.
func words(body []byte, secrets []string) string {
	var texts []string
	if doc, err := jsonscan.Parse(body); err == nil {
		texts = causes(nil, doc, 0)
	} else if text := bytes.TrimSpace(body); len(text) > 0 && !bytes.ContainsAny(text[:1], "<{[") && !bytes.Contains(text, []byte{0}) {
		texts = []string{string(text)}
	}
	// Masking comes first, since a secret that was cut or respaced would not be found.
	line := strings.Join(strings.FieldsFunc(secret.Mask(strings.Join(texts, ": "), secrets), func(r rune) bool {
		return unicode.IsSpace(r) || !unicode.IsGraphic(r)
	}), " ")
	return strings.ToValidUTF8(excerpt.Of(line, 300), "\uFFFD")
}

// causes appends the texts in v that stand under the names which services give to a cause.
func causes(texts []string, v jsonscan.Value, depth int) []string {
	const deepest, most = 4, 3
	switch {
	case depth > deepest || len(texts) == most:
	case v.Kind() == jsonscan.String:
		if text := string(v.Text()); text != "" && !slices.Contains(texts, text) {
			return append(texts, text)
		}
	case v.Kind() == jsonscan.Array:
		for first := range v.Elements() {
			return causes(texts, first, depth+1)
		}
	default:
		for name, value := range v.Members() {
			switch strings.ReplaceAll(strings.ToLower(string(name.Text())), "_", "") {
			case "error", "errors", "message", "msg", "reason", "detail", "title", "errordescription", "errormessage", "errormessages":
				texts = causes(texts, value, depth+1)
			}
		}
	}
	return texts
}
