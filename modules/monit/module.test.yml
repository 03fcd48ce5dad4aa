module: builtin/monit
tests:
  - name: all is well
    start: &recorded 2026-12-24T18:38:21Z
    polls:
      - file: &status testdata/status.xml
        firing: []
        problems: []
        samples: ['monit_service_ok{service="report",type="file"} 1', 'monit_program_exit_status{service="backup"} 0']

  - name: another document is a failed poll
    polls:
      - {document: <status><jvm/></status>, problems: [require], samples: [sidecar_target_up 0]}

  - name: a change is no failure
    start: *recorded
    polls:
      - {file: *status, set: {monit.service.3.status: 2, monit.service.3.status_hint: 2}, repeat: 20, firing: []}
      - {file: *status, set: {monit.service.3.status: 512}, repeat: 13, firing: ['service_failed{service="report"}']}
      - {file: *status, firing: []}

  - name: a disk fills
    start: *recorded
    polls:
      - {file: *status, set: {monit.service.2.block.percent: 98}, firing: ['filesystem_full{severity="warning"}', 'filesystem_full{severity="critical"}']}
      - {file: *status, firing: []}

  - name: a service is given up, and the cycles stop
    start: *recorded
    polls:
      - {file: *status, set: {monit.service.1.monitor: 0}, repeat: 181, firing: ['not_monitored{service="monit"}', stalled]}
      - {file: *status, add: {monit.service.0.collected_sec: 905}, firing: []}
