module: builtin/apache
tests:
  - name: a fresh server
    polls:
      - file: &status testdata/status.txt
        repeat: 20
        firing: []
        problems: []
        samples: ['apache_scoreboard{state="open_slot"} 100', 'apache_scoreboard{state="idle"} 49', 'apache_info{mpm="event"} 1']

  - name: prefork, with ExtendedStatus off
    polls:
      - {document: "BusyWorkers: 1\nIdleWorkers: 2\nScoreboard: W__.......\n", firing: [], problems: [], samples: ['apache_workers{state="idle"} 2']}

  - name: the page for people is a failed poll
    polls:
      - {document: "<html><h1>Apache Server Status</h1></html>", problems: [require], samples: [sidecar_target_up 0]}

  - name: the workers fill up
    polls:
      - {file: *status, set: {BusyWorkers: 130}, repeat: 7, firing: ['workers{severity="warning"}']}
      - {file: *status, set: {BusyWorkers: 149}, repeat: 4, firing: ['workers{severity="warning"}', 'workers{severity="critical"}']}
      - {file: *status, firing: []}

  - name: slow clients, and then a reload that does not end
    polls:
      - {file: *status, set: {Scoreboard: RRRRRRW___}, repeat: 13, firing: [slow_clients]}
      - {file: *status, set: {Scoreboard: GGGGGGW___}, repeat: 121, firing: [stuck_in_reload]}
      - {file: *status, firing: []}
