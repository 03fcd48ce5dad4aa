module: builtin/uwsgi
tests:
  - name: a quiet server
    polls:
      - file: &stats testdata/stats.json
        repeat: 20
        firing: []
        problems: []
        samples: [uwsgi_workers 2, 'uwsgi_worker_busy{worker_id="1"} 0', 'uwsgi_socket_max_queue_length{proto="http"} 100']

  - name: another document is a failed poll
    polls:
      - {document: {workers: 2, booted_workers: 2}, problems: [require], samples: [sidecar_target_up 0]}

  - name: a worker that cheaper has stopped is room to grow
    polls:
      - {file: *stats, set: {workers.0.status: busy, workers.0.cores.0.in_request: 1, workers.1.status: cheap}, repeat: 20, firing: []}

  - name: the workers fill up, and then the queue
    polls:
      - {file: *stats, set: {workers.*.status: busy, workers.*.cores.*.in_request: 1}, repeat: 13, firing: [workers]}
      - {file: *stats, set: {sockets.0.queue: 30}, repeat: 7, firing: ['listen_queue{severity="warning"}']}
      - {file: *stats, set: {sockets.0.queue: 101}, repeat: 7, firing: ['listen_queue{severity="warning"}', 'listen_queue{severity="critical"}']}
      - {file: *stats, firing: []}

  - name: a worker is killed
    polls:
      - {file: *stats}
      - {file: *stats, set: {workers.1.harakiri_count: 1}, firing: [harakiri]}
      - {file: *stats, set: {workers.1.harakiri_count: 1}, repeat: 62, firing: []}

  - name: the app raises exceptions
    polls:
      - {file: *stats, add: {workers.*.requests: 100, workers.0.exceptions: 1}, repeat: 40, firing: []}
      - {file: *stats, add: {workers.*.requests: 100, workers.0.exceptions: 50}, repeat: 40, firing: [exceptions]}
      - {file: *stats, repeat: 20, firing: []}
