package format

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// An xmlNode is an element or an attribute. Nodes are kept in the document's order, so
// a node's descendants are those after it and before end.
type xmlNode struct {
	// name is twice its index in xmlTree.names, plus one for an element. Sorting by it
	// puts repeats together, and an attribute just before the elements of its name.
	name               uint32
	end                uint32
	textStart, textEnd uint32
}

// An xmlTree is a whole reply, since only an element's end tells whether a child is repeated.
type xmlTree struct {
	nodes    []xmlNode
	names    []string
	indexes  map[string]uint32 // of names
	text     []byte
	children []uint32 // of the nodes being written, outermost first
}

func xmlScratch(body []byte) int {
	const perNode = 40 // with the room that append leaves
	return 2*len(body) + perNode*(bytes.Count(body, []byte("<"))+bytes.Count(body, []byte("=")))
}

func convertXML(v *conversion) error {
	t := &xmlTree{nodes: make([]xmlNode, 1), indexes: map[string]uint32{}} // the first is the document
	d := xml.NewDecoder(bytes.NewReader(v.Body))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // the body is UTF-8 by now
	err := t.read(d)
	switch line, _ := d.InputPos(); {
	case errors.Is(err, jsonscan.ErrTooDeep):
		return err
	case len(bytes.TrimSpace(v.Body)) == 0:
		return errEmpty
	case err != nil:
		if _, first := jsonscan.Peek(v.Body, 0); first != '<' { // the decoder has read on to the end of that text
			line = 1
		}
		return v.malformed(line, xmlCause(err))
	case strings.EqualFold(t.names[0], "html"):
		return mismatch(HTML, XML)
	}
	t.write(v, 0)
	return nil
}

// xmlCause rewords the errors that would quote the reply's text, or puzzle.
func xmlCause(err error) string {
	e, ok := errors.AsType[*xml.SyntaxError](err)
	switch {
	case !ok:
		return err.Error()
	case strings.HasPrefix(e.Msg, "unexpected EOF"):
		return "it is cut short"
	case strings.HasPrefix(e.Msg, "invalid character entity"):
		return "an & begins none of XML's own entities, and no DTD is read"
	}
	return e.Msg[:min(len(e.Msg), 200)]
}

func (t *xmlTree) read(d *xml.Decoder) error {
	type element struct{ node, text int }
	var open []element
	var text []byte // of the open elements, outermost first
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) && len(t.nodes) > 1 {
			t.nodes[0].end = uint32(len(t.nodes))
			return nil
		} else if errors.Is(err, io.EOF) {
			return errors.New("it has no element")
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) == 0 && len(t.nodes) > 1 {
				return errors.New("a second root element begins")
			} else if len(open) == jsonscan.MaxDepth {
				return jsonscan.ErrTooDeep
			}
			open = append(open, element{t.add(token.Name.Local, 1), len(text)})
			for _, a := range token.Attr {
				if a.Name.Space != "xmlns" && a.Name != (xml.Name{Local: "xmlns"}) {
					t.close(t.add(a.Name.Local, 0), []byte(a.Value))
				}
			}
		case xml.CharData:
			if len(open) == 0 && len(bytes.TrimSpace(token)) > 0 {
				return errors.New("it has text outside any element")
			}
			text = append(text, token...)
		case xml.EndElement:
			last := open[len(open)-1]
			t.close(last.node, bytes.TrimSpace(text[last.text:]))
			open, text = open[:len(open)-1], text[:last.text]
		}
	}
}

func (t *xmlTree) add(name string, isElement uint32) int {
	index, known := t.indexes[name]
	if !known {
		index = uint32(len(t.names))
		t.names, t.indexes[name] = append(t.names, name), index
	}
	t.nodes = append(t.nodes, xmlNode{name: 2*index + isElement})
	return len(t.nodes) - 1
}

func (t *xmlTree) close(node int, text []byte) {
	n := &t.nodes[node]
	n.end, n.textStart, n.textEnd = uint32(len(t.nodes)), uint32(len(t.text)), uint32(len(t.text)+len(text))
	t.text = append(t.text, text...)
}

func (t *xmlTree) write(v *conversion, node uint32) {
	n := t.nodes[node]
	text := t.text[n.textStart:n.textEnd]
	if n.end == node+1 {
		v.writeString(text)
		return
	}
	outer := len(t.children)
	for child := node + 1; child < n.end; child = t.nodes[child].end {
		t.children = append(t.children, child)
	}
	rest := t.children[outer:]
	slices.SortStableFunc(rest, func(a, b uint32) int { return cmp.Compare(t.nodes[a].name, t.nodes[b].name) })
	v.write("{")
	for first := true; len(rest) > 0; first = false {
		name, count := t.nodes[rest[0]].name, 1
		for count < len(rest) && t.nodes[rest[count]].name == name {
			count++
		}
		member := t.names[name/2]
		if count < len(rest) && t.nodes[rest[count]].name/2 == name/2 {
			member = "@" + member
		}
		v.writeName([]byte(member), first)
		t.writeAll(v, rest[:count])
		rest = rest[count:]
	}
	if t.children = t.children[:outer]; len(text) > 0 {
		v.write(`,"#text":`)
		v.writeString(text)
	}
	v.write("}")
}

// writeAll writes the nodes of one name: as an array, unless there is only one.
func (t *xmlTree) writeAll(v *conversion, nodes []uint32) {
	if len(nodes) == 1 {
		t.write(v, nodes[0])
		return
	}
	v.write("[")
	for i, node := range nodes {
		v.writeComma(i == 0)
		t.write(v, node)
	}
	v.write("]")
}
