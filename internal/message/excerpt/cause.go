package excerpt

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Cause returns what the body of a refusal gives as its cause: one short line, without the secrets.
func Cause(body []byte, mask func(string) string) string {
	var texts []string
	if doc, err := jsonscan.Parse(body); err == nil {
		texts = causes(nil, doc, 0)
	} else if text := bytes.TrimSpace(body); len(text) > 0 && !bytes.ContainsAny(text[:1], "<{[") && !bytes.Contains(text, []byte{0}) {
		texts = []string{string(text)}
	}
	// Masking comes first, since a secret that was cut or respaced would not be found.
	line := strings.Join(strings.FieldsFunc(mask(strings.Join(texts, ": ")), func(r rune) bool {
		return unicode.IsSpace(r) || !unicode.IsGraphic(r)
	}), " ")
	return strings.ToValidUTF8(Of(line, 300), "\uFFFD")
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
