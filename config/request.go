package config

import (
	"net/http"
	"time"

	promconfig "github.com/prometheus/common/config"
)

// requestKeys say how to get a document. Defaults may have them all; url is a module's or a target's.
var requestKeys = []string{"method", "body", "headers", "http_client_config", "valid_status_codes", "charset", "timeout", "max_body_size"}

// requests is the part of a Module that only internal/source reads.
type requests struct{}

// layerRequest writes url, or one of requestKeys, over m.
func (l *loader) layerRequest(m *Module, f field) {
	switch f.key {
	case "url":
		m.URL = l.url(f)
	case "method":
		m.Method = l.method(f)
	case "body":
		body, _ := l.expanded(f)
		m.Body = promconfig.Secret(body)
	case "headers":
		m.Headers = merge(m.Headers, l.headers(f))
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

// finishRequest checks what only shows once all layers are in.
func (l *loader) finishRequest(m *Module, line int) {
	switch {
	case m.Method != "":
	case m.Body != "":
		m.Method = http.MethodPost
	default:
		m.Method = http.MethodGet
	}
	if c := m.HTTPClient; m.URL != nil && m.URL.User != nil && (c.BasicAuth != nil || c.Authorization != nil || c.OAuth2 != nil) {
		l.errorf(line, "both the url and http_client_config hold credentials; remove one")
	}
}
