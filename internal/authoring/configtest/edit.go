package configtest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// An edit is one entry of set or add. It changes each match of its path.
type edit struct {
	line      int
	key, path string
	beans     *jmx.Name     // nil unless path is within those
	value     []byte        // for set
	step      number.Number // for add
}

// edits reads a mapping of path: value, or a list of them. With mbean in a mapping, its paths start in those beans.
func (r *reader) edits(n *yaml.Node, key string, target *config.Target) []edit {
	var all []edit
	switch {
	case n == nil:
		return nil
	case n.Kind == yaml.SequenceNode:
		for _, item := range r.list(n, key) {
			all = append(all, r.edits(item, key, target)...)
		}
		return all
	case n.Kind != yaml.MappingNode:
		r.errorf(n.Line, "%s must be a mapping of path: value", key)
		return nil
	}
	var beans *jmx.Name
	readsBeans := slices.ContainsFunc(target.Rules(), func(rule *extract.Rule) bool { return rule.Path.Within() != nil })
	if name := pairs(n)["mbean"]; name != nil && readsBeans {
		var err error
		if beans, err = jmx.ParseName(r.text(name)); err != nil {
			r.errorf(name.Line, "mbean '%s': %v", name.Value, err)
			return nil
		}
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if beans != nil && pair[0].Value == "mbean" {
			continue
		}
		e, isNumber := edit{line: pair[0].Line, key: key, beans: beans, path: r.text(pair[0]), value: r.json(pair[1])}, false
		if e.step, isNumber = number.Parse(e.value); key == "add" && !isNumber {
			r.errorf(e.line, "add '%s': write the number to add at each poll", e.path)
		}
		all = append(all, e)
	}
	return all
}

// edited returns the reply to the nth of p's repeats, from 1, or else the edit that failed and why.
func (p poll) edited(ctx context.Context, target *config.Target, nth int) ([]byte, *edit, error) {
	if len(p.edits) == 0 {
		return p.reply, nil, nil
	}
	whole := *target
	whole.Format = target.Format.Whole()
	body, err := receive(ctx, p.reply, &whole)
	if err != nil {
		return nil, &p.edits[0], err
	}
	defer body.Release()
	doc := body.Bytes()
	if target.NDJSON {
		lines := slices.DeleteFunc(bytes.Split(doc, []byte("\n")), func(line []byte) bool { return len(bytes.TrimSpace(line)) == 0 })
		doc = slices.Concat([]byte("["), bytes.Join(lines, []byte(",")), []byte("]"))
	}
	for _, e := range p.edits {
		if doc, err = e.apply(doc, nth); err != nil {
			return nil, &e, err
		}
	}
	reply := []byte(utf8Mark)
	if !target.NDJSON {
		return append(reply, doc...), nil, nil
	}
	for line := range jsonscan.Value(doc).Elements() {
		reply = append(append(reply, line...), '\n')
	}
	return reply, nil, nil
}

func (e edit) apply(doc []byte, nth int) ([]byte, error) {
	matches, err := e.find(doc)
	if err != nil {
		return nil, err
	}
	var out []byte
	from := 0
	for _, m := range matches {
		value := e.value
		if e.key == "add" {
			old, ok := number.Parse(m.Value.Text())
			if !ok {
				return nil, fmt.Errorf("it finds %.40s, which is not a number", m.Value)
			}
			value = []byte(old.Plus(e.step.Times(number.Uint(uint64(nth)))).String())
		}
		out, from = append(append(out, doc[from:m.Start]...), value...), m.Start+len(m.Value)
	}
	return append(out, doc[from:]...), nil
}

func (e edit) find(doc []byte) (all []extract.Found, err error) {
	if e.beans == nil {
		return find(doc, e.path)
	}
	reply, err := jsonscan.Parse(doc)
	if err != nil {
		return nil, err
	}
	err = fmt.Errorf("the reply has no bean %s", e.beans)
	for _, bean := range beanPaths(reply, e.beans) { // of which some may lack the attribute
		var matches []extract.Found
		matches, err = find(doc, bean+"."+e.path)
		all = append(all, matches...)
	}
	if all != nil {
		return all, nil
	}
	return nil, err
}

// find returns the matches of path, in the document's order.
func find(doc []byte, path string) ([]extract.Found, error) {
	parsed, err := lang.ParsePath(path)
	if err != nil {
		return nil, err
	}
	var matches []extract.Found
	err = extract.NewFinder(parsed).Find(doc, func(f extract.Found) bool {
		matches = append(matches, f)
		return true
	})
	slices.SortFunc(matches, func(a, b extract.Found) int { return cmp.Compare(a.Start, b.Start) })
	switch {
	case err != nil:
		return nil, err
	case matches == nil:
		return nil, errors.New("it matches nothing")
	case matches[0].Start < 0:
		return nil, errors.New("a length, or a value inside a string, cannot be set; set what holds it")
	}
	return matches, nil
}
