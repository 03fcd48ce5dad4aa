# An HAProxy's frontends, backends and servers, from its statistics page.
# URL: http://127.0.0.1:8404/stats;csv
# URL: http://127.0.0.1:8404/;csv
# Enable: a frontend with `mode http`, `bind 127.0.0.1:8404`, `stats enable` and `stats uri /stats`.
# Rights: the user of `stats auth`, if there is one, as `basic_auth`.
# Tried: 2.6.12, live.
# Differs: names, labels, types and values are those of haproxy_exporter 0.14.0 on the same server. Left out are its series about
#   itself, compression and the limit on the session rate, and the highest values since the start. After a failed poll `haproxy_up` is absent, not 0.
format: csv
require: $.0.pxname != null && $.0.svname != null

# A row's type is 0 for a frontend, 1 for a backend and 2 for a server. What does not apply to it is empty.
metrics:
  - {name: haproxy_up, expr: 1, help: 1 while the statistics page answers.}

  - {name: haproxy_frontend_current_sessions, path: '$.*[type == 0].scur', labels_from: &frontend {frontend: pxname}, help: Open sessions.}
  - {name: haproxy_frontend_limit_sessions, path: '$.*[type == 0].slim', optional: true, labels_from: *frontend, help: Limit on open sessions.}
  - {name: haproxy_frontend_sessions_total, path: '$.*[type == 0].stot', type: counter, labels_from: *frontend, help: Sessions.}
  - {name: haproxy_frontend_current_session_rate, path: '$.*[type == 0].rate', labels_from: *frontend, help: Sessions begun in the last second.}
  - {name: haproxy_frontend_bytes_in_total, path: '$.*[type == 0].bin', type: counter, labels_from: *frontend, help: Bytes of requests.}
  - {name: haproxy_frontend_bytes_out_total, path: '$.*[type == 0].bout', type: counter, labels_from: *frontend, help: Bytes of responses.}
  - {name: haproxy_frontend_connections_total, path: '$.*[type == 0].conn_tot', type: counter, optional: true, labels_from: *frontend, help: Connections.}
  - {name: haproxy_frontend_http_requests_total, path: '$.*[type == 0].req_tot', type: counter, optional: true, labels_from: *frontend, help: HTTP requests.}
  - {name: haproxy_frontend_request_errors_total, path: '$.*[type == 0].ereq', type: counter, optional: true, labels_from: *frontend, help: Requests that were malformed or cut short.}
  - {name: haproxy_frontend_requests_denied_total, path: '$.*[type == 0].dreq', type: counter, optional: true, labels_from: *frontend, help: Requests that a rule denied.}
  - {name: haproxy_frontend_http_responses_total, path: '$.*[type == 0].{~"^hrsp_(?<code>.+)"}', type: counter, optional: true, labels_from: {frontend: ^.pxname}, help: HTTP responses by class.}

  - {name: haproxy_backend_current_sessions, path: '$.*[type == 1].scur', labels_from: &backend {backend: pxname}, help: Open sessions.}
  - {name: haproxy_backend_limit_sessions, path: '$.*[type == 1].slim', optional: true, labels_from: *backend, help: Limit on open sessions.}
  - {name: haproxy_backend_sessions_total, path: '$.*[type == 1].stot', type: counter, labels_from: *backend, help: Sessions.}
  - {name: haproxy_backend_current_session_rate, path: '$.*[type == 1].rate', labels_from: *backend, help: Sessions begun in the last second.}
  - {name: haproxy_backend_bytes_in_total, path: '$.*[type == 1].bin', type: counter, labels_from: *backend, help: Bytes of requests.}
  - {name: haproxy_backend_bytes_out_total, path: '$.*[type == 1].bout', type: counter, labels_from: *backend, help: Bytes of responses.}
  - {name: haproxy_backend_current_queue, path: '$.*[type == 1].qcur', labels_from: *backend, help: Requests that wait for a server.}
  - {name: haproxy_backend_weight, path: '$.*[type == 1].weight', labels_from: *backend, help: Weight in load balancing.}
  - {name: haproxy_backend_server_selected_total, path: '$.*[type == 1].lbtot', type: counter, optional: true, labels_from: *backend, help: Times that a server was chosen.}
  - {name: haproxy_backend_connection_errors_total, path: '$.*[type == 1].econ', type: counter, optional: true, labels_from: *backend, help: Connections to a server that failed.}
  - {name: haproxy_backend_response_errors_total, path: '$.*[type == 1].eresp', type: counter, optional: true, labels_from: *backend, help: Responses that failed.}
  - {name: haproxy_backend_retry_warnings_total, path: '$.*[type == 1].wretr', type: counter, optional: true, labels_from: *backend, help: Connections tried again.}
  - {name: haproxy_backend_redispatch_warnings_total, path: '$.*[type == 1].wredis', type: counter, optional: true, labels_from: *backend, help: Requests sent to another server.}
  - {name: haproxy_backend_client_aborts_total, path: '$.*[type == 1].cli_abrt', type: counter, optional: true, labels_from: *backend, help: Transfers that the client ended.}
  - {name: haproxy_backend_server_aborts_total, path: '$.*[type == 1].srv_abrt', type: counter, optional: true, labels_from: *backend, help: Transfers that the server ended.}
  - {name: haproxy_backend_http_queue_time_average_seconds, path: '$.*[type == 1].qtime', scale: 0.001, optional: true, labels_from: *backend, help: Mean queue time of the last 1024 requests.}
  - {name: haproxy_backend_http_connect_time_average_seconds, path: '$.*[type == 1].ctime', scale: 0.001, optional: true, labels_from: *backend, help: Mean connect time of the last 1024 requests.}
  - {name: haproxy_backend_http_response_time_average_seconds, path: '$.*[type == 1].rtime', scale: 0.001, optional: true, labels_from: *backend, help: Mean response time of the last 1024 requests.}
  - {name: haproxy_backend_http_total_time_average_seconds, path: '$.*[type == 1].ttime', scale: 0.001, optional: true, labels_from: *backend, help: Mean total time of the last 1024 requests.}
  - {name: haproxy_backend_current_server, path: '$.*[type == 1].act', optional: true, labels_from: *backend, help: Servers in use.}
  - {name: haproxy_backend_http_responses_total, path: '$.*[type == 1].{~"^hrsp_(?<code>.+)"}', type: counter, optional: true, labels_from: {backend: ^.pxname}, help: HTTP responses by class.}
  - {name: haproxy_backend_up, path: '$.*[type == 1]', expr: 'status =~ "^(UP|OPEN|DRAIN|no check)"', labels_from: *backend, help: Whether the backend is healthy.}

  - {name: haproxy_server_current_sessions, path: '$.*[type == 2].scur', labels_from: &server {backend: pxname, server: svname}, help: Open sessions.}
  - {name: haproxy_server_limit_sessions, path: '$.*[type == 2].slim', optional: true, labels_from: *server, help: Limit on open sessions.}
  - {name: haproxy_server_sessions_total, path: '$.*[type == 2].stot', type: counter, labels_from: *server, help: Sessions.}
  - {name: haproxy_server_current_session_rate, path: '$.*[type == 2].rate', labels_from: *server, help: Sessions begun in the last second.}
  - {name: haproxy_server_bytes_in_total, path: '$.*[type == 2].bin', type: counter, labels_from: *server, help: Bytes of requests.}
  - {name: haproxy_server_bytes_out_total, path: '$.*[type == 2].bout', type: counter, labels_from: *server, help: Bytes of responses.}
  - {name: haproxy_server_current_queue, path: '$.*[type == 2].qcur', labels_from: *server, help: Requests that wait for a server.}
  - {name: haproxy_server_weight, path: '$.*[type == 2].weight', labels_from: *server, help: Weight in load balancing.}
  - {name: haproxy_server_server_selected_total, path: '$.*[type == 2].lbtot', type: counter, optional: true, labels_from: *server, help: Times that a server was chosen.}
  - {name: haproxy_server_connection_errors_total, path: '$.*[type == 2].econ', type: counter, optional: true, labels_from: *server, help: Connections to a server that failed.}
  - {name: haproxy_server_response_errors_total, path: '$.*[type == 2].eresp', type: counter, optional: true, labels_from: *server, help: Responses that failed.}
  - {name: haproxy_server_retry_warnings_total, path: '$.*[type == 2].wretr', type: counter, optional: true, labels_from: *server, help: Connections tried again.}
  - {name: haproxy_server_redispatch_warnings_total, path: '$.*[type == 2].wredis', type: counter, optional: true, labels_from: *server, help: Requests sent to another server.}
  - {name: haproxy_server_client_aborts_total, path: '$.*[type == 2].cli_abrt', type: counter, optional: true, labels_from: *server, help: Transfers that the client ended.}
  - {name: haproxy_server_server_aborts_total, path: '$.*[type == 2].srv_abrt', type: counter, optional: true, labels_from: *server, help: Transfers that the server ended.}
  - {name: haproxy_server_http_queue_time_average_seconds, path: '$.*[type == 2].qtime', scale: 0.001, optional: true, labels_from: *server, help: Mean queue time of the last 1024 requests.}
  - {name: haproxy_server_http_connect_time_average_seconds, path: '$.*[type == 2].ctime', scale: 0.001, optional: true, labels_from: *server, help: Mean connect time of the last 1024 requests.}
  - {name: haproxy_server_http_response_time_average_seconds, path: '$.*[type == 2].rtime', scale: 0.001, optional: true, labels_from: *server, help: Mean response time of the last 1024 requests.}
  - {name: haproxy_server_http_total_time_average_seconds, path: '$.*[type == 2].ttime', scale: 0.001, optional: true, labels_from: *server, help: Mean total time of the last 1024 requests.}
  - {name: haproxy_server_check_failures_total, path: '$.*[type == 2].chkfail', type: counter, optional: true, labels_from: *server, help: Checks that failed while the server was up.}
  - {name: haproxy_server_check_duration_seconds, path: '$.*[type == 2].check_duration', scale: 0.001, optional: true, labels_from: *server, help: Time of the last check.}
  - {name: haproxy_server_downtime_seconds_total, path: '$.*[type == 2].downtime', type: counter, optional: true, labels_from: *server, help: Time spent down.}
  - {name: haproxy_server_http_responses_total, path: '$.*[type == 2].{~"^hrsp_(?<code>.+)"}', type: counter, optional: true, labels_from: {backend: ^.pxname, server: ^.svname}, help: HTTP responses by class.}
  - {name: haproxy_server_up, path: '$.*[type == 2]', expr: 'status =~ "^(UP|OPEN|DRAIN|no check)"', labels_from: *server, help: Whether the server is healthy.}

