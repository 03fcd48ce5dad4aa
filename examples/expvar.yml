# A program's own variables, beside a built-in module for its runtime.
targets:
  - name: shop
    url: http://127.0.0.1:8080/debug/vars
    module: builtin/expvar
    metrics:
      - {name: shop_requests_total, path: 'requests.{route}', type: counter, help: "Requests, by route."}
      - {name: shop_backlog, path: backlog, window: 1m, help: Orders that wait.} # the window keeps peaks between scrapes
    monitors:
      - name: errors
        expr: rate(failures, "30s") / max(rate(sum(requests.*), "30s"), 1)
        gauge: {high: 0.05, low: 0.01}
        critical: {high: 0.25, low: 0.1, for: 1m}
        annotations: {summary: Requests fail., action: Read the shop's log.}
