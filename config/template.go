package config

import (
	"cmp"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/request/template"
	"github.com/sidecar/sidecar/internal/yamlnode/yamljson"
)

// No message in this file quotes a value that could be a secret.

// The kinds of ${...} that each part of a configuration may hold, besides variables.
var (
	inLogin  = []template.Kind{template.Time, template.File}
	inTarget = slices.Concat(inLogin, template.LoginKinds)
	inPage   = slices.Concat(inTarget, []template.Kind{template.Cursor})
	inEach   = slices.Concat(inTarget, []template.Kind{template.Item})
)

// template returns a Text even when it is not ok.
func (l *loader) template(f field, allowed []template.Kind) (template.Text, bool) {
	text, ok := l.scalar(f, "a text")
	t, err := template.Parse(text, filepath.Dir(l.file), func(name string) string {
		value, set := os.LookupEnv(name)
		if !set {
			l.unavailable(f.node.Line, "%s needs the environment variable %s, which is not set; set it, or write $${ for a literal ${", f.key, name)
			ok = false
		}
		return value
	})
	if err != nil {
		l.errorf(f.node.Line, "%s has %v", f.key, err)
		return template.Literal(""), false
	}
	for ref := range t.Refs() {
		switch {
		case slices.Contains(allowed, ref.Kind):
			l.checkFile(f, ref)
			continue
		case allowed == nil:
			l.errorf(f.node.Line, "%s has %s, which works only in a target's url, headers, body and form; here use a ${VARIABLE}", f.key, ref)
		case ref.Kind == template.Item:
			l.errorf(f.node.Line, "%s has %s, which works only in the url of each; move it there", f.key, ref)
		case ref.Kind == template.Cursor:
			l.errorf(f.node.Line, "%s has %s, which works only in the url, body or form of a request with pages; move it there", f.key, ref)
		default:
			l.errorf(f.node.Line, "%s has %s, which comes from this login's reply; move it to the target's own headers, or to a later step", f.key, ref)
		}
		ok = false
	}
	return t, ok
}

func (l *loader) checkFile(f field, ref template.Ref) {
	if ref.Kind != template.File || l.offline {
		return
	}
	if _, err := template.ReadFile(ref.Arg); err != nil {
		l.warnf(f.node.Line, "%s: %v; requests fail until it can be read", ref, err)
	}
}

// expanded returns a text with each ${VAR} replaced.
func (l *loader) expanded(f field) (string, bool) {
	defer func(offline bool) { l.offline = offline }(l.offline)
	l.offline = l.offline && (f.key == "unix_socket" || f.key == "password_file") // a label's value matters even then
	t, ok := l.template(f, nil)
	return t.String(), ok
}

// A body is one as it was written. How a text is escaped is known only with the headers.
type body struct {
	text template.Text
	kind string // "body" for a text, "json" or "form"
}

const formType = "application/x-www-form-urlencoded"

// placed returns b as it is sent beside that Content-Type, and the one that it needs if that is empty.
func (b body) placed(contentType string) (_ template.Text, needed string) {
	switch {
	case b.kind == "body":
		return b.text.InBody(contentType), ""
	case b.kind == "form" && contentType == "":
		return b.text, formType
	}
	return b.text, ""
}

// body reads the key body or form.
func (l *loader) body(f field, allowed []template.Kind) body {
	switch {
	case f.key == "form":
		return body{l.form(f, allowed), "form"}
	case f.node.Kind == yaml.MappingNode || f.node.Kind == yaml.SequenceNode:
		return body{l.jsonBody(f, allowed), "json"}
	}
	text, _ := l.template(f, allowed)
	return body{text, "body"}
}

func (l *loader) form(f field, allowed []template.Kind) template.Text {
	var all template.Text
	separator := ""
	for _, entry := range l.entries(f) {
		values := []field{entry}
		if entry.node.Kind == yaml.SequenceNode {
			values = l.list(entry)
		}
		for _, value := range values {
			text, _ := l.template(value, allowed)
			all = append(append(all, template.Literal(separator+url.QueryEscape(entry.key)+"=")...), text.FormValue()...)
			separator = "&"
		}
	}
	return all
}

func (l *loader) jsonBody(f field, allowed []template.Kind) template.Text {
	const gap = "\x00" // which JSON never holds
	var values []template.Text
	encoded, err := yamljson.EncodeWith(f.node, func(n *yaml.Node) (string, bool) {
		if n.Tag == "!!null" && n.Value == "" {
			l.warnf(n.Line, "a key in body has no value; write null, or if a comma belongs to the value before it, put that value in 'single quotes'")
		}
		if n.Tag != "!!str" && strings.HasPrefix(n.Tag, "!!") {
			return "", false
		}
		text, _ := l.template(field{f.key, n.Line, n}, allowed)
		values = append(values, text.JSONValue(n.Style != 0))
		return gap, true
	})
	if mistake, ok := errors.AsType[*yamljson.Error](err); ok {
		l.errorf(cmp.Or(mistake.Line, f.line), "body: %s", mistake.Message)
		return nil
	}
	var all template.Text
	for i, literal := range strings.Split(string(encoded), gap) {
		if all = append(all, template.Literal(literal)...); i < len(values) {
			all = append(all, values[i]...)
		}
	}
	return all
}
