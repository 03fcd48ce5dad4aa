# A Puma server's threads, backlog and workers, in single or cluster mode.
# URL: http://127.0.0.1:9293/stats
# Enable: `activate_control_app 'tcp://127.0.0.1:9293', auth_token: ENV['PUMA_TOKEN']` in config/puma.rb.
# Rights: that token, as `?token=${PUMA_TOKEN}` in the URL. It can also stop the server, so keep the port private.
# Tried: 5.6.5, live, in both modes.
# Differs: the names are those of yabeda-puma-plugin. `puma_requests_count` is a counter here.
require: pool_capacity != null || booted_workers != null

# A single server is its own worker 0. In a cluster, each worker reports every five seconds once it has booted.
metrics:
  - {name: puma_workers, path: workers, optional: true, help: Worker processes.}
  - {name: puma_booted_workers, path: booted_workers, optional: true, help: Workers that have loaded the app.}
  - {name: puma_old_workers, path: old_workers, optional: true, help: Workers that a phased restart has yet to replace.}
  - {name: puma_running, path: running, labels: &single {index: '0'}, optional: true, help: Threads that have been started.}
  - {name: puma_running, path: 'worker_status[].last_status.running', labels_from: &worker {index: index}, optional: true}
  - {name: puma_max_threads, path: max_threads, labels: *single, optional: true, help: Limit on threads.}
  - {name: puma_max_threads, path: 'worker_status[].last_status.max_threads', labels_from: *worker, optional: true}
  - {name: puma_pool_capacity, path: pool_capacity, labels: *single, optional: true, help: Further requests that could be served at once.}
  - {name: puma_pool_capacity, path: 'worker_status[].last_status.pool_capacity', labels_from: *worker, optional: true}
  - {name: puma_backlog, path: backlog, labels: *single, optional: true, help: Accepted requests that wait for a thread.}
  - {name: puma_backlog, path: 'worker_status[].last_status.backlog', labels_from: *worker, optional: true}
  - {name: puma_requests_count, path: requests_count, type: counter, labels: *single, optional: true, help: Requests served.}
  - {name: puma_requests_count, path: 'worker_status[].last_status.requests_count', type: counter, labels_from: *worker, optional: true}

monitors:
  - name: threads
    expr: 1 - (pool_capacity ?? avg(worker_status[].last_status.pool_capacity)) / (max_threads ?? avg(worker_status[].last_status.max_threads))
    optional: true
    gauge: {high: 0.9, low: 0.7}
    for: 1m
    annotations:
      summary: Nearly every thread has been busy for a minute, so requests wait on the socket.
      action: The control app's /thread-backtraces shows what they do. Mend what is slow, or add threads or workers.
  - name: backlog
    expr: backlog ?? sum(worker_status[].last_status.backlog)
    optional: true
    gauge: {high: 10, low: 0}
    for: 1m
    severity: critical
    annotations:
      summary: Requests that Puma has accepted keep waiting for a thread.
      action: Add workers or servers, or find what has made the app slow.
  - name: workers_not_booted
    expr: (workers ?? 0) - (booted_workers ?? 0)
    gauge: {high: 1}
    for: 5m # a phased restart always has one that is loading
    annotations:
      summary: A worker has not come up for five minutes.
      action: Puma's log shows why the app fails to load, or that the kernel keeps killing it for memory.
  - name: workers_silent
    expr: count(worker_status[][booted == true && age(last_checkin) > 30])
    gauge: {high: 1}
    annotations:
      summary: A worker has not reported for 30 seconds, so its figures are stale. At worker_timeout it is killed.
      action: Look for a native call that holds Ruby's lock, or a host that is short of CPU or memory.
