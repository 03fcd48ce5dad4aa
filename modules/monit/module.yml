# The services that a Monit watches, and its host.
# URL: http://127.0.0.1:2812/_status?format=xml
# Enable: `set httpd port 2812 use address 127.0.0.1 allow 127.0.0.1` in monitrc.
# Rights: if monitrc has users, a `read-only` one as `basic_auth`.
# Tried: 5.33.0, live.
format: xml
require: monit.server.incarnation != null

# A service's monitor is 0 when it is switched off and 2 while it starts; it then has no figures. A share of -1 is not yet known.
metrics:
  - {name: monit_uptime_seconds, path: monit.server.uptime, help: Time since Monit started.}
  - name: monit_service_monitored
    path: monit.service[]
    expr: monitor != 0
    labels_from: &service
      service: name
      type: {path: type, map: {0: filesystem, 1: directory, 2: file, 3: process, 4: host, 5: system, 6: fifo, 7: program, 8: network}}
    help: Whether Monit checks the service.
  - {name: monit_service_ok, path: 'monit.service[][monitor != 0]', expr: status == 0, labels_from: *service, help: Whether the service passes all of its tests.}
  - {name: monit_service_checked_timestamp_seconds, path: 'monit.service[].collected_sec', labels_from: *service, help: Unix time of the last check.}
  - {name: monit_process_uptime_seconds, path: 'monit.service[][type == 3].uptime', optional: true, labels_from: &name {service: name}, help: Time since the process started.}
  - {name: monit_process_memory_bytes, path: 'monit.service[][type == 3].memory.kilobytetotal', scale: 1024, optional: true, labels_from: *name, help: Memory of the process and its children.}
  - {name: monit_process_cpu_ratio, path: 'monit.service[][(cpu.percenttotal ?? -1) >= 0].cpu.percenttotal', scale: 0.01, labels_from: *name, help: CPU of the process and its children.}
  - {name: monit_process_open_fds, path: 'monit.service[][type == 3].filedescriptors.open', optional: true, labels_from: *name, help: Open file descriptors.}
  - {name: monit_filesystem_used_ratio, path: 'monit.service[].block.percent', scale: 0.01, optional: true, labels_from: *name, help: Share of the space in use.}
  - {name: monit_filesystem_inodes_used_ratio, path: 'monit.service[].inode.percent', scale: 0.01, optional: true, labels_from: *name, help: Share of the inodes in use.}
  - {name: monit_file_size_bytes, path: 'monit.service[][type == 2].size', optional: true, labels_from: *name, help: Size of the file.}
  - {name: monit_program_exit_status, path: 'monit.service[].program.status', optional: true, labels_from: *name, help: What the program last returned.}
  - {name: monit_system_load1, path: 'monit.service[].system.load.avg01', optional: true, labels_from: *name, help: The host's load over a minute.}
  - {name: monit_system_memory_used_ratio, path: 'monit.service[].system.memory.percent', scale: 0.01, optional: true, labels_from: *name, help: Share of the host's memory in use.}

monitors:
  # The bits of status are tests that failed, and those of status_hint tests that only saw a change.
  - name: service_failed
    path: monit.service[]
    labels_from: *service
    condition: {when: monitor != 0 && status != status_hint}
    for: 1m # which lets Monit restart it
    severity: critical
    annotations:
      summary: A service fails one of Monit's tests.
      action: Run `monit status NAME` to see which.
  - name: not_monitored
    path: monit.service[]
    labels_from: *service
    condition: {when: monitor == 0}
    for: 15m
    annotations:
      summary: Monit no longer checks a service. It was stopped by hand, or restarted too often.
      action: Mend it, and run `monit start NAME`.
  # The host is checked in every cycle.
  - name: stalled
    path: monit.service[][type == 5 && monitor == 1]
    expr: age(collected_sec) - 3 * $.monit.server.poll
    gauge: {high: 300, low: 0}
    annotations:
      summary: Monit answers but has missed its cycles for five minutes, so all of its results are stale.
      action: A check hangs, often on a dead network mount. Monit's log shows the last one that ended.
  - name: filesystem_full
    path: monit.service[][type == 0].block.percent
    scale: 0.01
    optional: true
    labels_from: *name
    gauge: {high: 0.9, low: 0.85}
    critical: {high: 0.97, low: 0.95}
    annotations:
      summary: A file system is nearly full.
      action: Delete old logs and temporary files, or add space.