monitors:
  - name: backend_down
    path: $.*[type == 1]
    labels_from: *backend
    condition: {when: status == "DOWN"}
    for: 10s
    severity: critical
    annotations:
      summary: The backend has no healthy server, so its requests get a 503.
      action: See why each server's check fails in the statistics page's LastChk column, and bring one back.
  # One in maintenance was taken out on purpose.
  - name: server_down
    path: $.*[type == 2]
    labels_from: *server
    condition: {when: status =~ "^DOWN"}
    for: 1m # which lets a server restart
    annotations:
      summary: A server fails its health check, and the others take its load.
      action: LastChk on the statistics page gives the cause. If it is meant to be down, put it in maintenance.
  - name: sessions
    path: $.*[type == 0 && slim > 0]
    expr: scur / slim
    labels_from: *frontend
    gauge: {high: 0.8, low: 0.7}
    for: 30s
    critical: {high: 0.95, low: 0.9, for: 15s}
    annotations:
      summary: The frontend is near its maxconn, at which new clients wait.
      action: Look for a slow backend that keeps sessions open, or raise maxconn.
  - name: queue
    path: $.*[type == 1].qcur
    labels_from: *backend
    gauge: {high: 10, low: 0}
    for: 1m
    annotations:
      summary: Requests keep waiting, since every server of the backend is at its maxconn.
      action: Add servers, or find what has made them slow.
  # A trickle counts as one response a second.
  - name: errors
    path: $.*[type == 1 && hrsp_5xx != null]
    expr: rate(hrsp_5xx, "1m") / max(rate(hrsp_2xx + hrsp_3xx + hrsp_4xx + hrsp_5xx, "1m"), 1)
    labels_from: *backend
    gauge: {high: 0.05, low: 0.01}
    for: 2m
    critical: {high: 0.25, low: 0.1, for: 1m}
    annotations:
      summary: Many of the backend's responses have a status of 500 or more.
      action: The termination state in HAProxy's log says whether a server sent it, timed out or could not be reached.
