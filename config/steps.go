package config

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

var (
	pagesKeys = []string{"by", "items", "from", "param", "total", "max"}
	eachKeys  = []string{"path", "url", "concurrency", "max"}
)

// step returns the fields of f, and heads messages with its key until restore is called.
func (l *loader) step(f field, keys []string) (_ fields, restore func()) {
	found, outer := l.mapping(f, keys...), l.subject
	l.subject += f.key + ": "
	return found, func() { l.subject = outer }
}

// need complains if a key is not written. example is a value for it.
func (l *loader) need(owner field, fields fields, key, example string) {
	if _, ok := fields[key]; !ok && fields != nil {
		l.errorf(owner.line, "%s is missing; add it, as in %[1]s: %s", key, example)
	}
}

func (l *loader) pages(owner field) *recipe.Pages {
	fields, restore := l.step(owner, pagesKeys)
	defer restore()
	p := &recipe.Pages{Items: "$", Max: 100}
	for key, f := range fields {
		switch key {
		case "by":
			p.By = recipe.Style(l.choice(f, "link", "url", "cursor", "page", "offset"))
		case "items":
			p.Items = l.stepPath(f, false, "items is the array itself, so it has no wildcard; write it as results, or $ for the whole document")
		case "from":
			p.From, _ = l.documentPath(f)
		case "total":
			p.Total, _ = l.documentPath(f)
		case "param":
			var ok bool
			if p.Param, ok = l.scalar(f, "a text"); ok && (p.Param == "" || strings.ContainsAny(p.Param, "=&?")) {
				l.errorf(f.node.Line, "param is just the name of a parameter of the query; write it as page")
			}
		case "max":
			p.Max = l.integer(f, 1)
		}
	}
	l.need(owner, fields, "by", "link (or url, cursor, page, offset)")
	paramExample := string(p.By)
	if p.By == recipe.ByCursor { // which may go in ${pages.cursor} instead
		paramExample = ""
	}
	for _, use := range []struct {
		key, example string // no example for one that may be left out
		styles       []recipe.Style
	}{
		{"from", "meta.next", []recipe.Style{recipe.ByURL, recipe.ByCursor}},
		{"param", paramExample, []recipe.Style{recipe.ByCursor, recipe.ByPage, recipe.ByOffset}},
		{"total", "", []recipe.Style{recipe.ByPage, recipe.ByOffset}},
	} {
		f, written := fields[use.key]
		if used := slices.Contains(use.styles, p.By); used && use.example != "" {
			l.need(owner, fields, use.key, use.example)
		} else if !used && written && p.By != "" {
			l.errorf(f.line, "%s has no use with by: %s; remove it", use.key, p.By)
		}
	}
	return p
}

func (l *loader) each(owner field) *recipe.Each {
	const mostAtOnce = 100
	fields, restore := l.step(owner, eachKeys)
	defer restore()
	e := &recipe.Each{Concurrency: 4, Max: 100}
	for key, f := range fields {
		switch key {
		case "path":
			e.Path = l.stepPath(f, true, "path needs a wildcard to find the items; write it as connectors.*")
		case "url":
			before := len(l.errors)
			e.URL = l.relativeURL(f, inEach)
			if (&recipe.Recipe{Each: e}).Refs(template.Item) == nil && len(l.errors) == before {
				l.errorf(f.node.Line, "url is the same for every item; put ${each.item} or ${each.item.PATH} in it")
			}
		case "concurrency":
			if e.Concurrency = l.integer(f, 1); e.Concurrency > mostAtOnce {
				l.errorf(f.node.Line, "concurrency is %d; write at most %d", e.Concurrency, mostAtOnce)
			}
		case "max":
			e.Max = l.integer(f, 1)
		}
	}
	l.need(owner, fields, "path", "connectors.*")
	l.need(owner, fields, "url", "'/connectors/${each.item}/status'")
	return e
}

// stepPath gives the complaint unless the path has wildcards just if it should.
func (l *loader) stepPath(f field, wildcards bool, complaint string) recipe.Path {
	text, path := l.documentPath(f)
	if path != nil && path.Wildcards() > 0 != wildcards {
		l.errorf(f.node.Line, "%s", complaint)
	}
	return text
}

func (l *loader) documentPath(f field) (recipe.Path, *lang.Path) {
	text, ok := l.scalar(f, "a path")
	if !ok {
		return "", nil
	}
	path, err := lang.ParsePath(text)
	if err != nil {
		l.errorf(f.node.Line, "%s '%s': %v", f.key, text, err)
		return "", nil
	}
	l.warnAll(f, path.Warnings())
	return recipe.Path(text), path
}
