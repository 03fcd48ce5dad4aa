package config

import (
	"errors"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"
	"go.yaml.in/yaml/v3"
	"golang.org/x/net/http/httpguts"

	"github.com/sidecar/sidecar/internal/request/template"
)

// No message in this file quotes a value that could be a secret.

func (l *loader) method(f field) string {
	method := strings.ToUpper(l.text(f))
	if methods := []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "QUERY"}; method != "" && !slices.Contains(methods, method) {
		l.errorf(f.node.Line, "unknown method %q; choose from %s", method, strings.Join(methods, ", "))
	}
	return method
}

func (l *loader) headers(f field, allowed []template.Kind) map[string]template.Text {
	headers := map[string]template.Text{}
	for _, h := range l.entries(f) {
		if !httpguts.ValidHeaderFieldName(h.key) {
			l.errorf(h.line, "a header's name has a space or a special character; write Name: value")
			continue
		}
		value, _ := l.template(h, allowed)
		value = value.Trimmed().InHeader() // a variable filled from a file ends in a newline
		name := http.CanonicalHeaderKey(h.key)
		if _, repeated := headers[name]; repeated {
			l.errorf(h.line, "header %s is written twice; remove one", name)
		}
		if !httpguts.ValidHeaderFieldValue(value.String()) {
			l.errorf(h.line, "header %s has a line break or a control character; remove it", name)
		}
		headers[name] = value
	}
	return headers
}

func (l *loader) statusCodes(f field) []int {
	var codes []int
	for _, item := range l.list(f) {
		code := l.integer(item, 200)
		if code > 599 {
			l.errorf(item.line, "%d is not an HTTP status code; write one from 200 to 599", code)
		}
		codes = append(codes, code)
	}
	return codes
}

func (l *loader) charset(f field) string {
	known := []string{"utf-8", "utf-16", "utf-16be", "utf-16le", "iso-8859-1", "latin1", "us-ascii", "ascii", "windows-1252", "cp1252"}
	bare := strings.NewReplacer("-", "", "_", "")
	name, ok := l.scalar(f, "the name of an encoding")
	for _, charset := range known {
		if strings.EqualFold(bare.Replace(name), bare.Replace(charset)) {
			return charset
		}
	}
	if ok {
		l.errorf(f.node.Line, "unknown charset %q; choose from %s", name, strings.Join(known, ", "))
	}
	return ""
}

func (l *loader) httpClient(f field) *promconfig.HTTPClientConfig {
	c := builtIn().HTTPClient
	before := len(l.errors)
	if l.checkKeys(f, reflect.TypeOf(c)); len(l.errors) > before {
		return c
	}
	err := f.node.Decode(c)
	if err == nil {
		if c.SetDirectory(filepath.Dir(l.file)); c.OAuth2 != nil { // the one that SetDirectory overlooks
			c.OAuth2.ClientCertificateKeyFile = promconfig.JoinDir(filepath.Dir(l.file), c.OAuth2.ClientCertificateKeyFile)
		}
		if !l.offline {
			_, err = promconfig.NewTLSConfig(&c.TLSConfig)
		}
	}
	if errors.As(err, new(*url.Error)) {
		err = errors.New("a URL in it cannot be parsed; percent-encode special characters in a password")
	}
	if err != nil {
		quoted := regexp.MustCompile(" `[^`]*`|yaml: unmarshal errors:\n *")
		l.errorf(f.line, "http_client_config: %s", strings.Join(strings.Fields(quoted.ReplaceAllString(err.Error(), "")), " "))
	}
	return c
}

// checkKeys holds f to the YAML keys of a type of prometheus/common, since
// decoding a node is never strict.
func (l *loader) checkKeys(f field, t reflect.Type) {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	known := yamlKeys(t)
	switch {
	case t == reflect.TypeFor[promconfig.Headers]():
		for _, header := range l.entries(f) {
			l.checkKeys(header, reflect.TypeFor[promconfig.Header]())
		}
	case len(known) > 0 && t != reflect.TypeFor[promconfig.URL]():
		for key, inner := range l.mapping(f, slices.Sorted(maps.Keys(known))...) {
			l.checkKeys(inner, known[key])
		}
	case f.node.Kind != yaml.ScalarNode: // a list, or a mapping with any keys
		for _, n := range f.node.Content {
			if n = resolve(n); n.Kind == yaml.ScalarNode || t.Kind() == reflect.Map && n.Kind == yaml.SequenceNode {
				l.checkKeys(field{f.key, n.Line, n}, reflect.TypeFor[string]())
			}
		}
	case strings.HasSuffix(f.key, "_ref"):
		l.errorf(f.line, "%s needs a secret manager, which sidecar does not have; use %s_file", f.key, strings.TrimSuffix(f.key, "_ref"))
	case strings.Contains(f.node.Value, "${"):
		l.warnf(f.line, "${VAR} does not expand in http_client_config; use a key that ends in _file, or headers")
	case strings.HasSuffix(f.key, "_file") || f.key == "files":
		if _, err := os.Stat(promconfig.JoinDir(filepath.Dir(l.file), f.node.Value)); err != nil && !l.offline {
			l.warnf(f.line, "%s: %v; requests fail until it can be read", f.key, err)
		}
	}
}

func yamlKeys(t reflect.Type) map[string]reflect.Type {
	if t.Kind() != reflect.Struct {
		return nil
	}
	keys := map[string]reflect.Type{}
	for f := range t.Fields() {
		switch name, options, _ := strings.Cut(f.Tag.Get("yaml"), ","); {
		case options == "inline":
			maps.Copy(keys, yamlKeys(f.Type))
		case name != "" && name != "-":
			keys[name] = f.Type
		}
	}
	return keys
}
