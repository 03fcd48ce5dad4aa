package importer

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// filter reads what follows [?( and returns the wildcard that does the same.
func (t *template) filter(text string) (choices []path, rest string, err error) {
	end := 0
	for ; end < len(text) && text[end] != ')'; end++ {
		if isQuote(text[end]) {
			end += max(0, closingQuote(text[end:]))
		}
	}
	rest, closed := strings.CutPrefix(text[end:], ")]")
	if !closed {
		return nil, "", errSyntax
	}
	condition, err := t.condition(text[:end])
	return []path{{every + step("["+condition+"]")}}, rest, err
}

func (t *template) condition(text string) (string, error) {
	const signs = "!<>="
	at := strings.IndexAny(text, signs)
	if at < 0 {
		// A test of presence, which a null passes too.
		subject, err := t.operand(text, true)
		return subject + "!=null || " + subject + "==null", err
	}
	after := strings.TrimLeft(text[at:], signs)
	operator := text[at : len(text)-len(after)]
	if at == 0 || after == "" || !slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, operator) {
		return "", errSyntax
	}
	left, err := t.operand(text[:at], true)
	if err != nil {
		return "", err
	}
	right, err := t.operand(after, false)
	return left + operator + right, err
}

func (t *template) operand(text string, first bool) (string, error) {
	p, err := t.whole(text)
	switch {
	case err != nil:
		return "", err
	case p.paths == nil:
		if _, err := strconv.Atoi(strings.TrimSpace(text)); err == nil {
			t.wholeNumber = true
		}
		return p.json, nil
	case len(p.paths) > 1 || p.hasSlice():
		return "", errors.New("its filter compares several values at once")
	case first: // a bare word is clear only on the left
		return p.paths[0].operand(), nil
	}
	return p.paths[0].from("@"), nil
}
