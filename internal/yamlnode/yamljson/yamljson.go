// Package yamljson writes a YAML value as JSON, with every digit of its numbers.
package yamljson

import (
	"math/big"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// An Error is a value that JSON has no form for.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// Encode returns n as JSON, or an *Error. Keys keep their order. YAML's .nan and .inf
// become the bare NaN and Infinity that some services send.
func Encode(n *yaml.Node) ([]byte, error) { return EncodeWith(n, nil) }

// EncodeWith is Encode, but lets own write each scalar value for which it returns true.
func EncodeWith(n *yaml.Node, own func(*yaml.Node) (string, bool)) ([]byte, error) {
	if !yamlfile.Bounded(n) {
		return nil, &Error{n.Line, "this value is too large or too deep; an alias may refer to what holds it"}
	}
	e := encoder{own: own}
	if e.value(n); e.err != nil {
		return nil, e.err
	}
	return e.out, nil
}

type encoder struct {
	own func(*yaml.Node) (string, bool)
	out []byte
	err *Error
}

func (e *encoder) value(n *yaml.Node) {
	switch n = yamlfile.Resolve(n); n.Kind {
	case yaml.SequenceNode:
		e.out = append(e.out, '[')
		for i, item := range n.Content {
			e.out = append(e.out, ","[:min(i, 1)]...)
			e.value(item)
		}
		e.out = append(e.out, ']')
	case yaml.MappingNode:
		pairs, mistakes := yamlfile.Entries(n)
		if mistakes != nil && e.err == nil {
			e.err = (*Error)(&mistakes[0])
		}
		e.out = append(e.out, '{')
		for i, p := range pairs {
			e.out = append(append(append(e.out, ","[:min(i, 1)]...), jsonscan.Quote(p.Key.Value)...), ':')
			e.value(p.Value)
		}
		e.out = append(e.out, '}')
	default:
		e.out = append(e.out, e.scalar(n)...)
	}
}

func (e *encoder) scalar(n *yaml.Node) string {
	if e.own != nil {
		if text, ok := e.own(n); ok {
			return text
		}
	}
	switch n.Tag {
	case "!!null":
		return "null"
	case "!!bool":
		return strings.ToLower(n.Value)
	case "!!int", "!!float":
		return numeral(n.Value)
	}
	return jsonscan.Quote(n.Value) // a date too
}

// numeral respells what YAML allows in a number and JSON does not.
func numeral(text string) string {
	if _, err := jsonscan.Parse([]byte(text)); err == nil {
		return text
	}
	plain := strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(text, "+"), "_", ""))
	if special, ok := map[string]string{".nan": "NaN", ".inf": "Infinity", "-.inf": "-Infinity"}[plain]; ok {
		return special
	}
	if n, ok := number.Parse([]byte(plain)); ok { // 010 is ten, as in YAML 1.2
		return n.String()
	}
	if n, ok := new(big.Int).SetString(plain, 0); ok {
		return n.String()
	}
	return jsonscan.Quote(text)
}
