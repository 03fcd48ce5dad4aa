package config

import (
	"maps"
	"net/http"
	"net/url"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// requestKeys say how to get a document. Defaults may have them all; url is a module's or a target's.
var requestKeys = []string{
	"method", "body", "form", "headers", "login", "pages", "each", "unix_socket", "digest_auth",
	"http_client_config", "valid_status_codes", "charset", "timeout", "max_body_size",
}

// requests is the part of a Module that only internal/request/source reads.
type requests struct {
	// Recipe is nil if URL, Body and Headers are all there is to a poll. Otherwise
	// they show what is filled in at each poll as it was written.
	Recipe  *recipe.Recipe
	body    *body   // nil for a fixed text
	entries []entry // of the key requests
}

// change gives m a Recipe of its own to write to, since the layers below share theirs.
func (m *Module) change() *recipe.Recipe {
	if m.Recipe == nil {
		m.Recipe = new(recipe.Recipe)
	} else {
		m.Recipe = new(*m.Recipe)
	}
	return m.Recipe
}

// layerRequest writes url, requests, or one of requestKeys, over m.
func (l *loader) layerRequest(m *Module, f field, beside fields) {
	switch f.key {
	case "url":
		m.change().Varying.URL, m.URL = l.targetURL(f)
	case "method":
		m.Method = l.method(f)
	case "body", "form":
		l.exclusive(beside, "form", "body")
		m.body = new(l.body(f, inPage))
		if m.Body = promconfig.Secret(m.body.text.String()); m.body.kind != "form" && !m.body.text.Varies() {
			m.body = nil
		}
	case "headers":
		l.layerHeaders(m, f)
	case "login":
		m.change().Login = l.loginSteps(f)
	case "digest_auth":
		m.change().Digest = l.digest(f)
	case "requests":
		l.layerEntries(m, f)
	case "pages":
		m.change().Pages = l.pages(f)
	case "each":
		m.change().Each = l.each(f)
	case "unix_socket":
		m.change().Socket = l.socket(f)
	case "http_client_config":
		m.HTTPClient = l.httpClient(f)
	case "valid_status_codes":
		m.ValidStatusCodes = l.statusCodes(f)
	case "charset":
		m.Charset = l.charset(f)
	case "timeout":
		m.Timeout = l.duration(f, time.Millisecond)
	case "max_body_size":
		m.MaxBodySize = l.size(f)
	}
}

func (l *loader) layerHeaders(m *Module, f field) {
	written, texts := map[string]promconfig.Secret{}, &m.change().Varying
	all := map[string]template.Text{}
	maps.Copy(all, texts.Headers)
	for name, text := range l.headers(f, inTarget) {
		written[name], all[name] = promconfig.Secret(text.String()), text
	}
	maps.DeleteFunc(all, func(_ string, text template.Text) bool { return !text.Varies() })
	if m.Headers, texts.Headers = merge(m.Headers, written), nil; len(all) > 0 {
		texts.Headers = all
	}
}

func (l *loader) socket(f field) string {
	name, ok := l.expanded(f)
	switch {
	case ok && (name == "" || strings.Contains(name, "://")):
		l.errorf(f.node.Line, "unix_socket takes a plain path, such as /var/run/docker.sock")
	case !strings.HasPrefix(name, "@"): // an abstract socket has no directory
		return promconfig.JoinDir(filepath.Dir(l.file), name)
	}
	return name
}

// finishRequest checks what only shows once all layers are in.
func (l *loader) finishRequest(m *Module, line int, isTarget bool) {
	r := m.change()
	if len(m.entries) > 0 {
		l.finishEntries(m, line, isTarget)
	}
	if m.body != nil {
		text, contentType := m.body.placed(string(m.Headers["Content-Type"]))
		if r.Varying.Body = varying(text); contentType != "" {
			m.Headers = merge(m.Headers, map[string]promconfig.Secret{"Content-Type": promconfig.Secret(contentType)})
		}
	}
	switch {
	case m.Method != "":
	case m.Body != "" || m.body != nil:
		m.Method = http.MethodPost
	default:
		m.Method = http.MethodGet
	}
	if r.Pages != nil {
		r.Require = m.require
	}
	if r.Login != nil {
		r.Format = m.format
	}
	l.checkCredentials(m, line)
	l.checkRecipe(m, line, isTarget)
	if reflect.ValueOf(*r).IsZero() {
		m.Recipe = nil
	}
}

func (l *loader) checkRecipe(m *Module, line int, isTarget bool) {
	r := m.Recipe
	// A module's login may be left to the targets that build on it.
	if refs := r.Refs(template.LoginKinds...); refs != nil && r.Login == nil && isTarget {
		l.errorf(line, "%s has no login to come from; add one, such as login: {url: /api/auth, body: {user: monitor}}", refs[0])
	}
	if m.isFile() && (r.Login != nil || r.Pages != nil || r.Each != nil || r.Socket != "") {
		l.errorf(line, needsHTTP)
	}
	if r.Requests == nil {
		l.checkRequest(recipe.Request{Texts: r.Varying, Method: m.Method, Format: m.format, Pages: r.Pages, Each: r.Each}, m, line, isTarget)
	}
	if r.Socket != "" && m.HTTPClient.ProxyURL.URL != nil {
		l.errorf(line, "unix_socket cannot be combined with proxy_url; remove one")
	}
}

// checkRequest is for m's own request, or for one of its requests.
func (l *loader) checkRequest(r recipe.Request, m *Module, line int, isTarget bool) {
	if (r.Pages != nil || r.Each != nil) && (r.Format == format.NDJSON || m.readsBeans()) {
		l.errorf(line, "pages and each do not work with mbean or ndjson; remove one or the other")
	}
	switch hasCursor, needsCursor := r.Refs(template.Cursor) != nil, r.Pages != nil && r.Pages.By == recipe.ByCursor && r.Pages.Param == ""; {
	case !isTarget:
	case needsCursor && !hasCursor:
		l.errorf(line, "pages: the cursor has nowhere to go; add param, as in param: cursor, or write ${pages.cursor} in the url, body or form")
	case hasCursor && !needsCursor:
		l.errorf(line, "${pages.cursor} needs pages with by: cursor and no param, as in pages: {by: cursor, from: meta.next}")
	}
	if p := r.Pages; p != nil && p.Counts() && p.Param != "" && isTarget {
		written := r.URL.String()
		if written == "" && m.URL != nil {
			written = m.URL.String()
		}
		if _, query, _ := strings.Cut(written, "?"); written != "" && !hasParam(query, p.Param) {
			l.warnf(line, "pages: the url has no first value for %s, and services count from 0 or from 1; add %[1]s=0 or %[1]s=1 to its query, whichever is the first page", p.Param)
		}
	}
	if r.Method == http.MethodHead && r.Format != format.Headers && isTarget {
		l.errorf(line, "a reply to HEAD has no body; add format: headers, or remove method")
	}
}

func hasParam(query, name string) bool {
	values, _ := url.ParseQuery(query) // which keeps what it can parse
	return values.Has(name)
}

const needsHTTP = "login, pages, each and unix_socket need an http or https url, but this is a file's; remove them"

func (m *Module) isFile() bool { return m.URL != nil && m.URL.Scheme == "file" }

func (m *Module) readsBeans() bool {
	return len(m.Metrics) > 0 && m.Metrics[0].Rule.Path.Within() != nil || len(m.Monitors) > 0 && m.Monitors[0].Rule.Path.Within() != nil
}
