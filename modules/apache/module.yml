# An Apache HTTP Server's workers, connections and traffic, from mod_status.
# URL: http://127.0.0.1/server-status?auto
# Enable: `<Location /server-status> SetHandler server-status </Location>`, which Debian has. Traffic needs `ExtendedStatus On`, the default.
# Rights: the sidecar's address in that location's `Require`.
# Tried: 2.4.72 with the event MPM, live.
# Differs: names, labels and types are those of apache_exporter 0.12.0 on the same server, without its build_info and
#   `apache_version`, which `apache_info` has as text. After a failed poll `apache_up` is absent, not 0, so alert on `sidecar_target_up`.
format: text
require: BusyWorkers != null && Scoreboard != null

metrics:
  - {name: apache_up, expr: 1, help: 1 while the status page answers.}
  - {name: apache_info, path: ServerVersion, value: 1, labels_from: {version: ServerVersion, mpm: ServerMPM}, optional: true, help: Always 1; the labels describe the server.}
  - {name: apache_generation, path: ParentServerConfigGeneration, labels: {type: config}, optional: true, help: Times that the configuration was read or the MPM restarted.}
  - {name: apache_generation, path: ParentServerMPMGeneration, labels: {type: mpm}, optional: true}
  - {name: apache_load, path: Load1, labels: {interval: 1min}, optional: true, help: The host's load average.}
  - {name: apache_load, path: Load5, labels: {interval: 5min}, optional: true}
  - {name: apache_load, path: Load15, labels: {interval: 15min}, optional: true}
  - {name: apache_workers, path: BusyWorkers, labels: {state: busy}, help: Workers that are running.}
  - {name: apache_workers, path: IdleWorkers, labels: {state: idle}}

  # These need ExtendedStatus.
  - {name: apache_uptime_seconds_total, path: Uptime, type: counter, optional: true, help: Time since the server started.}
  - {name: apache_accesses_total, path: Total Accesses, type: counter, optional: true, help: Requests.}
  - {name: apache_sent_kilobytes_total, path: Total kBytes, type: counter, optional: true, help: KiB sent.}
  - {name: apache_duration_ms_total, path: Total Duration, type: counter, optional: true, help: Milliseconds spent on requests.}
  - {name: apache_cpu_time_ms_total, expr: round((CPUUser + CPUChildrenUser) * 1000), labels: {type: user}, type: counter, optional: true, help: Milliseconds of CPU.}
  - {name: apache_cpu_time_ms_total, expr: round((CPUSystem + CPUChildrenSystem) * 1000), labels: {type: system}, type: counter, optional: true}
  - {name: apache_cpuload, path: CPULoad, default: 0, help: "CPU since the start, in percent of one core."}

  # Only the event MPM has these.
  - {name: apache_processes, path: Processes, labels: {state: all}, optional: true, help: Child processes.}
  - {name: apache_processes, path: Stopping, labels: {state: stopping}, optional: true}
  - {name: apache_connections, path: ConnsTotal, labels: {state: total}, optional: true, help: Open connections.}
  - {name: apache_connections, path: ConnsAsyncWriting, labels: {state: writing}, optional: true}
  - {name: apache_connections, path: ConnsAsyncKeepAlive, labels: {state: keepalive}, optional: true}
  - {name: apache_connections, path: ConnsAsyncClosing, labels: {state: closing}, optional: true}

  # The scoreboard has a letter for each slot that a worker can take.
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "_", ""))', labels: {state: idle}, help: "Slots for workers, by what each is doing."}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "S", ""))', labels: {state: startup}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "R", ""))', labels: {state: read}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "W", ""))', labels: {state: reply}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "K", ""))', labels: {state: keepalive}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "D", ""))', labels: {state: dns}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "C", ""))', labels: {state: closing}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "L", ""))', labels: {state: logging}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "G", ""))', labels: {state: graceful_stop}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, "I", ""))', labels: {state: idle_cleanup}}
  - {name: apache_scoreboard, expr: 'length(Scoreboard) - length(replace(Scoreboard, ".", ""))', labels: {state: open_slot}}

monitors:
  # A server with no free worker cannot answer, so that shows as a failed poll.
  - name: workers
    expr: BusyWorkers / length(Scoreboard)
    gauge: {high: 0.8, low: 0.6}
    for: 30s
    critical: {high: 0.95, low: 0.8, for: 15s}
    annotations:
      summary: Nearly all workers are busy, after which requests queue.
      action: The page without ?auto shows what each is serving. Find the slow backend before you raise MaxRequestWorkers.
  - name: slow_clients
    expr: 1 - length(replace(Scoreboard, "R", "")) / length(Scoreboard)
    gauge: {high: 0.5, low: 0.25}
    for: 1m
    annotations:
      summary: Half of the workers wait for clients to send their request.
      action: Look for a few addresses with many connections, and tighten RequestReadTimeout.
  - name: stuck_in_reload
    expr: 1 - length(replace(Scoreboard, "G", "")) / length(Scoreboard)
    gauge: {high: 0.5, low: 0.25}
    for: 10m
    annotations:
      summary: Workers from before a reload still hold half of the slots, which ends in "scoreboard is full".
      action: Long connections keep them alive. Raise ServerLimit, or restart the server.
