# A file that loads, with each key of the schema; of http_client_config, each mapping.
body_memory: 16MiB
pool: {min: 1, max: 8, min_free: 1, max_free: 2, increment: 1, queue: -1}
external_labels: {site: a}
alertmanagers:
  - {url: 'http://127.0.0.1:1', timeout: 1s, hold_for: 1m, down_after: 1m, http_client_config: {bearer_token: t}}
  - {url: 'http://127.0.0.1:2', http_client_config: {bearer_token_file: f}}
defaults: {interval: 1m30s}
modules:
  base: {interval: 1s, metrics: [{name: z, path: z}]}
  probed: {keep_polling: 2m, allow: ['http://127\.0\.0\.1/.*'], module: [base], without: [z]}
targets:
  - name: rules
    url: http://127.0.0.1:1/
    labels: {team: a}
    interval: 1s
    timeout: 500ms
    method: post
    headers: {Accept: application/json}
    body: text
    valid_status_codes: [200, 503]
    format: json
    charset: latin1
    require: ok
    max_body_size: 1MB
    max_series: 10_000
    max_label_length: 100
    metrics:
      - {name: a, type: gauge, help: A., path: a, window: 1m, regex: '(\d+)', map: {1: 2}, otherwise: 0, scale: 1e-3, divide_by: b, default: 0, optional: yes}
      - {name: b, path: 'b.*', expr: c, parse: duration, aggregate: sum, labels: {c: d}, label_templates: {e: 'f-{g}'}}
      - {name: c, path: c, value: 1, labels_from: {a: a, b: {path: b, regex: '(.)', map: {a: b}, default: c}, c: {expr: lower(c)}}}
      - {name: d, path: d, type: stateset, states: [a, b]}
      - {name: e, path: 'e.{__i}', type: histogram, buckets: {le: '{__i}', sum: $.sum, count: $.count, cumulative: false}}
      - {name: g, path: count, type: summary, sum: total / 1000}
    monitors:
      - {name: a, path: a, gauge: {high: 2, low: 1, notify_high: true, notify_low: true, difference: true}, severity: critical, confirm: 2, window: 1m}
      - {name: b, path: b, gauge: {high: 1, rate: true}, for: 1m, keep_firing_for: 1d, annotations: {summary: Text.}}
      - {name: c, path: c, counter: {threshold: 1, offset: 1, modulus: 100, difference: false}}
      - {name: d, path: d, string: {compare: a, notify_match: true, notify_differ: true}}
      - {name: e, path: e, string: {one_of: [a, 1, true]}}
      - {name: f, path: f, version: {at_least: 1.10}}
      - {name: h, path: h, range: {min: 1, max: 5, margin: 1, rate: true}, critical: {min: 0, max: 6, margin: 1, for: 1m}}
      - {name: g, condition: {when: a > 1, until: a < 1}}

  - name: beans
    url: http://127.0.0.1:1/
    module: base
    without: [z]
    metrics: [{name: f, mbean: 'a:b={c}', path: D}]

  - name: login
    url: http://127.0.0.1:1/
    unix_socket: /run/a.sock
    form: {a: b}
    login: {url: /login, method: POST, headers: {A: b}, body: {user: a}, renew_after: 5m}
    pages: {items: a, by: cursor, param: after, from: next, max: 5}

  - name: requests
    url: http://127.0.0.1:1/
    login:
      - {url: /a, method: PUT, headers: {A: b}, body: a}
      - {url: /b, form: {a: b}, valid_status_codes: [409], expired_status_codes: [409], renew_after: 5m}
    digest_auth: {username: a, password: b}
    requests:
      a: {url: a, method: PUT, headers: {A: b}, body: a, valid_status_codes: [200], format: xml, require: ok, optional: true}
      b: {url: b, form: {a: b}, pages: {by: link}, each: {path: '*', url: '/${each.item}'}}
  - name: known
    url: http://127.0.0.1:1/
    digest_auth: {username: a, password_file: b}
    require: {mbean: 'a:b=c', when: ok}
  - name: each
    url: http://127.0.0.1:1/
    login: {url: /login, form: {user: a}, valid_status_codes: [409], expired_status_codes: [409]}
    pages: {items: a, by: page, param: page, total: pages}
    each: {path: 'a.*', url: '/a/${each.item}', concurrency: 2, max: 5}

  - name: basic
    url: http://127.0.0.1:1/
    http_client_config:
      basic_auth: {username: a, password: b}
      follow_redirects: false
      enable_http2: false
      proxy_url: http://127.0.0.1:1
      no_proxy: a
      proxy_connect_header: {A: [b]}
      http_headers: {A: {values: [a], secrets: [b], files: [f]}}
      tls_config: {server_name: a, insecure_skip_verify: true, min_version: TLS12, max_version: TLS13}

  - {name: token, url: 'http://127.0.0.1:1/', http_client_config: {authorization: {type: Bearer, credentials: a}}}
  - {name: oauth2, url: 'http://127.0.0.1:1/', http_client_config: {oauth2: {client_id: a, token_url: 'http://127.0.0.1:1/'}}}
