# An nginx server's connections and requests, from stub_status.
# URL: http://127.0.0.1:8080/stub_status
# URL: http://127.0.0.1/nginx_status
# Enable: `server { listen 127.0.0.1:8080; location = /stub_status { stub_status; } }`.
# Rights: none. Keep the location private.
# Tried: 1.22.1, live.
# Differs: names, types and values are those of nginx-prometheus-exporter 0.11.0 on the same server, without its build_info.
#   After a failed poll `nginx_up` is absent, not 0, so alert on `sidecar_target_up`.
format: text
require: '["#text"] =~ "^Active connections: \\d+ *\\r?\\nserver accepts handled requests"'

# The page is always the same sixteen words, of which seven are numbers.
metrics:
  - {name: nginx_up, expr: 1, help: 1 while the status page answers.}
  - {name: nginx_connections_active, path: Active connections, help: "Open client connections, idle ones included."}
  - {name: nginx_connections_accepted, expr: 'word(["#text"], 7)', type: counter, help: Connections accepted.}
  - {name: nginx_connections_handled, expr: 'word(["#text"], 8)', type: counter, help: Connections accepted and not dropped.}
  - {name: nginx_http_requests_total, expr: 'word(["#text"], 9)', type: counter, help: Requests.}
  - {name: nginx_connections_reading, expr: 'word(["#text"], 11)', help: Connections whose request header is being read.}
  - {name: nginx_connections_writing, expr: 'word(["#text"], 13)', help: Connections whose request is being answered.}
  - {name: nginx_connections_waiting, expr: 'word(["#text"], 15)', help: Connections that are idle between requests.}

monitors:
  # Accepted less handled. Workers count the two a moment apart, so only a gap that passes its recent mean counts.
  - name: dropped_connections
    expr: word(["#text"], 7) - word(["#text"], 8) - avg_over(word(["#text"], 7) - word(["#text"], 8), "1m")
    gauge: {high: 3, low: 1}
    keep_firing_for: 5m
    severity: critical
    annotations:
      summary: nginx accepts connections and closes them unanswered, since it has reached a limit.
      action: The error log says "worker_connections are not enough". Raise worker_connections, and worker_rlimit_nofile with it.
  - name: slow_clients
    expr: word(["#text"], 11)
    gauge: {high: 100, low: 50}
    for: 1m
    annotations:
      summary: Many clients are slow to send their request, and each holds a connection.
      action: Look for a few addresses with many connections. Lower client_header_timeout, or set limit_conn.
  # Against the last hour, since what is usual differs. Fewer than 50 count as 50.
  - name: requests_piling_up
    expr: word(["#text"], 13) / max(avg_over(word(["#text"], 13), "1h"), 50)
    gauge: {high: 5, low: 2}
    for: 1m
    annotations:
      summary: Several times as many requests as usual wait for their answer.
      action: An upstream is slow or hangs, or traffic has surged. Log $upstream_response_time to tell which.
