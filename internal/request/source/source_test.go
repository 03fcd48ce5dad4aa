package source

import (
	"testing"

	"github.com/sidecar/sidecar/config"
)

func TestSameSeesEveryChangeToTheExchange(t *testing.T) {
	parse := func(own string) *config.Module {
		cfg, err := config.Parse("f", []byte(`modules: {m: {url: 'http://me:a@127.0.0.1:1/', method: POST, timeout: 1s, login: {url: /a, body: {a: "${file:a}"}},
  http_client_config: {tls_config: {server_name: a}, proxy_url: 'http://127.0.0.1:2'}}}
targets: [{name: a, module: m, `+own+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		return &cfg.Targets[0].Module
	}
	for change, same := range map[string]bool{
		"": true, "interval: 1m": true, "labels: {a: b}": true, "max_series: 1": true, "metrics: [{name: a, path: a}]": true,
		"url: 'http://me:b@127.0.0.1:1/'": false, "method: PUT": false, "body: a": false, "headers: {A: b}": false,
		"valid_status_codes: [200]": false, "charset: latin1": false, "max_body_size: 1MiB": false, "timeout: 2s": true,
		"login: {url: /b}": false, "pages: {by: link}": false, "unix_socket: s, http_client_config: {}": false, "form: {a: b}": false,
		"http_client_config: {tls_config: {server_name: b}, proxy_url: 'http://127.0.0.1:2'}": false,
	} {
		if Same(parse(""), parse(change)) != same {
			t.Errorf("with %q, Same should be %t", change, same)
		}
	}
}
