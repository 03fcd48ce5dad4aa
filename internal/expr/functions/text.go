package functions

import (
	"bytes"
	"encoding/base64"
	"maps"
	"regexp"
	"slices"
	"unicode"
	"unicode/utf8"
)

// fits refuses a result of that size if it is too long to be made for each value.
func (e *Env) fits(size int) bool {
	e.Refusal = Refusal{Size: size}
	return size <= e.MaxText
}

func (e *Env) since(start int) Value { return Text(e.Scratch[start:]) }

func concat(e *Env, args []Value) Value {
	size, start := 0, len(e.Scratch)
	for i := range args {
		size += len(args[i].Text)
	}
	if !e.fits(size) {
		return Value{}
	}
	for i := range args {
		e.Scratch = append(e.Scratch, args[i].Text...)
	}
	return e.since(start)
}

func lower(e *Env, args []Value) Value {
	start := len(e.Scratch)
	for text := args[0].Text; len(text) > 0; {
		c, size := utf8.DecodeRune(text)
		if small := unicode.ToLower(c); small != c {
			e.Scratch = utf8.AppendRune(e.Scratch, small)
		} else {
			e.Scratch = append(e.Scratch, text[:size]...) // what is not UTF-8 stays so, and is refused as a label
		}
		text = text[size:]
	}
	return e.since(start)
}

func replace(e *Env, args []Value) Value {
	text, old, with := args[0].Text, args[1].Text, args[2].Text
	if len(old) == 0 {
		return e.refuse(1, "a text to look for")
	}
	if !e.fits(len(text) + bytes.Count(text, old)*(len(with)-len(old))) {
		return Value{}
	}
	start := len(e.Scratch)
	for found := true; found; {
		var before []byte
		before, text, found = bytes.Cut(text, old)
		if e.Scratch = append(e.Scratch, before...); found {
			e.Scratch = append(e.Scratch, with...)
		}
	}
	return e.since(start)
}

// word gives the run of characters other than spaces at a position, from 0.
func word(e *Env, args []Value) Value {
	n, isNumber := args[1].Number()
	skip, negative, whole := n.Integer()
	if !isNumber || negative || !whole {
		return e.refuse(1, "a position, such as 0 for the first word")
	}
	for found := range bytes.FieldsSeq(args[0].Text) {
		if skip == 0 {
			return Text(found)
		}
		skip--
	}
	return e.refuse(0, "a text with that many words")
}

func fromBase64(e *Env, args []Value) Value {
	text, alphabet := bytes.TrimRight(args[0].Text, "=\r\n"), base64.RawStdEncoding
	if bytes.ContainsAny(text, "-_") {
		alphabet = base64.RawURLEncoding
	}
	start := len(e.Scratch)
	var err error
	if e.Scratch, err = alphabet.AppendDecode(e.Scratch, text); err != nil {
		return e.refuse(0, "base64")
	}
	return e.since(start)
}

// Template joins the parts of a label's template, any of which may leave the label out.
var Template = &Function{Takes: Texts, Gives: Texts, Quiet: true, Call: concat}

// Search returns the function that keeps the first group of re.
func Search(re *regexp.Regexp, quiet bool) *Function {
	return &Function{Takes: Texts, Gives: Texts, Quiet: quiet, Call: func(e *Env, args []Value) Value {
		found := re.FindSubmatchIndex(args[0].Text)
		if found == nil || found[2] < 0 {
			return e.refuse(0, "matched by the regex")
		}
		return Text(args[0].Text[found[2]:found[3]])
	}}
}

// Table returns the function that looks a text up. A boolean finds its entry in any spelling.
func Table(entries map[string]Value, quiet bool) *Function {
	booleans := map[bool]Value{}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if b, ok := new(Text([]byte(key))).Bool(); ok {
			booleans[b] = entries[key]
		}
	}
	return &Function{Takes: Texts, Quiet: quiet, Call: func(e *Env, args []Value) Value {
		v, found := entries[string(args[0].Text)]
		if b, ok := args[0].Bool(); ok && !found {
			v, found = booleans[b]
		}
		if !found {
			return e.refuse(0, "in the map; add it, or set otherwise")
		}
		return v
	}}
}
