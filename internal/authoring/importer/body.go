package importer

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/template/parse"
	"time"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// This file reads the Go templates of json_exporter's bodies, as far as ${...} can stand for them.

// An operand is a constant text, one of our ${...} forms, or a time that has no format yet.
type operand struct {
	text, form string
	isTime     bool
	shift      time.Duration
}

var errTemplate = errors.New("uses more than the time, the environment and constants")

// A function takes its arguments, the piped one last.
type function struct {
	args  int
	apply func(args []operand) (operand, bool)
}

// The layouts that ${time:...} can write, by how templates spell them.
var layouts = map[string]string{"2006-01-02T15:04:05Z07:00": "rfc3339", "2006-01-02T15:04:05Z": "rfc3339", "2006-01-02": "date"}

// Sprig's functions, then the methods of a time.
var functions = map[string]function{
	"now":          {0, func([]operand) (operand, bool) { return operand{isTime: true}, true }},
	"unixEpoch":    {1, func(a []operand) (operand, bool) { return a[0].format("unix") }},
	"date":         {2, func(a []operand) (operand, bool) { return a[1].format(layouts[a[0].text]) }},
	"htmlDate":     {1, func(a []operand) (operand, bool) { return a[0].format("date") }},
	"dateInZone":   {3, inZone},
	"date_in_zone": {3, inZone},
	"dateModify":   {2, shifted},
	"date_modify":  {2, shifted},
	"mul":          {2, inMilliseconds},
	"env": {1, func(a []operand) (operand, bool) {
		return operand{form: "${" + a[0].text + "}"}, lang.IsLabelName(a[0].text)
	}},
	"duration": {1, func(a []operand) (operand, bool) {
		seconds, err := strconv.ParseInt(a[0].text, 10, 32)
		return operand{text: (time.Duration(seconds) * time.Second).String()}, err == nil
	}},
	".UTC":       {1, func(a []operand) (operand, bool) { return a[0], a[0].isTime }},
	".Unix":      {1, func(a []operand) (operand, bool) { return a[0].format("unix") }},
	".UnixMilli": {1, func(a []operand) (operand, bool) { return a[0].format("unix_ms") }},
	".Format":    {2, func(a []operand) (operand, bool) { return a[0].format(layouts[a[1].text]) }},
}

func (o operand) format(name string) (operand, bool) {
	shift := ""
	if o.shift != 0 {
		shift = strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(o.shift.String())
	}
	if o.shift > 0 {
		shift = "+" + shift
	}
	return operand{form: "${time" + shift + ":" + name + "}"}, o.isTime && name != "" && o.shift%time.Second == 0
}

func inZone(a []operand) (operand, bool) {
	o, ok := a[1].format(layouts[a[0].text])
	return o, ok && a[2].text == "UTC"
}

func shifted(a []operand) (operand, bool) {
	by, err := time.ParseDuration(a[0].text)
	return operand{isTime: true, shift: a[1].shift + by}, a[1].isTime && err == nil
}

func inMilliseconds(a []operand) (operand, bool) {
	seconds, ok := strings.CutSuffix(a[0].form+a[1].form, ":unix}")
	return operand{form: seconds + ":unix_ms}"}, ok && a[0].text+a[1].text == "1000"
}

// convertTemplate returns a body for the sidecar. Its errors quote no more than a function's name.
func convertTemplate(text string) (body string, forms []string, err error) {
	tree, trees := parse.New("body"), map[string]*parse.Tree{}
	tree.Mode = parse.SkipFuncCheck
	if _, err := tree.Parse(text, "", "", trees); err != nil || len(trees) > 1 {
		return "", nil, errTemplate
	}
	var literal string // since the last form
	for _, n := range tree.Root.Nodes {
		switch o, err := evaluate(n, nil); {
		case err != nil:
			return "", nil, err
		case o.isTime || o.form != "" && strings.HasSuffix(literal, "$"):
			return "", nil, errTemplate
		case o.form != "":
			body, literal, forms = body+escaped(literal)+o.form, "", append(forms, o.form)
		default:
			literal += o.text
		}
	}
	return body + escaped(literal), forms, nil
}

// evaluate gives n its arguments, if it is a function or a method.
func evaluate(n parse.Node, args []parse.Node, piped ...operand) (o operand, err error) {
	switch n := n.(type) {
	case *parse.IdentifierNode:
		return call(n.Ident, nil, args, piped)
	case *parse.ChainNode:
		o, err = evaluate(n.Node, nil)
		for ; err == nil && len(n.Field) > 1; n.Field = n.Field[1:] {
			o, err = call("."+n.Field[0], []operand{o}, nil, nil)
		}
		if err != nil {
			return o, err
		}
		return call("."+n.Field[0], []operand{o}, args, piped)
	case *parse.FieldNode, *parse.DotNode:
		return o, errors.New("reads a parameter of the probe, which the sidecar does not pass on")
	case *parse.IfNode, *parse.RangeNode, *parse.WithNode, *parse.TemplateNode:
		keyword, _, _ := strings.Cut(strings.TrimPrefix(n.String(), "{{"), " ")
		return call(keyword, nil, nil, nil)
	case *parse.ActionNode:
		return evaluate(n.Pipe, nil)
	case *parse.TextNode:
		o.text = string(n.Text)
	case *parse.StringNode:
		o.text = n.Text
	case *parse.NumberNode:
		if o.text = n.Text; strings.Trim(n.Text, "0123456789") != "" {
			err = errTemplate
		}
	case *parse.PipeNode:
		var before []operand
		for i := 0; i < len(n.Cmds) && err == nil; i, before = i+1, []operand{o} {
			o, err = evaluate(n.Cmds[i].Args[0], n.Cmds[i].Args[1:], before...)
		}
		if n.Decl != nil {
			err = errTemplate
		}
	default:
		err = errTemplate
	}
	if err == nil && len(args)+len(piped) > 0 {
		err = errTemplate
	}
	return o, err
}

// call applies a function, or a method to the receiver in operands.
func call(name string, operands []operand, args []parse.Node, piped []operand) (operand, error) {
	f, known := functions[name]
	if !known && lang.IsLabelName(name) {
		return operand{}, fmt.Errorf("uses %s, which the sidecar lacks", name)
	}
	for _, arg := range args {
		o, err := evaluate(arg, nil)
		if err != nil {
			return o, err
		}
		operands = append(operands, o)
	}
	if operands = append(operands, piped...); known && len(operands) == f.args {
		if o, ok := f.apply(operands); ok {
			return o, nil
		}
	}
	return operand{}, errTemplate
}
