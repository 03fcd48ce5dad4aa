package config

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

var (
	loginKeys  = []string{"url", "method", "headers", "body", "form", "valid_status_codes", "expired_status_codes", "renew_after"}
	digestKeys = []string{"username", "password", "password_file"}
)

// loginSteps reads login: one step, or a list of them.
func (l *loader) loginSteps(f field) (steps []recipe.Login) {
	items := []field{f}
	if f.node.Kind == yaml.SequenceNode {
		if items = l.list(f); len(items) == 0 {
			l.errorf(f.line, "login has no steps; add one, or remove it")
		}
	}
	for i, item := range items {
		item.key = f.key
		steps = append(steps, l.loginStep(item, i == 0, i == len(items)-1))
	}
	return steps
}

func (l *loader) loginStep(owner field, first, last bool) (step recipe.Login) {
	fields, restore := l.step(owner, loginKeys)
	defer restore()
	allowed := inTarget
	if first {
		allowed = inLogin
	}
	var e entry
	for key, f := range fields {
		switch {
		case key != "renew_after" && key != "expired_status_codes":
			l.layerEntry(&e, f, allowed, allowed)
		case !last:
			l.errorf(f.line, "%s is about the whole session; move it to the last step", key)
		case key == "renew_after":
			step.RenewAfter = l.duration(f, 10*time.Millisecond)
		default:
			step.ExpiredStatus = l.statusCodes(f)
		}
	}
	l.need(owner, fields, "url", "/api/auth")
	l.exclusive(fields, "form", "body")
	step.Texts, step.Method, step.ValidStatus = e.texts(""), cmp.Or(e.Method, http.MethodPost), e.ValidStatus
	return step
}

func (l *loader) digest(owner field) *recipe.Digest {
	fields, restore := l.step(owner, digestKeys)
	defer restore()
	d := new(recipe.Digest)
	for key, f := range fields {
		switch key {
		case "username":
			d.Username, _ = l.template(f, inLogin)
		case "password":
			d.Password, _ = l.template(f, inLogin)
		case "password_file":
			name, _ := l.expanded(f)
			d.Password = template.FromFile(promconfig.JoinDir(filepath.Dir(l.file), name))
			l.checkFile(f, slices.Collect(d.Password.Refs())[0])
		}
	}
	l.need(owner, fields, "username", "monitor")
	if l.exclusive(fields, "password", "password_file"); d.Password == nil {
		l.need(owner, fields, "password_file", "/etc/sidecar/password")
	}
	return d
}

// checkCredentials finds those that would overwrite each other, or that others could read.
func (l *loader) checkCredentials(m *Module, line int) {
	c := m.HTTPClient
	inURL, inClient := m.URL != nil && m.URL.User != nil, c.BasicAuth != nil || c.Authorization != nil || c.OAuth2 != nil
	if inURL && inClient {
		l.errorf(line, "both the url and http_client_config hold credentials; remove one")
	}
	if m.Recipe.Digest != nil && (inURL || inClient || c.BearerToken != "" || c.BearerTokenFile != "" || m.Headers["Authorization"] != "") {
		l.errorf(line, "digest_auth sets the Authorization header, and so do the credentials in the url, headers or http_client_config; remove one")
	}
	for _, step := range m.Recipe.Login {
		u, err := url.Parse(step.URL.String())
		if err != nil || m.Recipe.Socket != "" && u.Host == "" {
			continue
		}
		if m.URL != nil {
			u = m.URL.ResolveReference(u)
		}
		if host := strings.ToLower(u.Hostname()); u.Scheme == "http" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
			l.warnf(line, "the login is sent in clear to %s, where anyone on the way can read it; use https", u.Host)
		}
	}
}
