package template

import (
	"errors"
	"html"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/http/httpguts"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// An escape keeps a value from being more than text in one kind of place.
type escape uint8

const (
	asItIs escape = iota
	inHeader
	inPath
	inQuery
	inXML
	inJSONString
	asJSONValue
)

// apply's errors follow the name of the Ref, and quote no value.
func (e escape) apply(value string) (string, error) {
	switch e {
	case inHeader:
		if !httpguts.ValidHeaderFieldValue(value) {
			return "", errors.New("has a line break or a control character, which a header cannot hold")
		}
	case inPath:
		// Servers undo the escape of a dot before they resolve a path.
		if value == "" || value == "." || value == ".." {
			return "", errors.New("is empty, . or .., which would lead the URL to another path")
		}
		fallthrough
	case inQuery:
		return strings.ReplaceAll(url.QueryEscape(value), "+", "%20"), nil
	case inXML:
		return html.EscapeString(value), nil
	case inJSONString, asJSONValue:
		if !utf8.ValidString(value) {
			return "", errors.New("is not UTF-8, which JSON must be")
		}
		quoted := jsonscan.Quote(value)
		if e == inJSONString {
			return quoted[1 : len(quoted)-1], nil
		} else if !isNumeral(value) {
			return quoted, nil
		}
	}
	return value, nil
}

func isNumeral(text string) bool {
	v, err := jsonscan.Parse([]byte(text))
	return err == nil && v.Kind() == jsonscan.Number && strings.Trim(text, "0123456789+-.eE") == ""
}

// placed returns a copy of t in which each Ref has the escape that suits the literal before it.
func (t Text) placed(after func(literal string) escape) Text {
	t = slices.Clone(t)
	for i := range t {
		t[i].escape = after(t[i].literal)
	}
	return t
}

// Trimmed returns t without the white space around it.
func (t Text) Trimmed() Text {
	t = slices.Clone(t)
	first, last := &t[0].literal, &t[len(t)-1].literal
	*first = strings.TrimLeft(*first, " \t\r\n")
	*last = strings.TrimRight(*last, " \t\r\n")
	return t
}

// InHeader returns t as a header's value.
func (t Text) InHeader() Text { return t.placed(func(string) escape { return inHeader }) }

// InURL returns t as a URL, which may be relative. It is not ok if a Ref could choose the host.
func (t Text) InURL() (_ Text, ok bool) {
	place := inPath
	t = t.placed(func(literal string) escape {
		if strings.ContainsAny(literal, "?#") {
			place = inQuery
		}
		return place
	})
	if !t.Varies() {
		return t, true
	}
	// Values have no slash or colon once they are escaped, so the literals alone say where the host ends.
	var shape strings.Builder
	for _, p := range t[:len(t)-1] {
		shape.WriteString(p.literal + "\x00")
	}
	before, authority, hasHost := strings.Cut(shape.String()+t[len(t)-1].literal, "//")
	if end := strings.IndexAny(authority, "/?#"); end >= 0 {
		authority = authority[:end]
	}
	return t, !hasHost || strings.ContainsAny(before, "/?#") || !strings.Contains(before+authority, "\x00")
}

// InBody returns t as a body that is sent with that Content-Type.
func (t Text) InBody(contentType string) Text {
	contentType, start := strings.ToLower(contentType), strings.TrimSpace(t[0].literal)
	place := asItIs
	switch {
	case start != "" && strings.Contains(`{["`, start[:1]):
		return t.inJSON()
	case len(t) == 2 && start == "" && strings.TrimSpace(t[1].literal) == "": // the value is the whole body
	case strings.Contains(contentType, "x-www-form-urlencoded"):
		place = inQuery
	case strings.Contains(contentType, "xml") || strings.HasPrefix(start, "<"):
		place = inXML
	}
	return t.placed(func(string) escape { return place })
}

func (t Text) inJSON() Text {
	inString := false
	return t.placed(func(literal string) escape {
		for i := 0; i < len(literal); i++ {
			switch literal[i] {
			case '"':
				inString = !inString
			case '\\':
				i++
			}
		}
		if inString {
			return inJSONString
		}
		return asJSONValue
	})
}

// FormValue returns all of t escaped as a value in a form.
func (t Text) FormValue() Text {
	t = t.placed(func(string) escape { return inQuery })
	for i := range t {
		t[i].literal = url.QueryEscape(t[i].literal)
	}
	return t
}

// JSONValue returns all of t as a JSON string. A cursor alone keeps its own type, as does a time that was not quoted.
func (t Text) JSONValue(quoted bool) Text {
	if len(t) == 2 && t[0].literal+t[1].literal == "" && (t[0].ref.Kind == Cursor || t[0].ref.Kind == Time && !quoted) {
		return t.inJSON()
	}
	t = t.placed(func(string) escape { return inJSONString })
	for i := range t {
		text := jsonscan.Quote(t[i].literal)
		t[i].literal = text[1 : len(text)-1]
	}
	return slices.Concat(Literal(`"`), t, Literal(`"`))
}
