config: expvar.yml
tests:
  - name: an idle shop
    polls:
      - {file: &vars testdata/expvar.json, repeat: 10, firing: [], samples: ['shop_requests_total{route="cart"} 120', shop_backlog_max 3]}

  - name: one request in ten fails
    polls:
      - {file: *vars, add: {requests.search: 100, failures: 10}, repeat: 20, firing: ['errors{severity="warning"}']}

  - name: half of them fail
    polls:
      - {file: *vars, add: {requests.search: 100, failures: 50}, repeat: 20, firing: ['errors{severity="warning"}', 'errors{severity="critical"}']}
