package config

import (
	"cmp"
	"maps"
	"net/http"
	"slices"

	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

var entryKeys = []string{"url", "method", "body", "form", "headers", "valid_status_codes", "format", "require", "pages", "each", "optional"}

// An entry is one of requests, or a step of a login, as it was written.
type entry struct {
	recipe.Request
	body body
	line int
}

// layerEntries adds a layer's requests to m. One with the name of an inherited one amends it.
func (l *loader) layerEntries(m *Module, owner field) {
	inherited, before := entryNames(m.entries), len(l.errors)
	m.entries = slices.Clone(m.entries)
	for _, named := range l.entries(owner) {
		restore := l.aboutRequest(named.key)
		fields, at := l.mapping(named, entryKeys...), slices.Index(inherited, named.key)
		if at < 0 {
			at, m.entries = len(m.entries), append(m.entries, entry{Request: recipe.Request{Name: named.key}})
		}
		e := &m.entries[at]
		for _, f := range fields {
			l.layerEntry(e, f, inPage, inTarget)
		}
		l.exclusive(fields, "form", "body")
		switch e.line = named.line; {
		case named.key == "":
			l.errorf(named.line, "a request needs a name, by which the rules read its reply; add one")
		case e.URL == nil && inherited != nil && fields != nil:
			l.errorf(named.line, "no inherited request has this name, and a new one needs a url; %s", spelling.Hint(named.key, inherited))
		case e.URL == nil:
			l.need(named, fields, "url", "api/nodes")
		}
		restore()
	}
	if len(m.entries) == 0 && len(l.errors) == before {
		l.errorf(owner.line, "requests is empty; add one, as in nodes: {url: api/nodes}, or remove it")
	}
}

func entryNames(entries []entry) (names []string) {
	for _, e := range entries {
		names = append(names, e.Name)
	}
	return names
}

// aboutRequest adds a request to the subject of messages until restore is called.
func (l *loader) aboutRequest(name string) (restore func()) {
	outer := l.subject
	restore = l.about("request", name)
	l.subject = outer + l.subject
	return restore
}

// layerEntry writes one of entryKeys over e.
func (l *loader) layerEntry(e *entry, f field, inURLAndBody, inHeaders []template.Kind) {
	switch f.key {
	case "url":
		e.URL = l.relativeURL(f, inURLAndBody)
	case "method":
		e.Method = l.method(f)
	case "body", "form":
		e.body = l.body(f, inURLAndBody)
	case "headers":
		all := map[string]template.Text{}
		maps.Copy(all, e.Headers)
		maps.Copy(all, l.headers(f, inHeaders))
		e.Headers = all
	case "valid_status_codes":
		e.ValidStatus = l.statusCodes(f)
	case "format":
		e.Format = l.formatName(f)
	case "require":
		e.Require = l.requirement(f)
	case "pages":
		e.Pages = l.pages(f)
	case "each":
		e.Each = l.each(f)
	case "optional":
		e.Optional = l.boolean(f)
	}
}

// texts returns e's, with the body escaped for its own Content-Type or else for the inherited one.
func (e *entry) texts(inheritedType string) recipe.Texts {
	t, contentType := e.Texts, e.Headers["Content-Type"].String()
	if e.body.kind != "form" {
		contentType = cmp.Or(contentType, inheritedType)
	}
	if t.Body, contentType = e.body.placed(contentType); contentType != "" {
		t.Headers = map[string]template.Text{"Content-Type": template.Literal(contentType)}
		maps.Copy(t.Headers, e.Headers)
	}
	return t
}

// dropRequests removes those that drops accepts by name.
func (m *Module) dropRequests(drops func(name string) bool) {
	m.entries = slices.DeleteFunc(slices.Clone(m.entries), func(e entry) bool { return drops(e.Name) })
}

// finishEntries gives each request what it inherits from the target.
func (l *loader) finishEntries(m *Module, line int, isTarget bool) {
	r := m.Recipe
	m.Format, m.NDJSON = nil, false // the format is the requests', and their document is JSON
	switch {
	case m.readsBeans():
		l.errorf(line, "rules with mbean cannot be combined with requests; move them to a target of their own")
	case m.Body != "" || m.body != nil || r.Pages != nil || r.Each != nil:
		l.errorf(line, "with requests, the url is only their base and is not fetched; move body, form, pages and each into a request")
	case m.URL != nil && m.URL.RawQuery != "":
		l.warnf(line, "with requests, the url is only their base, and its query is not sent; move that into each request's url")
	}
	for _, e := range m.entries {
		restore := l.aboutRequest(e.Name)
		request := e.Request
		request.Texts, request.Format = e.texts(string(m.Headers["Content-Type"])), cmp.Or(e.Format, m.format)
		if request.Method = cmp.Or(e.Method, m.Method); request.Method == "" && e.body.kind != "" {
			request.Method = http.MethodPost
		}
		if request.Method = cmp.Or(request.Method, http.MethodGet); e.ValidStatus == nil {
			request.ValidStatus = m.ValidStatusCodes
		}
		if request.Format == format.Jolokia || request.Format == format.Hadoop {
			l.errorf(e.line, "format %s is for rules with mbean, which cannot be combined with requests; remove it to read the reply as JSON", request.Format)
		}
		if m.isFile() {
			if l.checkFileName(e.line, e.URL); e.Pages != nil || e.Each != nil {
				l.errorf(e.line, needsHTTP)
			}
		}
		l.checkRequest(request, m, e.line, isTarget)
		r.Requests = append(r.Requests, request)
		restore()
	}
}
