# A uWSGI server's workers and listen queues.
# URL: http://127.0.0.1:1717/
# Enable: `stats = 127.0.0.1:1717` and `stats-http = true`, with `master = true`. Memory needs `memory-report = true`.
# Rights: none. The reply shows the headers of requests in progress, so keep the port private.
# Tried: 2.0.21, live.
# Differs: the names are those of timonwong/uwsgi_exporter, without its `stats_uri` label and its series for each core, app and cache.
#   After a failed poll `uwsgi_up` is absent, not 0, so alert on `sidecar_target_up`.
require: listen_queue != null && signal_queue != null && workers != null

metrics:
  - {name: uwsgi_up, expr: 1, help: 1 while the stats server answers.}
  - {name: uwsgi_listen_queue_length, path: listen_queue, help: Connections that wait for a worker.}
  - {name: uwsgi_socket_queue_length, path: sockets.*.queue, labels_from: &socket {name: name, proto: proto}, help: Connections that wait on the socket.}
  - {name: uwsgi_socket_max_queue_length, path: sockets.*.max_queue, labels_from: *socket, help: How many connections can wait on the socket.}
  - {name: uwsgi_workers, expr: 'count(workers.*[status != "cheap"])', help: Workers that are running.}
  - {name: uwsgi_worker_busy, path: workers.*, expr: status == "busy", labels_from: &worker {worker_id: id}, help: Whether the worker serves a request.}
  - {name: uwsgi_worker_accepting, path: workers.*.accepting, labels_from: *worker, help: Whether the worker takes requests.}
  - {name: uwsgi_worker_requests_total, path: workers.*.requests, type: counter, labels_from: *worker, help: Requests served.}
  - {name: uwsgi_worker_exceptions_total, path: workers.*.exceptions, type: counter, labels_from: *worker, help: Exceptions that the app did not catch.}
  - {name: uwsgi_worker_harakiri_count_total, path: workers.*.harakiri_count, type: counter, labels_from: *worker, help: Times killed for a request that took too long.}
  - {name: uwsgi_worker_respawn_count_total, path: workers.*.respawn_count, type: counter, labels_from: *worker, help: Times started.}
  - {name: uwsgi_worker_transmitted_bytes_total, path: workers.*.tx, type: counter, labels_from: *worker, help: Bytes of responses.}
  - {name: uwsgi_worker_running_time_seconds, path: workers.*.running_time, scale: 0.000001, labels_from: *worker, help: Time spent on requests.}
  - {name: uwsgi_worker_average_response_time_seconds, path: workers.*.avg_rt, scale: 0.000001, labels_from: *worker, help: A moving mean of the last requests' times.}
  - {name: uwsgi_worker_last_spawn_time_seconds, path: workers.*.last_spawn, labels_from: *worker, help: Unix time at which the worker started.}
  - {name: uwsgi_worker_rss_bytes, path: 'workers.*[rss > 0].rss', labels_from: *worker, help: Resident memory after the last request.}

monitors:
  - name: workers
    # A core is a thread or an async slot. Workers that cheaper has stopped count as free.
    expr: count(workers.*[status == "busy"].cores[][in_request == 1]) / max(count(workers.*.cores[]), 1)
    gauge: {high: 0.9, low: 0.7}
    for: 1m
    annotations:
      summary: Nearly every worker and thread has been busy for a minute, so requests are about to wait.
      action: The stats show each request in progress under `vars`. Mend what is slow, or raise processes or threads.
  - name: listen_queue
    path: sockets.*[max_queue > 0]
    expr: queue / max_queue
    labels_from: {socket: name}
    gauge: {high: 0.25, low: 0.05}
    for: 30s
    critical: {high: 0.9, low: 0.5}
    annotations:
      summary: Connections pile up before the workers. Once the queue is full, new ones fail.
      action: Add workers or servers, or find what has made the app slow. Raising listen only lengthens the wait.
  - name: harakiri
    path: workers.*.harakiri_count
    aggregate: sum
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A worker was killed, since a request outlasted the harakiri timeout.
      action: The log has the request after "HARAKIRI". Give the app's own calls a shorter timeout.
  - name: exceptions
    expr: rate(sum(workers.*.exceptions), "1m") / max(rate(sum(workers.*.requests), "1m"), 1)
    gauge: {high: 0.05, low: 0.01}
    for: 2m
    annotations:
      summary: Over 5% of requests end in an exception that the app does not catch.
      action: uWSGI's log has the tracebacks.
