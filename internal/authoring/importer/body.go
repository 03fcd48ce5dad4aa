package importer

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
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
	tokens := regexp.MustCompile("\"(?:\\\\.|[^\"\\\\])*\"|`[^`]*`|[.]?\\w+|\\S")
	var literal string // since the last form
	for {
		before, rest, found := strings.Cut(text, "{{")
		if !found {
			return body + escaped(literal+before), forms, nil
		}
		action, after, closed := strings.Cut(rest, "}}")
		if !closed {
			return "", nil, errTemplate
		}
		if inner, trims := strings.CutPrefix(action, "- "); trims {
			action, before = inner, strings.TrimRight(before, " \t\r\n")
		}
		if inner, trims := strings.CutSuffix(action, " -"); trims {
			action, after = inner, strings.TrimLeft(after, " \t\r\n")
		}
		if literal, text = literal+before, after; strings.HasPrefix(action, "/*") && strings.HasSuffix(action, "*/") {
			continue
		}
		p := pipeline(tokens.FindAllString(action, -1))
		switch o, err := p.evaluate(0); {
		case err != nil:
			return "", nil, err
		case len(p) > 0 || o.isTime || o.form != "" && strings.HasSuffix(literal, "$"):
			return "", nil, errTemplate
		case o.form != "":
			body, literal, forms = body+escaped(literal)+o.form, "", append(forms, o.form)
		default:
			literal += o.text
		}
	}
}

// A pipeline is the tokens of an action that are still to be read.
type pipeline []string

func (p *pipeline) next() string {
	if len(*p) == 0 {
		return ""
	}
	return (*p)[0]
}

func (p *pipeline) take() string {
	token := p.next()
	*p = (*p)[min(1, len(*p)):]
	return token
}

// evaluate reads commands joined by |, up to the end or a closing parenthesis.
func (p *pipeline) evaluate(depth int) (operand, error) {
	var piped []operand
	for {
		o, err := p.command(piped, depth)
		if err != nil || p.next() != "|" {
			return o, err
		}
		p.take()
		piped = []operand{o}
	}
}

func (p *pipeline) command(piped []operand, depth int) (operand, error) {
	var args []operand
	name := p.next()
	if f, known := functions[name]; known && f.args > 0 && name[0] != '.' {
		p.take()
	} else if o, err := p.operand(depth); err != nil || p.next() != ".Format" {
		if err == nil && piped != nil {
			err = errTemplate
		}
		return o, err
	} else {
		name, args = p.take(), []operand{o}
	}
	for p.next() != "" && p.next() != "|" && p.next() != ")" {
		o, err := p.operand(depth)
		if err != nil {
			return o, err
		}
		args = append(args, o)
	}
	return call(name, append(args, piped...))
}

func (p *pipeline) operand(depth int) (o operand, err error) {
	const deepest = 10
	switch token := p.take(); {
	case token == "(" && depth < deepest:
		if o, err = p.evaluate(depth + 1); err == nil && p.take() != ")" {
			err = errTemplate
		}
	case strings.HasPrefix(token, "."):
		err = errors.New("reads a parameter of the probe, which the sidecar does not pass on")
	case strings.HasPrefix(token, `"`) || strings.HasPrefix(token, "`"):
		if o.text, err = strconv.Unquote(token); err != nil {
			err = errTemplate
		}
	case token != "" && strings.Trim(token, "0123456789") == "":
		o.text = token
	default:
		o, err = call(token, nil)
	}
	for err == nil && strings.HasPrefix(p.next(), ".") && functions[p.next()].args == 1 {
		o, err = call(p.take(), []operand{o})
	}
	return o, err
}

func call(name string, args []operand) (operand, error) {
	f, known := functions[name]
	if !known && lang.IsLabelName(name) {
		return operand{}, fmt.Errorf("uses %s, which the sidecar lacks", name)
	}
	if known && len(args) == f.args {
		if o, ok := f.apply(args); ok {
			return o, nil
		}
	}
	return operand{}, errTemplate
}
