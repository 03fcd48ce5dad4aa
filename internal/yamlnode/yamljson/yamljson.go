// Package yamljson writes a YAML value as JSON, with every digit of its numbers.
package yamljson

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Aliases can make a small file stand for an endless value.
const (
	maxDepth = 200
	maxNodes = 1_000_000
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
	e := encoder{own: own}
	if e.value(n, 0); e.err != nil {
		return nil, e.err
	}
	return e.out, nil
}

type encoder struct {
	own   func(*yaml.Node) (string, bool)
	out   []byte
	nodes int
	err   *Error
}

// enter resolves an alias. It returns nil once there is an error.
func (e *encoder) enter(n *yaml.Node, depth int) *yaml.Node {
	if e.nodes++; e.err == nil && (e.nodes > maxNodes || depth > maxDepth) {
		e.err = &Error{n.Line, "this value is too large or too deep; an alias may refer to what holds it"}
	}
	if e.err != nil {
		return nil
	}
	return cmp.Or(n.Alias, n)
}

func (e *encoder) value(n *yaml.Node, depth int) {
	if n = e.enter(n, depth); n == nil {
		return
	}
	switch n.Kind {
	case yaml.SequenceNode:
		e.out = append(e.out, '[')
		for i, item := range n.Content {
			if i > 0 {
				e.out = append(e.out, ',')
			}
			e.value(item, depth+1)
		}
		e.out = append(e.out, ']')
	case yaml.MappingNode:
		e.out = append(e.out, '{')
		e.members(n, depth+1, map[string]bool{})
		e.out = append(e.out, '}')
	default:
		e.out = append(e.out, e.scalar(n)...)
	}
}

// members writes those of n that are not yet taken: its own, then those merged in with <<.
func (e *encoder) members(n *yaml.Node, depth int, taken map[string]bool) {
	var merged []*yaml.Node
	own := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := e.enter(pair[0], depth), cmp.Or(pair[1].Alias, pair[1])
		switch {
		case key == nil:
			return
		case key.Kind != yaml.ScalarNode || own[key.Value]:
			e.err = &Error{key.Line, "a key is written twice, or is not plain text; remove it, or put it in 'single quotes'"}
			return
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			merged = value.Content
		case key.Tag == "!!merge":
			merged = []*yaml.Node{value}
		case !taken[key.Value]:
			if len(taken) > 0 {
				e.out = append(e.out, ',')
			}
			taken[key.Value], e.out = true, append(append(e.out, jsonscan.Quote(key.Value)...), ':')
			e.value(value, depth)
		}
		own[key.Value] = true
	}
	for _, from := range merged {
		if from = e.enter(from, depth); from != nil && from.Kind != yaml.MappingNode {
			e.err = &Error{from.Line, "<< needs a mapping, or a list of them"}
		} else if from != nil {
			e.members(from, depth+1, taken)
		}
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
