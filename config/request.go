package config

import (
	"maps"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// requestKeys say how to get a document. Defaults may have them all; url is a module's or a target's.
var requestKeys = []string{
	"method", "body", "form", "headers", "login", "pages", "each", "unix_socket",
	"http_client_config", "valid_status_codes", "charset", "timeout", "max_body_size",
}

// requests is the part of a Module that only internal/request/source reads.
type requests struct {
	// Recipe is nil if URL, Body and Headers are all there is to a poll. Otherwise
	// they show what is filled in at each poll as it was written.
	Recipe *recipe.Recipe
	body   *body // nil for a fixed text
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

// layerRequest writes url, or one of requestKeys, over m.
func (l *loader) layerRequest(m *Module, f field, beside fields) {
	switch f.key {
	case "url":
		m.change().Varying.URL, m.URL = l.targetURL(f)
	case "method":
		m.Method = l.method(f)
	case "body", "form":
		l.exclusive(beside, "form", "body")
		m.body = new(l.body(f, inTarget))
		if m.Body = promconfig.Secret(m.body.text.String()); m.body.kind != "form" && !m.body.text.Varies() {
			m.body = nil
		}
	case "headers":
		l.layerHeaders(m, f)
	case "login":
		m.change().Login = l.login(f)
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
	if c := m.HTTPClient; m.URL != nil && m.URL.User != nil && (c.BasicAuth != nil || c.Authorization != nil || c.OAuth2 != nil) {
		l.errorf(line, "both the url and http_client_config hold credentials; remove one")
	}
	l.checkRecipe(m, line, isTarget)
	if v := r.Varying; v.URL == nil && v.Body == nil && v.Headers == nil && r.Login == nil && r.Pages == nil && r.Each == nil && r.Socket == "" {
		m.Recipe = nil
	}
}

func (l *loader) checkRecipe(m *Module, line int, isTarget bool) {
	r := m.Recipe
	// A module's login may be left to the targets that build on it.
	if refs := r.Refs(template.LoginBody, template.LoginHeader); refs != nil && r.Login == nil && isTarget {
		l.errorf(line, "%s has no login to come from; add one, such as login: {url: /api/auth, body: {user: monitor}}", refs[0])
	}
	if m.URL != nil && m.URL.Scheme == "file" && (r.Login != nil || r.Pages != nil || r.Each != nil || r.Socket != "") {
		l.errorf(line, "login, pages, each and unix_socket need an http or https url, but this is a file's; remove them")
	}
	if (r.Pages != nil || r.Each != nil) && (m.format != "" && m.format != "json" || m.readsBeans()) {
		l.errorf(line, "pages and each work on plain JSON, not with mbean or another format; remove one or the other")
	}
	if r.Socket != "" && m.HTTPClient.ProxyURL.URL != nil {
		l.errorf(line, "unix_socket cannot be combined with proxy_url; remove one")
	}
	if r.Login != nil {
		l.warnOfClearLogin(m, line)
	}
}

func (m *Module) readsBeans() bool {
	return len(m.Metrics) > 0 && m.Metrics[0].Rule.Path.Within() != nil || len(m.Monitors) > 0 && m.Monitors[0].Rule.Path.Within() != nil
}

func (l *loader) warnOfClearLogin(m *Module, line int) {
	u, err := url.Parse(m.Recipe.Login.URL.String())
	if err != nil || m.Recipe.Socket != "" && u.Host == "" {
		return
	}
	if m.URL != nil {
		u = m.URL.ResolveReference(u)
	}
	if host := strings.ToLower(u.Hostname()); u.Scheme == "http" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
		l.warnf(line, "the login is sent in clear to %s, where anyone on the way can read it; use https", u.Host)
	}
}
