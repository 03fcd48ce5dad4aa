# Logging in. With authentication on, etcd counts keys only for a user who may read them.
targets:
  - name: etcd-keys
    url: http://127.0.0.1:2379/v3/kv/range
    interval: 1m
    login:
      url: /v3/auth/authenticate
      body: {name: monitoring, password: "${file:/etc/sidecar/etcd-password}"}
      # A token that has expired mostly gets a 401, and is replaced at once. Some calls answer 500 instead.
      renew_after: 1m
    headers: {Authorization: "${login.body.token}"} # bare, with no Bearer
    body: {key: Lw==, range_end: MA==, count_only: true} # from / up to 0 in base64: the keys that begin with /
    metrics:
      - {name: etcd_keys, path: count, default: 0, help: Keys that begin with a slash.}
