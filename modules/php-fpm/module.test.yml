module: builtin/php-fpm
tests:
  - name: a quiet pool
    polls:
      - file: &status testdata/status.json
        repeat: 20
        firing: []
        problems: []
        samples: ['phpfpm_accepted_connections{pool="www"} 4', 'phpfpm_listen_queue_length{pool="www"} 4096']

  - name: another document is a failed poll
    polls:
      - {document: {pool: www, size: 4}, problems: [require], samples: [sidecar_target_up 0]}

  - name: an ondemand pool has no idle process by design
    polls:
      - {file: *status, set: {process manager: ondemand, idle processes: 0, active processes: 3}, repeat: 20, firing: []}

  - name: the pool fills up
    polls:
      - {file: *status}
      - &full {file: *status, set: {idle processes: 0, active processes: 5, max children reached: 1, listen queue: 30}, firing: [max_children]}
      - {<<: *full, repeat: 12, firing: [max_children, no_idle_process, listen_queue]}
      - {file: *status, set: {max children reached: 1}, repeat: 60, firing: []}

  - name: scripts are slow
    polls:
      - {file: *status, add: {slow requests: 1}, repeat: 12, firing: [slow_requests]}
      - {file: *status, set: {slow requests: 12}, repeat: 80, firing: []}
