package importer

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// literal reads an expression that is a text, a number or a boolean.
func (t *template) literal(text string) (part, string, error) {
	end := strings.IndexAny(text, " }")
	if text != "" && isQuote(text[0]) {
		end = closingQuote(text) + 1
	}
	if end <= 0 {
		return part{}, "", errSyntax
	}
	word := text[:end]
	rest, closed := strings.CutPrefix(strings.TrimLeft(text[end:], " "), "}")
	inner, isText := unquote(word)
	whole, notWhole := strconv.Atoi(word)
	number, notNumber := strconv.ParseFloat(word, 64)
	switch {
	case !closed:
	case isText:
		return part{text: inner, json: jsonscan.Quote(inner)}, rest, nil
	case word == "true" || word == "false":
		return part{text: word, json: word}, rest, nil
	case notWhole == nil:
		return part{text: strconv.Itoa(whole), json: strconv.Itoa(whole)}, rest, nil
	case notNumber == nil && strings.Trim(word, "+-.0123456789") == "":
		return part{text: fmt.Sprint(number), json: strconv.FormatFloat(number, 'f', -1, 64)}, rest, nil
	}
	return part{}, "", errSyntax
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

// closingQuote returns where the quote that opens text closes, or -1.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == text[0] && text[i-1] != '\\' {
			return i
		}
	}
	return -1
}

// unquote reads a Go string, in either kind of quotes.
func unquote(text string) (string, bool) {
	if len(text) < 2 || !isQuote(text[0]) || text[0] != text[len(text)-1] {
		return "", false
	}
	var out strings.Builder
	for rest := text[1 : len(text)-1]; rest != ""; {
		r, _, tail, err := strconv.UnquoteChar(rest, text[0])
		if err != nil {
			return "", false
		}
		out.WriteRune(r)
		rest = tail
	}
	return out.String(), true
}
