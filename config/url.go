package config

import (
	"net/url"
	"strings"

	"github.com/sidecar/sidecar/internal/request/template"
)

// No message in this file quotes a URL, which could hold a secret.

// url reads a fixed http or https URL.
func (l *loader) url(f field) *url.URL {
	_, u := l.parseURL(f, nil)
	return l.httpURL(f, u)
}

// targetURL also returns the text, if it varies.
func (l *loader) targetURL(f field) (template.Text, *url.URL) {
	text, u := l.parseURL(f, inPage)
	if u != nil && u.Scheme == "file" {
		l.checkFileURL(f, text, u)
	} else {
		u = l.httpURL(f, u)
	}
	return varying(text), u
}

// relativeURL reads one that may leave out the target's origin.
func (l *loader) relativeURL(f field, allowed []template.Kind) template.Text {
	text, u := l.parseURL(f, allowed)
	if u != nil && (u.Scheme != "" || u.Host != "") {
		l.httpURL(f, u)
	}
	return text
}

func varying(t template.Text) template.Text {
	if t.Varies() {
		return t
	}
	return nil
}

// parseURL returns a URL in which each ${...} stands for itself, or nil after a mistake.
func (l *loader) parseURL(f field, allowed []template.Kind) (template.Text, *url.URL) {
	text, ok := l.template(f, allowed)
	text, hostIsFixed := text.Trimmed().InURL()
	u, err := url.Parse(text.String())
	switch {
	case !ok:
	case !hostIsFixed:
		l.errorf(f.node.Line, "url has a ${...} before its path, where only a ${VARIABLE} may stand; for a password in a file, use basic_auth")
	case (err != nil || u.Opaque != "" && u.Scheme != "file") && lacksScheme(text.String()):
		l.errorf(f.node.Line, noScheme)
	case err != nil:
		l.errorf(f.node.Line, "url cannot be parsed; check its host and port, and percent-encode special characters in a password")
	case strings.Contains(u.RawQuery, " "):
		l.errorf(f.node.Line, "url has a space in its query; write %%20")
	default:
		return text, u
	}
	return text, nil
}

const noScheme = "url has no scheme; add http:// or https:// before its host"

func lacksScheme(text string) bool {
	u, err := url.Parse("http://" + text)
	return err == nil && u.Hostname() != "" && !strings.HasSuffix(u.Host, ":")
}

func (l *loader) httpURL(f field, u *url.URL) *url.URL {
	switch {
	case u == nil:
	case u.Scheme == "" && lacksScheme(u.String()):
		l.errorf(f.node.Line, noScheme)
	case u.Scheme == "unix" || u.Scheme == "http+unix":
		l.errorf(f.node.Line, "url must begin with http:// or https://; for a socket, write url: http://localhost/PATH and unix_socket: FILE")
	case u.Scheme != "http" && u.Scheme != "https":
		l.errorf(f.node.Line, "url must begin with http:// or https://")
	case u.Hostname() == "":
		l.errorf(f.node.Line, "url has no host; write it as http://127.0.0.1:8080/status")
	default:
		return u
	}
	return nil
}

func (l *loader) checkFileURL(f field, text template.Text, u *url.URL) {
	switch {
	case u.Host != "" && u.Host != "localhost" || u.User != nil || !strings.HasPrefix(u.Path, "/"):
		l.errorf(f.node.Line, "a file's url has three slashes and its whole path; write it as file:///var/run/app/status.json")
	case u.RawQuery != "" || u.Fragment != "":
		l.errorf(f.node.Line, "a file's url has no query or fragment; write ? as %%3F and # as %%23")
	}
	l.checkFileName(f.node.Line, text)
}

func (l *loader) checkFileName(line int, text template.Text) {
	for ref := range text.Refs() {
		if ref.Kind != template.Time {
			l.errorf(line, "url has %s, but only the time may choose a file; remove it", ref)
		}
	}
}
