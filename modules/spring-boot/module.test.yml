module: builtin/spring-boot
tests:
  - name: a healthy application
    polls:
      - file: &health testdata/health.json
        repeat: 20
        firing: []
        samples: ['spring_health_status{value="UP"} 1', 'spring_health_component_up{component="db"} 1', spring_disk_free_bytes 6e10]

  - name: one that shows no details, as by default
    polls:
      - {document: {status: UP}, repeat: 20, firing: [], samples: ['spring_health_status{value="UP"} 1']}

  - name: the form before 2.2
    polls:
      - document: {status: UP, details: {diskSpace: {status: UP, details: {total: 1000, free: 80}}}}
        firing: ['disk{severity="warning"}']
        samples: [spring_disk_size_bytes 1000, 'spring_health_component_up{component="diskSpace"} 1']

  - name: a MicroProfile health check is a failed poll
    polls:
      - {document: {status: UP, checks: []}, samples: [sidecar_target_up 0], problems: [require]}

  - name: a start is no alarm
    polls:
      - {file: *health, set: {status: OUT_OF_SERVICE}, repeat: 5, firing: []}

  - name: the database goes away
    polls:
      - {file: *health, set: {status: DOWN, components.db.status: DOWN}, repeat: 8, firing: [health, 'component{component="db"}']}
      - {file: *health, firing: []}

  - name: the disk fills
    polls:
      - {file: *health, set: {components.diskSpace.details.free: 2000000000}, firing: ['disk{severity="warning"}', 'disk{severity="critical"}']}
      - {file: *health, firing: []}
