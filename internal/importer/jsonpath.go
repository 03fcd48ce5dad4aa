package importer

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// This file reads the JSONPath templates of Kubernetes, which json_exporter uses.

// A template is text with {expressions} in it.
type template struct {
	parts []part
	// wholeNumber is set if a filter compares with one, which json_exporter cannot.
	wholeNumber bool
}

// A part is a constant, or what an expression selects: one path, or several
// for a union or a slice.
type part struct {
	paths []path
	text  string
	json  string // the constant in a filter
}

// maxPaths bounds the metrics that one union or slice is written out as.
const maxPaths = 16

var errSyntax = errors.New("json_exporter cannot read it either")

func parseTemplate(text string) (*template, error) {
	t := &template{}
	for text != "" {
		before, rest, found := strings.Cut(text, "{")
		if before != "" {
			t.parts = append(t.parts, part{text: before})
		}
		if !found {
			break
		}
		p, rest, err := t.expression(rest)
		if err != nil {
			return nil, err
		}
		t.parts, text = append(t.parts, p), rest
	}
	return t, nil
}

// constant returns the template's text, if it reads nothing from the document.
func (t *template) constant() (string, bool) {
	var text string
	for _, p := range t.parts {
		if p.paths != nil {
			return "", false
		}
		text += p.text
	}
	if inner, ok := unquote(text); ok { // as json_exporter does with every result
		return inner, true
	}
	return text, true
}

// expression reads up to a closing brace, and returns what follows that.
func (t *template) expression(text string) (part, string, error) {
	paths := []path{nil}
	for {
		// In json_exporter $ is no more the root than @ is.
		text = strings.TrimLeft(text, " @$")
		var choices []path
		var err error
		switch {
		case strings.HasPrefix(text, "}"):
			return part{paths: paths}, text[1:], nil
		case strings.HasPrefix(text, ".."):
			err = errors.New("the sidecar has no recursive descent (..); name each level, with * for any member")
		case strings.HasPrefix(text, "."):
			choices, text, err = memberStep(text[1:])
		case strings.HasPrefix(text, "[?("):
			choices, text, err = t.filter(text[3:])
		case strings.HasPrefix(text, "["):
			choices, text, err = t.brackets(text[1:])
		case strings.HasPrefix(text, "range"):
			err = errors.New("the sidecar has no range; write a path with *")
		case len(paths) == 1 && len(paths[0]) == 0:
			return t.literal(text)
		default:
			err = errSyntax
		}
		if err == nil && len(paths)*len(choices) > maxPaths {
			err = fmt.Errorf("it picks more than %d elements by position or name; use * with a filter", maxPaths)
		}
		if err != nil {
			return part{}, "", err
		}
		paths = extend(paths, choices)
	}
}

// memberStep reads a name, in which a backslash protects the next character.
func memberStep(text string) ([]path, string, error) {
	end := 0
	for ; end < len(text) && !strings.Contains(" \t\r\n.,[]$@{}", text[end:end+1]); end++ {
		if text[end] == '\\' && end+1 < len(text) {
			end++
		}
	}
	switch name := text[:end]; name {
	case "":
		return nil, "", errors.New("a dot has no name after it, so json_exporter found nothing there")
	case "*":
		return []path{{every}}, text[end:], nil
	default:
		return []path{{member(strings.ReplaceAll(name, `\`, ""))}}, text[end:], nil
	}
}

func (t *template) brackets(text string) (choices []path, rest string, err error) {
	inside, rest, closed := strings.Cut(text, "]")
	if !closed {
		return nil, "", errSyntax
	}
	for item := range strings.SplitSeq(inside, ",") {
		if item != inside {
			item = strings.Trim(item, " ")
		}
		var more []path
		if len(item) >= 2 && item[0] == '\'' && strings.Index(item[1:], "'") == len(item)-2 {
			var p part // ['a.b'] is .a.b: the quotes protect nothing
			p, err = t.whole("." + item[1:len(item)-1])
			more = p.paths
		} else {
			more, err = slice(item)
		}
		if err != nil {
			return nil, "", err
		}
		choices = append(choices, more...)
	}
	return choices, rest, nil
}

// whole reads an expression that has no braces around it.
func (t *template) whole(text string) (part, error) {
	p, rest, err := t.expression(text + "}")
	if err == nil && rest != "" {
		err = errSyntax
	}
	return p, err
}

// slice reads *, an index, or start:end:stride.
func slice(text string) ([]path, error) {
	bounds := strings.Split(strings.Replace(text, "*", ":", 1), ":")
	numbers := []int{0, 0, 1}
	for i, bound := range bounds {
		n, err := strconv.ParseInt(bound, 10, 32)
		if i >= len(numbers) || bound != "" && err != nil {
			return nil, errSyntax
		} else if bound != "" {
			numbers[i] = int(n)
		}
	}
	start, end, stride := numbers[0], numbers[1], numbers[2]
	if len(bounds) == 1 {
		return []path{{index(start)}}, nil
	}
	toLast := bounds[1] == ""
	if toLast && start == 0 && stride == 1 {
		return []path{{every}}, nil
	}
	var choices []path
	if oneEnd := start >= 0 || end < 0 || toLast; oneEnd && stride > 0 {
		for i := start; i < end && len(choices) <= maxPaths; i += stride {
			choices = append(choices, path{index(i)})
		}
	}
	if choices == nil {
		return nil, errors.New("the sidecar has no slices, and this one cannot be written out as indexes; use * with a filter")
	}
	return choices, nil
}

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
