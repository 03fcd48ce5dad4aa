package importer

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file reads the JSONPath templates of Kubernetes, which json_exporter uses.

// A template is text with {expressions} in it.
type template struct {
	parts []part
	// wholeNumber is set if a filter compares with one, which json_exporter cannot.
	wholeNumber bool
	// dotted is a name in brackets that json_exporter would cut short or split.
	dotted string
	// bareDot is set for a dot with no name after it, as in { . }.
	bareDot bool
}

// A part is a constant, or what an expression selects: one path, or several
// for a union or a slice.
type part struct {
	paths []path
	text  string
	json  string // the constant in a filter
}

func (p part) hasSlice() bool {
	return slices.ContainsFunc(p.paths, func(route path) bool { return slices.ContainsFunc(route, step.isSlice) })
}

// maxPaths bounds the metrics that one union or slice is written out as.
const maxPaths = 16

var errSyntax = errors.New("json_exporter cannot read it either")

// braced puts a path of the early releases, such as $.a[*]?(@.b == 1), in the later form.
func braced(text string) (string, bool) {
	if path := strings.TrimSpace(text); strings.HasPrefix(path, "$.") || strings.HasPrefix(path, "$[") || path == "$" {
		path = regexp.MustCompile(`(?:\[\*\]|\.\*|\[:\])\?(\((?:"[^"]*"|[^")])*\))`).ReplaceAllString(strings.TrimSuffix(path, "+"), "[?$1]")
		return "{" + path + "}", true
	}
	return text, false
}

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
			choices, text = memberStep(text[1:])
			t.bareDot = t.bareDot || choices[0] == nil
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
func memberStep(text string) ([]path, string) {
	end := 0
	for ; end < len(text) && !strings.Contains(" \t\r\n.,[]$@{}", text[end:end+1]); end++ {
		if text[end] == '\\' && end+1 < len(text) {
			end++
		}
	}
	switch name := text[:end]; name {
	case "":
		return []path{nil}, text // { . } is where it stands
	case "*":
		return []path{{every}}, text[end:]
	default:
		return []path{{member(strings.ReplaceAll(name, `\`, ""))}}, text[end:]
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
		if len(item) >= 2 && isQuote(item[0]) && strings.IndexByte(item[1:], item[0]) == len(item)-2 {
			more = t.bracketed(item[1 : len(item)-1])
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

// bracketed reads ['name']. To json_exporter the quotes protect nothing, so ['a.b'] is
// .a.b; its author may have meant either, and plain steps find both.
func (t *template) bracketed(name string) []path {
	if steps, rest := memberStep(name); rest == "" {
		return steps
	}
	t.dotted = name
	var steps path
	for piece := range strings.SplitSeq(name, ".") {
		if piece == "" || strings.ContainsFunc(piece, func(r rune) bool { return isSpecial(r) && r != ':' }) {
			return []path{{member(strings.ReplaceAll(name, `\`, ""))}}
		}
		steps = append(steps, step(piece))
	}
	return []path{steps}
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
	switch {
	case choices != nil && len(choices) <= maxPaths:
	case start < 0 || end < 0 || stride <= 0 || !toLast && end <= start:
		return nil, errors.New("this slice counts from the end, or is empty; use * with a filter")
	default:
		test := fmt.Sprintf("{__}>=%d", start)
		if !toLast {
			test += fmt.Sprintf(" && {__}<%d", end)
		}
		if stride > 1 {
			test += fmt.Sprintf(" && {__} %% %d == %d", stride, start%stride)
		}
		choices = []path{{step("{__}[" + test + "]")}}
	}
	return choices, nil
}
