# One PHP-FPM pool's processes and queue.
# URL: http://127.0.0.1/status?json
# URL: http://127.0.0.1/fpm-status?json
# Enable: `pm.status_path = /status` in the pool, and a location in the web server that passes it to FastCGI. From PHP 8, pass it
#   to a `pm.status_listen` socket, so that a full pool still answers. Without `?json`, set `format: text`.
# Rights: none. Keep the location private.
# Tried: 8.2.37, live, behind nginx.
# Differs: the names are those of hipages/php-fpm_exporter, without its `scrape_uri` label and its series for each process.
#   High-water marks are gauges here. After a failed poll `phpfpm_up` is absent, not 0, so alert on `sidecar_target_up`.
require: pool != null && ["process manager"] != null

metrics:
  - {name: phpfpm_up, expr: 1, labels_from: &pool {pool: pool}, help: 1 while the status page answers.}
  - {name: phpfpm_start_since, path: start since, type: counter, labels_from: *pool, help: Seconds since the pool started.}
  - {name: phpfpm_accepted_connections, path: accepted conn, type: counter, labels_from: *pool, help: Requests accepted.}
  - {name: phpfpm_active_processes, path: active processes, labels_from: *pool, help: Processes that serve a request.}
  - {name: phpfpm_idle_processes, path: idle processes, labels_from: *pool, help: Processes that wait for a request.}
  - {name: phpfpm_total_processes, path: total processes, labels_from: *pool, help: Processes that are running. It is the limit only in a static pool.}
  - {name: phpfpm_max_active_processes, path: max active processes, labels_from: *pool, help: The most processes that were active at once.}
  - {name: phpfpm_max_children_reached, path: max children reached, type: counter, labels_from: *pool, help: Times that the pool could not grow.}
  - {name: phpfpm_slow_requests, path: slow requests, type: counter, labels_from: *pool, help: Requests that outlasted request_slowlog_timeout.}
  # These stay 0 on a Unix socket.
  - {name: phpfpm_listen_queue, path: listen queue, labels_from: *pool, help: Requests that wait for a process.}
  - {name: phpfpm_max_listen_queue, path: max listen queue, labels_from: *pool, help: The most requests that waited at once.}
  - {name: phpfpm_listen_queue_length, path: listen queue len, labels_from: *pool, help: How many requests can wait.}

monitors:
  - name: no_idle_process
    # An ondemand pool keeps none by design. A poll may itself be the one active request.
    condition: {when: '["process manager"] != "ondemand" && ["idle processes"] == 0 && ["active processes"] > 1'}
    for: 1m
    severity: critical
    annotations:
      summary: Every process has been busy for a minute, so requests wait.
      action: Add `&full` to the status URL to see what they run. Mend the slow script or its database, or raise pm.max_children if memory allows.
  - name: max_children
    path: max children reached
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: The pool needed more processes than pm.max_children.
      action: Raise pm.max_children if memory allows, or find the slow scripts with request_slowlog_timeout.
  - name: listen_queue
    path: listen queue
    gauge: {high: 5, low: 0}
    for: 1m
    annotations:
      summary: Requests keep waiting for a process. Once listen.backlog is full, the web server answers 502.
      action: Add processes or servers, or find what has made the scripts slow.
  - name: slow_requests
    expr: increase(["slow requests"], "5m")
    gauge: {high: 10, low: 2}
    annotations:
      summary: Ten requests in five minutes outlasted request_slowlog_timeout.
      action: The pool's slowlog has the stack of each.
