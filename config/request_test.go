package config

import (
	"net/http"
	"path/filepath"
	"testing"
)

func TestARequestIsFixedAgainOnceALayerReplacesWhatVaries(t *testing.T) {
	cfg, err := Parse("f", []byte(`
modules:
  m: {url: "http://h/${time:unix}", form: {a: "${time:unix}"}, headers: {A: "${time:unix}"}}
targets:
  - {name: fixed, module: m, url: "http://h/", body: {a: 1}, headers: {a: b}}
  - {name: varying, module: m}`))
	if err != nil {
		t.Fatal(err)
	}
	if fixed := cfg.Targets[0]; fixed.Recipe != nil || fixed.Body != `{"a":1}` || len(fixed.Headers) != 1 || fixed.Method != http.MethodPost {
		t.Errorf("got %+v", fixed.Module)
	}
	m := cfg.Targets[1]
	if v := m.Recipe.Varying; v.URL == nil || v.Body == nil || v.Headers["A"] == nil || m.Headers["Content-Type"] != formType {
		t.Errorf("got %+v", v)
	}
}

func TestARequestsFilesAreRelativeToTheConfiguration(t *testing.T) {
	cfg, err := Parse("/etc/f", []byte(`
modules:
  m:
    unix_socket: socket
    body: ${file:body}
    http_client_config:
      oauth2: {grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer", client_id: a, token_url: "http://h/", client_certificate_key_file: key}`))
	if err != nil {
		t.Fatal(err)
	}
	m := cfg.Modules["m"]
	got := map[string]string{"socket": m.Recipe.Socket, "key": m.HTTPClient.OAuth2.ClientCertificateKeyFile, "body": ""}
	for ref := range m.Recipe.Varying.Body.Refs() {
		got["body"] = ref.Arg
	}
	for name, path := range got {
		if path != filepath.Join("/etc", name) {
			t.Errorf("%s is at %q", name, path)
		}
	}
}
